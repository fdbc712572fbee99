import type { Mission, Values, WriteOptions, Written } from "../../device/index.ts";
import { inOneFrame, toast } from "../../ui/index.ts";

/** Writes at once. When the device has it on disk, a toast says `what` and offers to undo it. */
export function save(mission: Mission, values: Values, what: string, options?: WriteOptions): Promise<void> {
  return inOneFrame(() => confirmSaved(mission.writeAll(values, options), what));
}

/** Saves what a sheet holds. The sheet goes in the frame in which the entry and its toast come. */
export function closeAndSave(close: () => void, ...entry: Parameters<typeof save>): Promise<void> {
  const saved = save(...entry);
  close();
  return saved;
}

/** An undo is one tap and may be a slip too, so it can be taken back in turn. */
async function confirmSaved(written: Written, what: string, undone = false): Promise<void> {
  await written.saved;
  toast(undone ? `Zurückgenommen: ${what}` : what, {
    undo: () => confirmSaved(written.undo(), what, !undone),
    undoLabel: undone ? "Doch behalten" : undefined,
  });
}

/**
 * For a control that shows its own state. A first answer needs no toast; overwriting or clearing one gets
 * its undo, since the old value may be the other crew's.
 */
export function answer(mission: Mission, values: Values, what: string): Promise<void> {
  const record = mission.record.peek();
  const overwrites = Object.keys(values).some(
    (path) => record.value(path) !== undefined || record.isDisputed(path),
  );
  return overwrites ? save(mission, values, what) : mission.writeAll(values).saved;
}
