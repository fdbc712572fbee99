import { api, timeZone } from "../account/index.ts";
import type { Arrival } from "../generated/Arrival.ts";
import { formatDuration, formatRelative, formatTime, millis, MINUTE } from "../time/index.ts";
import { Badge, Banner, Button, Card, ListRow, toast } from "../ui/index.ts";
import { isOld, PatientAccount, urgencyOf } from "./patient-account.tsx";

export interface Acts {
  now: number;
  onChange: () => Promise<void>;
  onPrint: (arrival: Arrival) => void;
}

const pathOf = ({ id }: Arrival, act: string) => `/hospital/arrivals/${id}/${act}`;

function headline({ patient }: Arrival): string {
  return [patient?.sex ?? "Geschlecht offen", patient?.age_text ?? "Alter offen"].join(", ");
}

function complaint({ patient }: Arrival): string {
  return patient?.diagnosis ?? (patient?.keyword ? `laut Alarm ${patient.keyword}` : "Diagnose offen");
}

export function ArrivalCard({ arrival, now, onChange, onPrint }: Acts & { arrival: Arrival }) {
  const { patient, acknowledged_at } = arrival;
  const time = (moment: string) => formatTime(moment, timeZone(), now);
  const ahead = millis(arrival.arrival_at) - now;
  const [urgency, synced] = [patient && urgencyOf(patient), patient?.last_synced];
  const overdue = ahead <= -MINUTE;
  const close = async () => {
    await api.post(pathOf(arrival, "closure"));
    await onChange();
    toast("Als eingetroffen vermerkt", { undo: () => api.delete(pathOf(arrival, "closure")).then(onChange) });
  };
  return (
    <article
      class={`card arrival${acknowledged_at ? "" : " unacknowledged"}`}
      id={arrival.id}
      aria-label={headline(arrival)}
    >
      <div class="stack tight arrival-side">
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
        <p class="arrival-units">{arrival.units.join(", ")}</p>
        {synced && (
          <p class={isOld(synced, now) ? "small old" : "small muted"}>
            Letzte Daten {formatRelative(Math.min(millis(synced), now), now)}
          </p>
        )}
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
      </div>
      <div class="stack tight">
        <div class="row">
          {urgency && (
            <p class="arrival-urgency" data-tone={urgency.tone}>
              {urgency.label}: <strong>{urgency.text}</strong>
            </p>
          )}
          <h2>
            {headline(arrival)}: {complaint(arrival)}
          </h2>
          {patient?.tracer && <Badge>Tracer: {patient.tracer}</Badge>}
        </div>
        {arrival.note && (
          <Banner icon="message">
            Hinweis der Besatzung: <strong>{arrival.note}</strong>
          </Banner>
        )}
        {patient ? (
          <PatientAccount patient={patient} now={now} />
        ) : (
          <Banner tone="danger">
            Das Protokoll lässt sich nicht lesen. Bitte bei der Besatzung nachfragen.
          </Banner>
        )}
      </div>
    </article>
  );
}

/** One line for each patient, since a screen has room for only one or two cards. */
export function Overview({ arrivals, now }: { arrivals: Arrival[]; now: number }) {
  return (
    <Card title={`${arrivals.length} Patienten erwartet`}>
      <ul class="list">
        {arrivals.map((arrival) => {
          const { id, patient, arrival_at, acknowledged_at } = arrival;
          const urgency = patient && urgencyOf(patient);
          const signals = patient?.signals.map(({ label }) => label) ?? [];
          return (
            <ListRow
              key={id}
              title={`${formatTime(arrival_at, timeZone(), now)} Uhr · ${headline(arrival)}: ${complaint(arrival)}`}
              detail={[...(urgency ? [`${urgency.label}: ${urgency.value}`] : []), ...signals].join(" · ")}
              end={!acknowledged_at && <Badge tone="danger">unbestätigt</Badge>}
              onClick={() => document.getElementById(id)?.scrollIntoView({ block: "center" })}
            />
          );
        })}
      </ul>
    </Card>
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
            title={`${headline(arrival)}: ${complaint(arrival)}`}
            detail={about(arrival)}
            onClick={() => onPrint(arrival)}
          />
        ))}
      </ul>
    </Card>
  );
}
