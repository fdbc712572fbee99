import { useEffect, useState } from "preact/hooks";
import { api, Await, useLoaded } from "../../account/index.ts";
import type { WorkItem } from "../../generated/WorkItem.ts";
import type { WorkPage } from "../../generated/WorkPage.ts";
import type { WorkSelection } from "../../generated/WorkSelection.ts";
import { Button, EmptyState, type Option, SelectField, TextField } from "../../ui/index.ts";
import {
  type Column,
  counted,
  Filters,
  formatInstant,
  href,
  navigate,
  Page,
  Pager,
  recordHref,
  StationSelect,
  stations,
  Table,
  useRefresh,
} from "../shell/index.ts";
import { FirstSteps } from "./first-steps.tsx";
import { StateBadge } from "../record/state-badge.tsx";
import { Tasks } from "./tasks.tsx";
import "./work-list.css";

const SELECTIONS: Option<WorkSelection>[] = [
  { value: "all", label: "Alle" },
  { value: "to-do", label: "Zu erledigen" },
  { value: "open", label: "Offen" },
  { value: "amended", label: "Nachträglich geändert" },
  { value: "final", label: "Abgeschlossen" },
];
const FILTERS = ["state", "station", "from", "to", "order_number"] as const;
type Filter = Record<(typeof FILTERS)[number], string>;

const COLUMNS: Column<WorkItem>[] = [
  {
    header: "Beginn",
    cell: (item) => (
      <a class="record-link" href={recordHref(item.id)}>
        {formatInstant(item.started_at)}
      </a>
    ),
  },
  {
    header: "Fahrzeug und Auftrag",
    cell: (item) =>
      item.units.map((unit) => (
        <div key={unit.id} class="unbroken">
          {unit.name} <span class="order-number">{unit.order_number ?? "ohne Nummer"}</span>
        </div>
      )),
  },
  {
    header: "Zustand",
    cell: ({ state, refused_changes }) => (
      <>
        <StateBadge state={state} />
        {refused_changes > 0 && (
          <span class="list-row-detail">{counted(refused_changes, "Änderung", "Änderungen")} abgewiesen</span>
        )}
      </>
    ),
  },
  { header: "Wer ist dran", cell: (item) => <Tasks item={item} /> },
  {
    header: "Export",
    kind: "actions",
    cell: (item) =>
      item.has_export && (
        <Button
          variant="quiet"
          icon="download"
          onClick={() => api.save(`/records/${item.id}/export`, "export.xml")}
        >
          Export
        </Button>
      ),
  },
];

/** The filter and the page live in the address, so that the way back from a record finds them again. */
export function WorkList({ query }: { query: URLSearchParams }) {
  const filter = Object.fromEntries(FILTERS.map((name) => [name, query.get(name) ?? ""])) as Filter;
  const after = query.get("after");
  const loaded = useLoaded(() => api.get<WorkPage>("/work-list", { ...filter, after }), [query.toString()]);
  useRefresh(loaded.reload, 15_000);
  const isFiltered = Object.values(filter).some(Boolean);
  const isEmpty = loaded.data?.records.length === 0 && !isFiltered && !after;
  return (
    <Page
      title="Arbeitsliste"
      lead="Die Protokolle Ihrer Wachen, das neueste zuerst, und worauf jedes wartet."
    >
      {isEmpty && <FirstSteps />}
      {!isEmpty && <FilterBar filter={filter} isFiltered={isFiltered} />}
      <Await loaded={loaded}>
        {({ records, next }) => (
          <>
            <Table
              caption="Protokolle"
              columns={COLUMNS}
              rows={records}
              rowKey={({ id }) => id}
              empty={
                <EmptyState
                  icon="checklist"
                  title={isEmpty ? "Noch kein Protokoll" : "Kein Protokoll passt zu dieser Auswahl"}
                >
                  {isEmpty && "Es erscheint hier, sobald ein Gerät einen Einsatz beginnt."}
                </EmptyState>
              }
            />
            <Pager
              newest={after && href("records", filter)}
              older={next && href("records", { ...filter, after: next })}
            />
          </>
        )}
      </Await>
    </Page>
  );
}

function FilterBar({ filter, isFiltered }: { filter: Filter; isFiltered: boolean }) {
  // Typing must not fill the history, and must not ask the server at every key.
  const [typed, setTyped] = useState(filter);
  useEffect(() => setTyped(filter), Object.values(filter));
  useEffect(() => {
    if (FILTERS.every((name) => typed[name] === filter[name])) return;
    const timer = setTimeout(() => location.replace(href("records", typed)), 300);
    return () => clearTimeout(timer);
  }, [typed]);
  const set = (name: keyof Filter) => (value: string) => setTyped((old) => ({ ...old, [name]: value }));
  return (
    <Filters>
      <SelectField<string>
        label="Zustand"
        options={SELECTIONS}
        value={typed.state || "all"}
        onChange={(state) => set("state")(state === "all" ? "" : state)}
      />
      {stations.value.length > 1 && <StationSelect value={typed.station} onChange={set("station")} />}
      <TextField label="Von" type="date" value={typed.from} onInput={set("from")} />
      <TextField label="Bis" type="date" value={typed.to} onInput={set("to")} />
      <TextField
        label="Auftragsnummer"
        type="search"
        value={typed.order_number}
        onInput={set("order_number")}
      />
      {isFiltered && (
        <Button variant="quiet" onClick={() => navigate("records")}>
          Zurücksetzen
        </Button>
      )}
    </Filters>
  );
}
