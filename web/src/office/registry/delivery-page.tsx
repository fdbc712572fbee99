import { useEffect, useState } from "preact/hooks";
import { api, Await, timeZone, useAction, useLoaded } from "../../account/index.ts";
import type { Delivery } from "../../generated/Delivery.ts";
import type { DeliveryChannel } from "../../generated/DeliveryChannel.ts";
import type { DeliveryRequest } from "../../generated/DeliveryRequest.ts";
import type { Ledger } from "../../generated/Ledger.ts";
import type { Station } from "../../generated/Station.ts";
import { localDate } from "../../time/index.ts";
import { Banner, Button, Card, Checkbox, EmptyState, SelectField } from "../../ui/index.ts";
import { counted, Filters, href, navigate, Page, type PageProps } from "../shell/index.ts";
import { Deliveries, Entries, saveFile } from "./ledger.tsx";
import { Code } from "./parts.tsx";

const MONTHS_OFFERED = 36;
const REFRESH_MS = 2000;
const NO_EXCEPTIONS = { allow_provisional: false, skip_faulty: false, only_new: false };
const MONTH_NAME = new Intl.DateTimeFormat("de-DE", { month: "long", year: "numeric", timeZone: "UTC" });

/** This month and those before it. A list, because not every browser has a month picker. */
function recentMonths(): string[] {
  const today = new Date(localDate(Date.now(), timeZone()));
  return Array.from({ length: MONTHS_OFFERED }, (_, back) =>
    new Date(Date.UTC(today.getUTCFullYear(), today.getUTCMonth() - back)).toISOString().slice(0, 7),
  );
}

function monthName(month: string): string {
  return Number.isNaN(Date.parse(month)) ? month : MONTH_NAME.format(new Date(month));
}

export function DeliveryPage({ query }: PageProps) {
  const stations = useLoaded(() => api.get<Station[]>("/stations"));
  const months = recentMonths();
  const month = query.get("month") ?? months[0] ?? "";
  return (
    <Page title="Lieferung" lead="Eine Datei je ProjektID und Monat, aus den abgeschlossenen Einsätzen.">
      <Await loaded={stations}>
        {(all) => {
          const projektId = query.get("projekt_id") ?? all[0]?.projekt_id;
          if (projektId === undefined) return <EmptyState title="Es gibt noch keine Wache" />;
          const names = (id: string) => all.filter((each) => each.projekt_id === id).map(({ name }) => name);
          const projects = [...new Set(all.map((station) => station.projekt_id))];
          const show = (change: object) =>
            navigate("registry/delivery", { projekt_id: projektId, month, ...change });
          return (
            <>
              <Filters>
                <div class="registry-project">
                  <SelectField
                    label="ProjektID"
                    value={projektId}
                    options={projects.map((id) => ({ value: id, label: `${id} · ${names(id).join(", ")}` }))}
                    onChange={(id) => show({ projekt_id: id })}
                  />
                </div>
                <SelectField
                  label="Monat"
                  value={month}
                  options={[...new Set([...months, month])].map((value) => ({
                    value,
                    label: monthName(value),
                  }))}
                  onChange={(value) => show({ month: value })}
                />
              </Filters>
              <Month key={`${projektId} ${month}`} projektId={projektId} month={month} />
            </>
          );
        }}
      </Await>
    </Page>
  );
}

function Month({ projektId, month }: { projektId: string; month: string }) {
  const ledger = useLoaded(() => api.get<Ledger>("/registry/ledger", { projekt_id: projektId, month }));
  const sending = ledger.data?.deliveries.find(
    ({ state, channel }) => state === "pending" && channel === "sftp",
  );
  useEffect(() => {
    if (!sending) return undefined;
    const timer = setTimeout(() => void ledger.reload(), sending.last_error ? 10 * REFRESH_MS : REFRESH_MS);
    return () => clearTimeout(timer);
  }, [sending, ledger.data, ledger.error]);
  return (
    <Await loaded={ledger}>
      {(data) => (
        <>
          <NewDelivery ledger={data} onChange={ledger.reload} />
          <Deliveries deliveries={data.deliveries} onChange={ledger.reload} />
          <Entries entries={data.entries} />
        </>
      )}
    </Await>
  );
}

function NewDelivery({ ledger, onChange }: { ledger: Ledger; onChange: () => Promise<void> }) {
  const [options, setOptions] = useState(NO_EXCEPTIONS);
  const { run, error } = useAction();
  const { projekt_id, month, counts, target } = ledger;
  const deliver = (channel: DeliveryChannel) =>
    run(async () => {
      const request: DeliveryRequest = { projekt_id, month, channel, text: null, ...options };
      const delivery = await api.post<Delivery>("/registry/deliveries", request);
      if (channel === "download") await saveFile(delivery);
      // An exception holds for one delivery.
      setOptions(NO_EXCEPTIONS);
      await onChange();
    });
  const option = (name: keyof typeof options, label: string) => (
    <Checkbox checked={options[name]} onChange={(checked) => setOptions({ ...options, [name]: checked })}>
      {label}
    </Checkbox>
  );
  const sets = (count: number) => counted(count, "Datensatz", "Datensätze");
  return (
    <Card title={`${sets(counts.finalized)} abgeschlossen, ${counts.undelivered} davon noch zu liefern`}>
      <div class="stack">
        {counts.open > 0 && <Banner>Noch offen und daher nicht in der Datei: {sets(counts.open)}.</Banner>}
        {counts.amended > 0 && (
          <Banner>
            Nachträglich geändert: {sets(counts.amended)}. Bis zur neuen Unterschrift gilt der frühere Stand.
          </Banner>
        )}
        {counts.faulty > 0 && (
          <Banner tone="warning" title={`Fehler: ${sets(counts.faulty)}`}>
            Die Ursachen stehen unten in der Liste.
            {option("skip_faulty", "Ohne die fehlerhaften Datensätze liefern")}
          </Banner>
        )}
        {counts.provisional > 0 && (
          <Banner
            tone="warning"
            title={`Vorläufige Codes: ${sets(counts.provisional)}`}
            action={<Button href={href("registry/codes")}>Zu den Codelisten</Button>}
          >
            Das Register kann solche Codes ablehnen oder anders verstehen.
            {option("allow_provisional", "Vorläufige Codes trotzdem liefern")}
          </Banner>
        )}
        {counts.undelivered > 0 &&
          counts.undelivered < counts.finalized &&
          option("only_new", "Nur neue und geänderte Datensätze liefern")}
        {ledger.target_problem && (
          <Banner tone="danger" title="SFTP ist fehlerhaft eingerichtet">
            {ledger.target_problem}
          </Banner>
        )}
        {error && <Banner tone="danger">{error}</Banner>}
        <div class="row">
          <Button
            variant={target ? "primary" : "secondary"}
            icon="upload"
            disabled={!target || counts.finalized === 0}
            onClick={() => deliver("sftp")}
          >
            Per SFTP senden
          </Button>
          <Button
            variant={target ? "secondary" : "primary"}
            icon="download"
            disabled={counts.finalized === 0}
            onClick={() => deliver("download")}
          >
            Datei herunterladen
          </Button>
        </div>
        <p class="muted small">
          {target ? (
            <>
              Ziel <Code>{target.address}</Code>, Hostschlüssel <Code>{target.fingerprint}</Code>
            </>
          ) : (
            "Für diese ProjektID ist auf dem Server kein SFTP-Ziel eingerichtet."
          )}
        </p>
      </div>
    </Card>
  );
}
