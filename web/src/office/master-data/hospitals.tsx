import { account, api, Await, useLoaded } from "../../account/index.ts";
import type { Hospital } from "../../generated/Hospital.ts";
import type { HospitalForm } from "../../generated/HospitalForm.ts";
import { Button, EmptyState, TextField } from "../../ui/index.ts";
import { Page, Table } from "../shell/index.ts";
import { edit, editColumn, inOrder, nameColumn, RetireBox } from "./editing.tsx";
import { useListFilter } from "./list-filter.tsx";

function editHospital(hospital?: Hospital) {
  return edit<HospitalForm, Hospital>({
    noun: "Klinik",
    path: "/hospitals",
    id: hospital?.id,
    initial: hospital ?? { name: "", nummer_zk: "", retired: false },
    fields: (draft) => (
      <>
        <TextField label="Name" required autofocus {...draft.bind("name")} />
        <TextField
          label="Nummer im Klinikverzeichnis"
          hint="Ohne führende Nullen genügt. Für eine Klinik, die im Verzeichnis des Registers fehlt: 999999999."
          inputMode="numeric"
          required
          {...draft.bind("nummer_zk")}
        />
        {hospital && <RetireBox draft={draft}>Wird nicht mehr angefahren.</RetireBox>}
      </>
    ),
  });
}

export function HospitalsPage() {
  const isAdmin = account.value?.role === "admin";
  const loaded = useLoaded(() => api.get<Hospital[]>("/hospitals"));
  const filter = useListFilter({ byStation: false });
  const change = (hospital?: Hospital) => editHospital(hospital).then(loaded.reload);
  return (
    <Page
      title="Kliniken"
      lead="Die Transportziele aller Wachen. Eine Klinik sieht Voranmeldungen, sobald die Administration ihr ein Konto gibt."
      actions={
        isAdmin && (
          <Button variant="primary" icon="plus" onClick={() => change()}>
            Klinik anlegen
          </Button>
        )
      }
    >
      {filter.controls}
      <Await loaded={loaded}>
        {(hospitals) => (
          <Table<Hospital>
            caption="Kliniken"
            rows={inOrder(hospitals.filter(filter.passes))}
            rowKey={({ id }) => id}
            empty={
              <EmptyState
                icon="hospital"
                title={hospitals.length === 0 ? "Noch keine Klinik" : "Kein Treffer"}
              />
            }
            columns={[
              nameColumn("Name", "nicht mehr angefahren"),
              { header: "Nummer im Klinikverzeichnis", cell: (hospital) => hospital.nummer_zk },
              ...(isAdmin ? [editColumn<Hospital>(change)] : []),
            ]}
          />
        )}
      </Await>
    </Page>
  );
}
