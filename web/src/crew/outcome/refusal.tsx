import { useState } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { isRefusal, listNamed, optionLabel, type Refusal, REFUSAL_PATH } from "../../record/vocabulary.ts";
import { askToConfirm, Button, Card, Choices, present, Sheet, TextField } from "../../ui/index.ts";
import { FieldFrame } from "../entry/field-frame.tsx";
import { eventTime } from "../entry/time-picker.tsx";
import { timeIn } from "../mission/reading.ts";
import { save } from "../mission/saving.ts";
import { DrawnSignature, SignaturePad } from "./signature-pad.tsx";

const [REFUSED, REFUSAL_SIGNERS] = [listNamed("refused"), listNamed("refusal-signers")];

/** MIND's "Patient lehnt indizierte Therapie ab", which also stands for a refused transport. */
const REFUSAL_TICK = "patient/Einsatzbesonderheiten/02";

function statementOf(refused: readonly string[], signer: string): string {
  const what = REFUSED.filter(({ value }) => refused.includes(value))
    .map(({ value }) => (value === "treatment" ? "die empfohlene Behandlung" : "den empfohlenen Transport"))
    .join(" und ");
  const risks = "über die möglichen Folgen bis hin zu bleibenden Schäden und Tod aufgeklärt";
  if (signer === "witness")
    return `Ich bezeuge, dass die Person ${what || "…"} abgelehnt hat und zuvor ${risks} wurde.`;
  const onBehalf = signer === "representative" ? "für die von mir gesetzlich vertretene Person " : "";
  return `Ich lehne ${onBehalf}${what || "…"} ab. Ich wurde ${risks} und habe das verstanden. Über den Notruf 112 kann ich jederzeit erneut Hilfe rufen.`;
}

export function RefusalCard({ mission }: { mission: Mission }) {
  const refusal = mission.record.value.value(REFUSAL_PATH);
  const withdraw = () =>
    save(mission, { [REFUSAL_PATH]: null, [REFUSAL_TICK]: false }, "Verweigerung zurückgezogen");
  return (
    <Card title="Verweigerung">
      <FieldFrame mission={mission} name="refusal" path={REFUSAL_PATH}>
        {isRefusal(refusal) ? (
          <>
            <p>{refusal.statement}</p>
            <DrawnSignature path={refusal.signature} label={`Unterschrift von ${refusal.signer_name}`} />
            <p class="muted small">
              {refusal.signer_name} ({optionLabel(REFUSAL_SIGNERS, refusal.signer)}),{" "}
              {timeIn(mission, refusal.at)}
            </p>
            <div>
              <Button variant="danger" icon="trash" onClick={withdraw}>
                Zurückziehen
              </Button>
            </div>
          </>
        ) : (
          <Button
            icon="signature"
            onClick={() => void present((close) => <RefusalSheet mission={mission} close={close} />)}
          >
            Ablehnung aufnehmen
          </Button>
        )}
      </FieldFrame>
    </Card>
  );
}

function RefusalSheet({ mission, close }: { mission: Mission; close: () => void }) {
  const patientName = ["given-name", "family-name"]
    .flatMap((part) => mission.record.value.text(`patient/${part}`) ?? [])
    .join(" ");
  const [seen] = useState(() => mission.entries.peek());
  const [refused, setRefused] = useState<string[]>([]);
  const [signer, setSigner] = useState("patient");
  const [name, setName] = useState(patientName);
  const [signature, setSignature] = useState("");
  const statement = statementOf(refused, signer);

  // A signature belongs to the words that stood above it, so other words need a new one.
  const pickRefused = (value: string) => {
    setRefused(refused.includes(value) ? refused.filter((other) => other !== value) : [...refused, value]);
    setSignature("");
  };
  const pickSigner = (value: string) => {
    if (value === signer) return;
    setSigner(value);
    setName(value === "patient" ? patientName : "");
    setSignature("");
  };
  const submit = async () => {
    const at = await eventTime(mission);
    if (!at) return;
    const refusal: Refusal = { at, refused, statement, signer, signer_name: name.trim(), signature };
    // The sheet stays until the signature is on disk: whoever signed will not be there to sign again.
    const { saved } = mission.writeAll({ [REFUSAL_PATH]: refusal, [REFUSAL_TICK]: true }, { seen });
    await saved;
    close();
  };
  const leave = async () => {
    if (
      !signature ||
      (await askToConfirm({ title: "Unterschrift verwerfen?", confirm: "Verwerfen", danger: true }))
    )
      close();
  };
  const lacking =
    refused.length === 0
      ? "Was wird abgelehnt?"
      : !signature.includes("L")
        ? "Unterschrift fehlt"
        : !name.trim()
          ? "Name fehlt"
          : undefined;

  return (
    <Sheet
      title="Verweigerung"
      subtitle={patientName}
      tall
      onClose={() => void leave()}
      footer={
        <Button variant="primary" large disabled={lacking !== undefined} onClick={submit}>
          {lacking ?? "Speichern"}
        </Button>
      }
    >
      <Choices even label="Abgelehnt wird" options={REFUSED} value={refused} onPick={pickRefused} />
      <Choices even label="Es unterschreibt" options={REFUSAL_SIGNERS} value={signer} onPick={pickSigner} />
      <TextField label="Name" maxLength={120} value={name} onInput={setName} />
      {refused.length > 0 && (
        <div class="stack tight">
          <p class="statement">{statement}</p>
          <SignaturePad path={signature} onDraw={setSignature} />
          <div>
            <Button variant="quiet" icon="undo" disabled={!signature} onClick={() => setSignature("")}>
              Neu unterschreiben
            </Button>
          </div>
        </div>
      )}
    </Sheet>
  );
}
