import { api, timeZone } from "../account/index.ts";
import type { Arrival } from "../generated/Arrival.ts";
import type { ArrivingPatient } from "../generated/ArrivingPatient.ts";
import { FINDING_EXTRAS } from "../record/beyond-mind.ts";
import { formatDuration, formatRelative, formatTime, millis, MINUTE } from "../time/index.ts";
import { Badge, Banner, Button, Card, Facts, ListRow, toast } from "../ui/index.ts";

/** Older values are marked, so that nobody takes them for the present state. */
const FRESH_MS = 15 * MINUTE;

export interface Acts {
  now: number;
  onChange: () => Promise<void>;
  onPrint: (arrival: Arrival) => void;
}

const pathOf = ({ id }: Arrival, act: string) => `/hospital/arrivals/${id}/${act}`;

function headline({ patient }: Arrival): string {
  return [patient?.sex ?? "Geschlecht offen", patient?.age ?? "Alter offen"].join(", ");
}

function airwayOf({ airway_finding, airway }: ArrivingPatient): string {
  const finding = FINDING_EXTRAS.airway.options.find(({ value }) => value === airway_finding);
  return [finding?.label, airway.join(", ")].filter(Boolean).join("; ");
}

export function ArrivalCard({ arrival, now, onChange, onPrint }: Acts & { arrival: Arrival }) {
  const { patient, acknowledged_at } = arrival;
  const time = (moment: string) => formatTime(moment, timeZone(), now);
  const ahead = millis(arrival.arrival_at) - now;
  const overdue = ahead <= -MINUTE;
  const close = async () => {
    await api.post(pathOf(arrival, "closure"));
    await onChange();
    toast("Als eingetroffen vermerkt", { undo: () => api.delete(pathOf(arrival, "closure")).then(onChange) });
  };
  return (
    <article class={`card arrival${acknowledged_at ? "" : " unacknowledged"}`} aria-label={headline(arrival)}>
      <div class={`arrival-time tone-${overdue ? "danger" : ahead < 5 * MINUTE ? "warning" : "info"}`}>
        <span>{overdue ? "überfällig seit" : ahead > 0 ? "Ankunft in" : "Ankunft"}</span>
        <strong role="timer">
          {overdue
            ? formatDuration(ahead)
            : ahead > 0
              ? formatDuration(Math.ceil(ahead / MINUTE) * MINUTE)
              : "jetzt"}
        </strong>
        <span>{time(arrival.arrival_at)} Uhr</span>
        {arrival.first_arrival_at !== arrival.arrival_at && (
          <span class="small">zuerst {time(arrival.first_arrival_at)}</span>
        )}
      </div>
      <div class="stack tight">
        {!patient && (
          <Banner tone="danger">
            Das Protokoll lässt sich nicht lesen. Bitte bei der Besatzung nachfragen.
          </Banner>
        )}
        <div class="row">
          <h2>
            {headline(arrival)}: {patient?.diagnosis ?? "Diagnose offen"}
          </h2>
          {patient?.tracer && <Badge tone="danger">Tracer: {patient.tracer}</Badge>}
          {patient?.resuscitation && (
            <Badge tone="danger" icon="heart">
              {patient.resuscitation}
            </Badge>
          )}
        </div>
        {patient && patient.disputed.length > 0 && (
          <Banner tone="disputed">Strittig zwischen den Besatzungen: {patient.disputed.join(", ")}</Banner>
        )}
        {patient && <Vitals patient={patient} now={now} />}
        <Facts
          rows={[
            ["Atemweg", (patient && airwayOf(patient)) || "nicht dokumentiert"],
            ["Hinweis", arrival.note],
            ["Fahrzeuge", arrival.units.join(", ")],
            [
              "Letzte Daten",
              patient?.last_synced && formatRelative(Math.min(millis(patient.last_synced), now), now),
            ],
          ]}
        />
      </div>
      <div class="stack tight arrival-acts">
        {acknowledged_at ? (
          <Badge tone="success" icon="check">
            bestätigt {time(acknowledged_at)}
          </Badge>
        ) : (
          <Button
            variant="primary"
            large
            icon="check"
            onClick={() => api.post(pathOf(arrival, "acknowledgement")).then(onChange)}
          >
            Bestätigen
          </Button>
        )}
        <Button icon="print" onClick={() => onPrint(arrival)}>
          Protokoll
        </Button>
        <Button variant="quiet" onClick={close}>
          Eingetroffen
        </Button>
      </div>
    </article>
  );
}

function Vitals({ patient, now }: { patient: ArrivingPatient; now: number }) {
  if (patient.vitals.length === 0) return <p class="muted">Noch keine Messwerte.</p>;
  return (
    <dl class="arrival-vitals">
      {patient.vitals.map(({ label, value, unit, at }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>
            <strong>{value}</strong> <span class="small">{unit}</span>
          </dd>
          <dd class={now - millis(at) > FRESH_MS ? "small old" : "small muted"}>
            {formatRelative(Math.min(millis(at), now), now)}
          </dd>
        </div>
      ))}
    </dl>
  );
}

/** Patients who are no longer expected. Of a withdrawn one the hospital keeps nothing but the fact. */
export function ClosedArrivals(props: Acts & { arrivals: Arrival[]; state: "arrived" | "withdrawn" }) {
  const { state, now, onChange, onPrint } = props;
  const arrivals = props.arrivals.filter((arrival) => arrival.state === state);
  const about = ({ units, arrival_at }: Arrival) =>
    `${units.join(", ")}, angemeldet für ${formatTime(arrival_at, timeZone(), now)} Uhr`;
  if (state === "withdrawn") {
    return arrivals.map((arrival) => (
      <Banner
        key={arrival.id}
        tone="warning"
        title="Voranmeldung zurückgezogen"
        action={<Button onClick={() => api.post(pathOf(arrival, "closure")).then(onChange)}>Gesehen</Button>}
      >
        {about(arrival)}
      </Banner>
    ));
  }
  if (arrivals.length === 0) return null;
  return (
    <Card title="Eingetroffen (letzte 24 Stunden)">
      <ul class="list">
        {arrivals.toReversed().map((arrival) => (
          <ListRow
            key={arrival.id}
            icon="print"
            title={`${headline(arrival)}: ${arrival.patient?.diagnosis ?? "Diagnose offen"}`}
            detail={about(arrival)}
            onClick={() => onPrint(arrival)}
          />
        ))}
      </ul>
    </Card>
  );
}
