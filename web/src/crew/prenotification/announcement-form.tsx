import { useState } from "preact/hooks";
import { device, type Mission } from "../../device/index.ts";
import type { Destination } from "../../generated/Destination.ts";
import type { PreNotificationRequest } from "../../generated/PreNotificationRequest.ts";
import { lapsingAtOnce } from "../../record/reasons.ts";
import { formatRelative, formatTime, MINUTE, readTypedTime, toInstant, useNow } from "../../time/index.ts";
import { Banner, Button, Card, Chip, Choices, EmptyState, TextField, toast } from "../../ui/index.ts";
import { FieldInput } from "../entry/field-input.tsx";
import { ANNOUNCED, DESTINATION, destinationIn } from "../mission/destination.ts";
import { goingWithOutcome, OUTCOME } from "../mission/outcome.ts";
import { entered, pathOf } from "../mission/reading.ts";
import { save } from "../mission/saving.ts";
import { announce, announceByTelephone } from "./announcement.ts";

const MINUTES_AHEAD = [5, 10, 15, 20, 30, 45];
const HOSPITALS_SHOWN = 12;

interface AnnouncementFormProps {
  mission: Mission;
  earlier: PreNotificationRequest | undefined;
  onDone: () => void;
}

export function AnnouncementForm({ mission, earlier, onDone }: AnnouncementFormProps) {
  const { hospitals } = device().setup.value;
  const [picked, setPicked] = useState(earlier?.hospital);
  const [arrival, setArrival] = useState(earlier?.arrival_at);
  const [note, setNote] = useState(earlier?.note ?? "");
  const hospital = hospitals.find(({ id }) => id === (picked ?? destinationIn(mission)?.id));

  if (hospitals.length === 0) {
    return (
      <EmptyState icon="hospital" title="Keine Kliniken hinterlegt">
        Bitte telefonisch anmelden. Kliniken legt das Büro an.
      </EmptyState>
    );
  }
  if (lapsingAtOnce(mission.record.value, { [`patient/${DESTINATION}`]: "any" }).length > 0)
    return <NoTransport mission={mission} />;
  const send = async () => {
    if (!hospital || !arrival) return;
    await announce(mission, hospital, arrival, note);
    onDone();
  };
  return (
    <Card title={earlier ? "Voranmeldung ändern" : "Patient voranmelden"}>
      <HospitalChoice hospitals={hospitals} chosen={hospital} onPick={setPicked} />
      {earlier && hospital && hospital.id !== earlier.hospital && (
        <Banner tone="warning">Die bisherige Voranmeldung wird damit zurückgezogen.</Banner>
      )}
      {!earlier && <FieldInput mission={mission} field="urgency" />}
      {hospital?.has_board === false ? (
        <ByTelephone mission={mission} hospital={hospital} onDone={onDone} />
      ) : (
        <>
          <ArrivalChoice arrival={arrival} onChange={setArrival} />
          <TextField
            label="Hinweis an die Klinik"
            hint="Freiwillig, etwa „Schockraum“. Alter, Diagnose und Messwerte kommen laufend aus dem Protokoll."
            maxLength={200}
            value={note}
            onInput={setNote}
          />
          <Button variant="primary" large wide disabled={!hospital || !arrival} onClick={send}>
            Voranmeldung senden
          </Button>
        </>
      )}
    </Card>
  );
}

/** A destination would not count beside this outcome, and the board would drop the patient at once. */
function NoTransport({ mission }: { mission: Mission }) {
  const values = { [pathOf(mission, OUTCOME)]: null, ...goingWithOutcome(mission) };
  return (
    <Banner
      tone="warning"
      title="Als Verbleib steht kein Transport"
      action={<Button onClick={() => save(mission, values, "Verbleib: entfernt")}>Doch ein Transport</Button>}
    >
      Deshalb gelten weder ein Transportziel noch eine Anmeldung.
    </Banner>
  );
}

function ByTelephone({
  mission,
  hospital,
  onDone,
}: Omit<AnnouncementFormProps, "earlier"> & { hospital: Destination }) {
  const noted = entered(mission, ANNOUNCED) === "01" && destinationIn(mission)?.id === hospital.id;
  const noteCall = async () => {
    await announceByTelephone(mission, hospital);
    toast(`Telefonische Anmeldung vermerkt: ${hospital.name}`);
    onDone();
  };
  return (
    <>
      <Banner tone={noted ? "info" : "warning"} title="Diese Klinik hat keine Anzeige">
        {noted
          ? "Sie erfährt nur am Telefon vom Patienten. Im Protokoll steht er als angemeldet."
          : "Bitte telefonisch anmelden."}
      </Banner>
      <Button variant={noted ? "secondary" : "primary"} large wide onClick={noteCall}>
        Telefonisch angemeldet
      </Button>
    </>
  );
}

function HospitalChoice(props: {
  hospitals: Destination[];
  chosen?: Destination;
  onPick: (id: string) => void;
}) {
  const { hospitals, chosen } = props;
  const [search, setSearch] = useState("");
  const matching = hospitals
    .filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()))
    .toSorted((a, b) => Number(b.has_board) - Number(a.has_board))
    .slice(0, HOSPITALS_SHOWN);
  const shown = chosen && !matching.includes(chosen) ? [chosen, ...matching] : matching;
  return (
    <>
      {hospitals.length > HOSPITALS_SHOWN && (
        <TextField type="search" label="Klinik suchen" value={search} onInput={setSearch} />
      )}
      <Choices
        label="Klinik"
        options={shown.map(({ id, name }) => ({ value: id, label: name }))}
        value={chosen?.id}
        onPick={props.onPick}
      />
    </>
  );
}

function ArrivalChoice({ arrival, onChange }: { arrival?: string; onChange: (arrival?: string) => void }) {
  const zone = device().setup.value.time_zone;
  const now = useNow();
  const [choice, setChoice] = useState<{ minutes?: string; typed?: string }>({});
  const read = (text: string) => readTypedTime(text, { zone, now: Date.now(), expect: "future" });
  const typed = choice.typed ? read(choice.typed) : undefined;
  const readings = typed?.ok && typed.other ? [typed.instant, typed.other] : [];
  return (
    <div class="stack tight">
      <Choices
        label="Ankunft in"
        options={MINUTES_AHEAD.map((minutes) => ({ value: String(minutes), label: `${minutes} min` }))}
        value={choice.minutes}
        onPick={(minutes) => {
          setChoice({ minutes });
          onChange(toInstant(Date.now() + Number(minutes) * MINUTE, zone));
        }}
      />
      <TextField
        label="Oder Ankunft um"
        inputMode="numeric"
        placeholder="HH:MM"
        value={choice.typed ?? ""}
        error={typed?.ok === false && (choice.typed?.length ?? 0) > 3 ? typed.message : undefined}
        onInput={(text) => {
          const time = read(text);
          setChoice({ typed: text });
          onChange(time.ok ? time.instant : undefined);
        }}
      />
      <div class="row">
        {readings.map((instant) => (
          <Chip key={instant} selected={instant === arrival} onClick={() => onChange(instant)}>
            {formatTime(instant, zone, now)}
          </Chip>
        ))}
      </div>
      <p role="status">
        {arrival && (
          <strong>{`Ankunft ${formatTime(arrival, zone, now)} (${formatRelative(arrival, now)})`}</strong>
        )}
      </p>
    </div>
  );
}
