import type { Mission } from "../../device/index.ts";
import { UnitBadge } from "../../report/event-line.tsx";
import type { RecordView } from "../../summary/view.ts";
import { errorsOf } from "../../record/index.ts";
import { millis } from "../../time/index.ts";
import { Badge, Banner, Button, Card, ListRow } from "../../ui/index.ts";
import { stepHref } from "../mission/steps.ts";
import { viewOf } from "../mission/view.ts";
import type { Signed, SignatureState } from "./signature-state.ts";

function signedBy(view: RecordView, { staff, at, officeReason }: Signed): string {
  const who = `${view.staffName(staff)}, ${view.time(at)}`;
  return officeReason ? `Ersatzweise durch die Verwaltung (${who}). Grund: ${officeReason}` : who;
}

/** Where the unit's signature and the record stand, once there is something to say. */
export function SignatureBanner({ mission, signing }: { mission: Mission; signing: SignatureState }) {
  const view = viewOf(mission);
  const { status } = view;
  switch (signing.kind) {
    case "unsigned":
      return signing.refusal ? (
        <Banner tone="danger" title="Der Server hat die Unterschrift abgelehnt">
          {signing.refusal}
        </Banner>
      ) : null;
    case "outdated":
      return (
        <Banner tone="warning" title="Bitte erneut unterschreiben">
          Seit der Unterschrift ({signedBy(view, signing)}) hat sich etwas geändert.
          {status?.export && ` Bis zur neuen Unterschrift bleibt Fassung ${status.export.revision} gültig.`}
        </Banner>
      );
    case "waiting":
      return (
        <Banner tone="info" icon="clock" title="Unterschrieben, noch nicht gesendet">
          {signedBy(view, signing)}. Die Unterschrift ist auf dem Gerät gespeichert und geht von selbst
          hinaus, sobald es Netz gibt.
        </Banner>
      );
    case "unconfirmed":
      return (
        <Banner tone="info" icon="clock" title="Unterschrieben, noch nicht bestätigt">
          {signedBy(view, signing)}. Die Antwort des Servers steht aus.
        </Banner>
      );
    case "confirmed":
      return status?.state === "final" && status.export ? (
        <Banner tone="success" title="Einsatz abgeschlossen">
          Alle haben unterschrieben. Fassung {status.export.revision} von {view.time(status.export.at)} liegt
          für das Register bereit.
          {status.export.provisional && (
            <p class="small">
              <Badge tone="warning">vorläufig</Badge> Die Codes einiger Diagnosen oder Medikamente sind
              angenommen, bis die Verwaltung die amtlichen Listen einliest. Für die Besatzung ist nichts zu
              tun.
            </p>
          )}
        </Banner>
      ) : (
        <Banner tone="success" title="Unterschrieben">
          {signedBy(view, signing)}.{" "}
          {status?.state === "amended"
            ? "Es gibt Nachträge, die noch nicht alle unterschrieben haben."
            : "Der Einsatz ist abgeschlossen, sobald alle unterschrieben haben und nichts mehr offen ist."}
        </Banner>
      );
  }
}

/** Whose turn it is. */
export function OtherSignatures({ mission }: { mission: Mission }) {
  const view = viewOf(mission);
  const others = mission.assessment.value.units.filter(({ unit }) => unit !== mission.unit);
  if (others.length === 0) return null;
  return (
    <Card title="Andere Besatzungen" icon="people">
      <ul class="list">
        {others.map((other) => {
          const { signed, signature } = view.status?.units.find(({ id }) => id === other.unit) ?? {};
          const errors = errorsOf(other).length;
          const open =
            errors > 0 && (errors === 1 ? "Eine Angabe ist offen." : `${errors} Angaben sind offen.`);
          const by = signature && {
            ...signature,
            at: millis(signature.at),
            officeReason: signature.office_reason ?? undefined,
          };
          return (
            <ListRow
              key={other.unit}
              icon={signed ? "check" : "clock"}
              tone={signed ? "success" : "neutral"}
              title={
                signed
                  ? "hat unterschrieben"
                  : signature
                    ? "muss erneut unterschreiben"
                    : "hat noch nicht unterschrieben"
              }
              detail={open || (signed && by && signedBy(view, by))}
              end={<UnitBadge view={view} unit={other.unit} />}
            />
          );
        })}
      </ul>
    </Card>
  );
}

export function NextSteps({ mission }: { mission: Mission }) {
  return (
    <div class="row">
      <Button icon="print" href={stepHref(mission, "protokoll")}>
        Protokoll ansehen
      </Button>
      <Button icon="list" href="#/">
        Zur Einsatzliste
      </Button>
    </div>
  );
}
