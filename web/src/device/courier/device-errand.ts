import type { RecordState } from "../../generated/RecordState.ts";
import type { Shelf } from "../missions/shelf.ts";
import { deviceAnswer, farewell, FAREWELLS } from "../storage/items.ts";
import { put } from "../storage/store.ts";
import { refusalOf } from "./courier.ts";
import type { Connection } from "./record-errand.ts";

interface Listed {
  id: string;
  code: string;
  state: RecordState;
}

/** Longer than any backup that somebody would restore. */
const FAREWELL_KEPT_MS = 90 * 86_400_000;

/** Tells the server of the records that the unit has left, and takes on those that the device lacks. */
export async function compareRecordLists(connection: Connection, shelf: Shelf) {
  const { api, store } = connection;
  const listed = await api.get<Listed[]>("/device/records");
  for (const name of store.names(FAREWELLS)) {
    const id = name.slice(FAREWELLS.length);
    await settleFarewell(
      connection,
      id,
      listed.some((record) => record.id === id),
    );
  }
  for (const { id, code, state } of listed) {
    const note = store.item(farewell(id)).peek();
    const isLetGo = note !== undefined && (note.reason === "left" || state === "final");
    if (!isLetGo && !shelf.find(id)) await shelf.adopt(id, code);
  }
}

async function settleFarewell({ api, store }: Connection, id: string, isListed: boolean) {
  const note = store.item(farewell(id)).peek();
  if (note?.reason === "left" && (note.unsent || isListed)) {
    const refusal = await refusalOf(api.post(`/records/${id}/departure`));
    // If the server keeps the unit in the record, the record must come back to the device.
    await store.save({
      items: [put(farewell(id), refusal && isListed ? undefined : { reason: "left", at: note.at })],
    });
  } else if (note && !isListed && Date.now() - note.at > FAREWELL_KEPT_MS) {
    await store.save({ items: [put(farewell(id), undefined)] });
  }
}

export async function fetchAnswers({ api, store }: Connection, paths: Iterable<string>) {
  for (const path of paths) {
    // An older server may lack a route. That must not make the device look out of sync.
    await refusalOf(api.get(path).then((answer) => void store.remember([put(deviceAnswer(path), answer)])));
  }
}
