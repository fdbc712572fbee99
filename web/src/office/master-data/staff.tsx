import { api, Await, useLoaded } from "../../account/index.ts";
import type { StaffForm } from "../../generated/StaffForm.ts";
import type { StaffListing } from "../../generated/StaffListing.ts";
import { Badge, Banner, Button, EmptyState, present, TextField } from "../../ui/index.ts";
import { counted, Page, stationName, stations, Table } from "../shell/index.ts";
import { codeLabel, codeOptions, loadRulebook, obviousStation, stationOptions } from "./choices.ts";
import { Choice, edit, editColumn, inOrder, nameColumn, RetireBox } from "./editing.tsx";
import { ImportButton } from "./import.tsx";
import { useListFilter } from "./list-filter.tsx";
import { PinSheet } from "./pins.tsx";

const hasPhysicians = (id: string) =>
  stations.value.find((station) => station.id === id)?.protocol_type === "NA";

export async function editStaff(member?: StaffListing, stationInView?: string): Promise<void> {
  const rulebook = await loadRulebook();
  const blank = { name: "", qualification: "", specialty: null, origin: null, retired: false };
  await edit<StaffForm, StaffListing>({
    noun: "Person",
    path: "/staff",
    id: member?.id,
    initial: member ?? { ...blank, station: obviousStation(stationInView) },
    optional: ["specialty", "origin", "pin"],
    fields: (draft) => (
      <>
        <TextField label="Name" required autofocus {...draft.bind("name")} />
        <Choice label="Wache" options={stationOptions(member?.station)} {...draft.bind("station")} />
        <Choice
          label="Qualifikation"
          options={codeOptions(rulebook, "StatusPersonal")}
          {...draft.bind("qualification")}
        />
        {hasPhysicians(draft.form.station) && (
          <>
            <Choice
              label="Fachrichtung"
              hint="Für Notärztinnen und Notärzte. Fehlt sie hier, fragt das Gerät in jedem Einsatz danach."
              none="Keine Angabe"
              options={codeOptions(rulebook, "Notarzt")}
              {...draft.bind("specialty")}
            />
            <Choice
              label="Herkunft"
              none="Keine Angabe"
              options={codeOptions(rulebook, "NotarztHerkunft")}
              {...draft.bind("origin")}
            />
          </>
        )}
        <TextField
          label={member?.has_pin ? "Neue PIN" : "PIN"}
          hint={`4 bis 12 Ziffern, besser 6 oder mehr. ${member?.has_pin ? "Leer lassen behält die bisherige." : "Sie entsperrt die Geräte der Wache."}`}
          inputMode="numeric"
          {...draft.bind("pin")}
        />
        {member && <RetireBox draft={draft}>Ausgeschieden. Der Name bleibt in den Protokollen.</RetireBox>}
      </>
    ),
  });
}

export function StaffPage() {
  const loaded = useLoaded(() => Promise.all([api.get<StaffListing[]>("/staff"), loadRulebook()]));
  const filter = useListFilter();
  const change = (member?: StaffListing) => editStaff(member, filter.station).then(loaded.reload);
  const shown = inOrder(loaded.data?.[0].filter(filter.passes) ?? []);
  const withoutPin = shown.filter((member) => !member.has_pin && !member.retired);
  const issuePins = () =>
    present((close) => <PinSheet staff={withoutPin} onClose={close} />).then(loaded.reload);
  return (
    <Page
      title="Personal"
      lead="Die eigene PIN entsperrt die Geräte der Wache, auch ohne Netz."
      actions={
        <>
          <ImportButton kind="staff" station={filter.station} onDone={loaded.reload} />
          <Button variant="primary" icon="plus" onClick={() => change()}>
            Person anlegen
          </Button>
        </>
      }
    >
      {filter.controls}
      {withoutPin.length > 0 && (
        <Banner tone="warning" action={<Button onClick={issuePins}>PINs erzeugen</Button>}>
          {counted(withoutPin.length, "Person hat", "Personen haben")} noch keine PIN.
        </Banner>
      )}
      <Await loaded={loaded}>
        {([staff, rulebook]) => (
          <Table<StaffListing>
            caption="Personal"
            rows={shown}
            rowKey={({ id }) => id}
            empty={
              <EmptyState
                icon="people"
                title={staff.length === 0 ? "Noch niemand eingetragen" : "Kein Treffer"}
              />
            }
            columns={[
              nameColumn("Name", "ausgeschieden"),
              {
                header: "Qualifikation",
                cell: ({ qualification, specialty }) =>
                  [
                    codeLabel(rulebook, "StatusPersonal", qualification),
                    codeLabel(rulebook, "Notarzt", specialty),
                  ]
                    .filter(Boolean)
                    .join(", "),
              },
              { header: "Wache", cell: (member) => stationName(member.station) },
              {
                header: "PIN",
                cell: (member) => (member.has_pin ? "vergeben" : <Badge tone="warning">fehlt</Badge>),
              },
              editColumn<StaffListing>(change),
            ]}
          />
        )}
      </Await>
    </Page>
  );
}
