import type { OwnRecord } from "../../generated/OwnRecord.ts";
import type { HeldMissions } from "../missions/held-missions.ts";
import { deviceAnswer, tombstone, TOMBSTONES, type Tombstone } from "../storage/items.ts";
import { put } from "../storage/store.ts";
import { refusalOf } from "./queue.ts";
import type { Connection } from "./record-requests.ts";

/** Longer than any backup that somebody would restore. */
const TOMBSTONE_KEPT_MS = 90 * 86_400_000;

/** Tells the server of the records that the unit has left, and takes on those that the device lacks. */
export async function compareRecordLists(connection: Connection, held: HeldMissions) {
  const { api, store } = connection;
  const noteOn = (id: string) => store.item(tombstone(id)).peek();
  const gone = store.names(TOMBSTONES).map((name) => name.slice(TOMBSTONES.length));
  for (const id of gone) if (noteOn(id)?.unsent) await depart(connection, id);

  const listed = await api.get<OwnRecord[]>("/device/records");
  const isListed = (id: string) => listed.some((record) => record.id === id);
  // The unit may have been let back in since. Only a server that also lacks the new record has forgotten.
  const isForgotten = ({ successor }: Tombstone) => successor && held.find(successor) && !isListed(successor);
  for (const { id, code, state } of listed) {
    const note = noteOn(id);
    if (note?.unsent || (note?.reason === "kept-long-enough" && state === "final")) continue;
    if (note && isForgotten(note) && (await depart(connection, id))) continue;
    if (!held.find(id)) await held.adopt(id, code);
  }

  const isStale = (id: string) =>
    !isListed(id) && Date.now() - (noteOn(id)?.at ?? Infinity) > TOMBSTONE_KEPT_MS;
  void store.remember(gone.filter(isStale).map((id) => put(tombstone(id), undefined)));
}

/** If the server refuses and keeps the unit in the record, its list brings the record back. */
async function depart({ api, store }: Connection, id: string): Promise<boolean> {
  const refusal = await refusalOf(api.post(`/records/${id}/departure`));
  const note = store.item(tombstone(id)).peek();
  if (note) await store.save({ items: [put(tombstone(id), { ...note, unsent: undefined })] });
  return refusal === undefined;
}

export async function fetchAnswers({ api, store }: Connection, paths: Iterable<string>) {
  for (const path of paths) {
    // An older server may lack a route. That must not make the device look out of sync.
    await refusalOf(api.get(path).then((answer) => void store.remember([put(deviceAnswer(path), answer)])));
  }
}
