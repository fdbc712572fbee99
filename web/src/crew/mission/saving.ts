import type { Mission, Values, WriteOptions, Written } from "../../device/index.ts";
import { toast } from "../../ui/index.ts";

/** Writes at once. When the device has it on disk, a toast says `what` and offers to undo it. */
export async function save(
  mission: Mission,
  values: Values,
  what: string,
  options?: WriteOptions,
): Promise<void> {
  await confirmSaved(mission.writeAll(values, options), what);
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
  const overwrites = Object.keys(values).some((path) => record.value(path) !== undefined);
  return overwrites ? save(mission, values, what) : mission.writeAll(values).saved;
}
