import { useState } from "preact/hooks";
import { api, Await, useLoaded } from "../../account/index.ts";
import type { AuditEntry } from "../../generated/AuditEntry.ts";
import type { DeviceListing } from "../../generated/DeviceListing.ts";
import { Button } from "../../ui/index.ts";
import { AuditTable } from "../audit/audit-table.tsx";
import { namesOf } from "../audit/wording.ts";
import type { RecordProps } from "./open-record.ts";

/** The route's page length. */
const PAGE = 200;

/** Who read, wrote, signed or exported this record. */
export function Trail({ record }: RecordProps) {
  const [before, setBefore] = useState<number>();
  const loaded = useLoaded(
    () =>
      Promise.all([
        api.get<AuditEntry[]>(`${record.path}/audit`, { before }),
        api.get<DeviceListing[]>("/devices"),
      ]),
    [record, before],
  );
  const { units, staff } = record.view.names;
  return (
    <Await loaded={loaded}>
      {([entries, devices]) => (
        <>
          <AuditTable entries={entries} names={namesOf(units, staff, devices)} />
          <div class="row spread">
            <span>
              {before !== undefined && <Button onClick={() => setBefore(undefined)}>Zu den neuesten</Button>}
            </span>
            {entries.length === PAGE && (
              <Button onClick={() => setBefore(entries.at(-1)?.seq)}>Ältere</Button>
            )}
          </div>
        </>
      )}
    </Await>
  );
}
