import {
  account,
  api,
  Await,
  PASSWORD_HINT,
  refreshAccount,
  ROLE_LABELS,
  useLoaded,
} from "../../account/index.ts";
import type { Account } from "../../generated/Account.ts";
import type { AccountForm } from "../../generated/AccountForm.ts";
import type { AccountListing } from "../../generated/AccountListing.ts";
import type { Hospital } from "../../generated/Hospital.ts";
import type { Role } from "../../generated/Role.ts";
import { askToConfirm, Badge, Button, Checkbox, Choices, present, TextField, toast } from "../../ui/index.ts";
import { stationOptions } from "../master-data/choices.ts";
import { Choice, type Draft, edit, editColumn, inOrder } from "../master-data/editing.tsx";
import { counted, Page, stationName, Table } from "../shell/index.ts";
import { ApiTokensSheet } from "./api-tokens.tsx";

const RIGHTS: Record<Role, string> = {
  office: "Sieht und pflegt Protokolle, Fahrzeuge, Personal und Geräte der gewählten Wachen.",
  dispatch: "Alarmiert Fahrzeuge und meldet Zeiten. Sieht keine Protokolle.",
  hospital: "Sieht nur Patienten, die bei dieser Klinik angemeldet sind.",
  admin: "Darf alles, was die Verwaltung darf, für alle Wachen, und verwaltet Wachen, Kliniken und Konten.",
};

function editAccount(hospitals: Hospital[], existing?: AccountListing) {
  const mayResetPassword = !existing?.has_password || existing.id !== account.value?.id;
  return edit<AccountForm, Account>({
    noun: "Konto",
    path: "/accounts",
    id: existing?.id,
    initial: existing ?? {
      login: "",
      name: "",
      role: "office",
      stations: [],
      hospital: null,
      disabled: false,
    },
    optional: ["password", "hospital"],
    fields: (draft) => (
      <>
        <TextField label="Name" required autofocus {...draft.bind("name")} />
        <TextField
          label="Anmeldename"
          required
          autocapitalize="off"
          disabled={existing !== undefined}
          {...draft.bind("login")}
        />
        <Choice
          label="Rolle"
          hint={RIGHTS[draft.form.role]}
          options={Object.entries(ROLE_LABELS).map(([value, label]) => ({ value, label }))}
          {...draft.bind("role")}
        />
        {existing && existing.role !== draft.form.role && (
          <p class="field-error">Mit der neuen Rolle enden die Anmeldungen und API-Tokens dieses Kontos.</p>
        )}
        {draft.form.role === "office" && <StationChoices draft={draft} />}
        {draft.form.role === "hospital" && (
          <Choice
            label="Klinik"
            options={inOrder(hospitals).map(({ id, name }) => ({ value: id, label: name }))}
            {...draft.bind("hospital")}
          />
        )}
        {mayResetPassword && (
          <TextField
            label={existing?.has_password ? "Neues Passwort" : "Passwort"}
            hint={`${PASSWORD_HINT} ${existing?.has_password ? "Leer lassen behält das bisherige." : "Ein Konto für ein anderes System braucht keines."}`}
            {...draft.bind("password")}
          />
        )}
        {existing && (
          <Checkbox checked={draft.form.disabled} onChange={(disabled) => draft.set({ disabled })}>
            Gesperrt. Gilt sofort, auch für API-Tokens.
          </Checkbox>
        )}
      </>
    ),
  });
}

function StationChoices({ draft: { form, set } }: { draft: Draft<AccountForm> }) {
  const toggle = (id: string) =>
    set({
      stations: form.stations.includes(id)
        ? form.stations.filter((other) => other !== id)
        : [...form.stations, id],
    });
  return (
    <Choices
      label="Wachen"
      options={stationOptions(...form.stations)}
      value={form.stations}
      onPick={toggle}
    />
  );
}

async function resetTotp({ id, name }: AccountListing): Promise<void> {
  const text = "Danach genügt das Passwort allein, bis die Person Einmalcodes neu einschaltet.";
  if (
    !(await askToConfirm({
      title: `Einmalcodes von ${name} ausschalten?`,
      text,
      confirm: "Ausschalten",
      danger: true,
    }))
  )
    return;
  await api.delete(`/accounts/${id}/totp`);
  toast("Die Einmalcodes sind ausgeschaltet.");
}

function reach({ role, stations, hospital }: Account, hospitals: Hospital[]): string | undefined {
  if (role === "office") return stations.map(stationName).join(", ");
  return role === "admin" ? "alle Wachen" : hospitals.find(({ id }) => id === hospital)?.name;
}

export function AccountsPage() {
  const loaded = useLoaded(() =>
    Promise.all([api.get<AccountListing[]>("/accounts"), api.get<Hospital[]>("/hospitals")]),
  );
  const change = async (existing?: AccountListing) => {
    const saved = await editAccount(loaded.data?.[1] ?? [], existing);
    await loaded.reload();
    if (saved && saved.id === account.value?.id) await refreshAccount();
  };
  const manageTokens = (row: AccountListing) =>
    present((close) => <ApiTokensSheet account={row} onClose={close} />).then(loaded.reload);
  return (
    <Page
      title="Konten"
      lead="Für Verwaltung, Leitstelle und Kliniken. Besatzungen brauchen kein Konto, sondern eine PIN."
      actions={
        <Button variant="primary" icon="plus" disabled={!loaded.data} onClick={() => change()}>
          Konto anlegen
        </Button>
      }
    >
      <Await loaded={loaded}>
        {([accounts, hospitals]) => (
          <Table<AccountListing>
            caption="Konten"
            rows={accounts.toSorted((a, b) => Number(a.disabled) - Number(b.disabled))}
            rowKey={({ id }) => id}
            empty="Kein Konto"
            columns={[
              {
                header: "Name",
                cell: (row) => (
                  <>
                    <strong>{row.name}</strong> {row.disabled && <Badge>gesperrt</Badge>}
                    <span class="list-row-detail">{row.login}</span>
                  </>
                ),
              },
              {
                header: "Rolle",
                cell: (row) => (
                  <>
                    {ROLE_LABELS[row.role]}
                    <span class="list-row-detail">{reach(row, hospitals)}</span>
                  </>
                ),
              },
              {
                header: "Anmeldung",
                cell: (row) => (
                  <span class="row">
                    {!row.has_password
                      ? "kein Passwort"
                      : row.has_totp
                        ? "Passwort und Einmalcode"
                        : "Passwort"}
                    {row.has_totp && row.id !== account.value?.id && (
                      <Button variant="quiet" onClick={() => resetTotp(row).then(loaded.reload)}>
                        Einmalcodes ausschalten<span class="visually-hidden"> für {row.name}</span>
                      </Button>
                    )}
                  </span>
                ),
              },
              {
                header: "Andere Systeme",
                cell: (row) =>
                  (row.role !== "admin" || row.api_tokens.length > 0) && (
                    <Button variant="quiet" icon="link" class="flush" onClick={() => manageTokens(row)}>
                      {counted(row.api_tokens.length, "API-Token", "API-Tokens")}
                      <span class="visually-hidden"> von {row.name}</span>
                    </Button>
                  ),
              },
              editColumn<AccountListing>(change),
            ]}
          />
        )}
      </Await>
    </Page>
  );
}
