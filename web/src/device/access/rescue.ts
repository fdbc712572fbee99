import type { EnrolledDevice } from "../enrolled/enrolled-device.ts";
import { NO_PROGRESS } from "../storage/document-log.ts";
import { put } from "../storage/store.ts";
import { changeLockbox, type Lockbox } from "./lockbox.ts";

/**
 * A browser deletes a database that it finds corrupt, also under a running app. What this tab has in
 * memory is then the only copy of the unsent entries, so it is written back. The page must reload afterwards.
 */
export async function writeBack({ store, held }: EnrolledDevice, lockbox: Lockbox) {
  const documents = new Set(held.all.peek().flatMap((mission) => mission.documents.peek()));
  await store.save({ items: store.names("").map((name) => put(name, store.item(name).peek())) });
  for (const { id, entries, recoveries } of documents) {
    await store.save({ append: { document: id, entries: entries.peek() } });
    // The changes are gone. As after a refusal, the entries that the server lacks go onto its document.
    const progress = { ...NO_PROGRESS, epoch: recoveries.peek() + 1, careful: true };
    await store.db.write(["standings"], (tx) => tx.objectStore("standings").put(progress, id));
  }
  await changeLockbox(store.db, () => lockbox);
}
