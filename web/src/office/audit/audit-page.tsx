import { api, Await, useLoaded } from "../../account/index.ts";
import type { AccountListing } from "../../generated/AccountListing.ts";
import type { AuditLogPage } from "../../generated/AuditLogPage.ts";
import { SelectField } from "../../ui/index.ts";
import { Filters, href, navigate, Page, type PageProps, Pager, stations } from "../shell/index.ts";
import { AuditTable } from "./audit-table.tsx";
import { ACTIONS, namesOf } from "./wording.ts";

async function loadNames() {
  const named = (path: string) => api.get<{ id: string; name: string }[]>(path);
  const [accounts, devices, ...others] = await Promise.all([
    api.get<AccountListing[]>("/accounts"),
    named("/devices"),
    named("/vehicles"),
    named("/staff"),
    named("/hospitals"),
  ]);
  const actors = [
    ...accounts.map(({ login }) => ({ value: `account:${login}`, label: `Konto ${login}` })),
    ...devices.map(({ id, name }) => ({ value: `device:${id}`, label: name })),
  ];
  return { actors, names: namesOf(stations.value, devices, ...others) };
}

const ALL = { value: "", label: "Alle" };

export function AuditPage({ query }: PageProps) {
  const filter = { actor: query.get("actor") ?? "", action: query.get("action") ?? "" };
  const before = query.get("before");
  const known = useLoaded(loadNames);
  const log = useLoaded(() => api.get<AuditLogPage>("/audit", { ...filter, before }), [query.toString()]);
  const actions = Object.entries(ACTIONS).map(([value, label]) => ({ value, label }));
  return (
    <Page
      title="Zugriffsprotokoll"
      lead="Wer was gelesen, geschrieben oder geändert hat. Jede Zeile ist mit der vorigen verkettet; „rendezvous verify“ prüft die Kette."
    >
      <Await loaded={known}>
        {({ actors, names }) => (
          <>
            <Filters>
              <SelectField
                label="Wer"
                value={filter.actor}
                options={[ALL, ...actors]}
                onChange={(actor) => navigate("audit", { ...filter, actor })}
              />
              <SelectField
                label="Was"
                value={filter.action}
                options={[ALL, ...actions]}
                onChange={(action) => navigate("audit", { ...filter, action })}
              />
            </Filters>
            <Await loaded={log}>
              {({ entries, next }) => (
                <>
                  <AuditTable entries={entries} names={names} withRecords />
                  <Pager
                    newest={before && href("audit", filter)}
                    older={next === null ? null : href("audit", { ...filter, before: next })}
                  />
                </>
              )}
            </Await>
          </>
        )}
      </Await>
    </Page>
  );
}
