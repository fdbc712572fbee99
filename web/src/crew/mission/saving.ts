import type { Mission, Values, WriteOptions } from "../../device/index.ts";
import { toast } from "../../ui/index.ts";

/** Writes at once. When the device has it on disk, a toast says `what` and offers to undo it. */
export async function save(
  mission: Mission,
  values: Values,
  what: string,
  options?: WriteOptions,
): Promise<void> {
  const written = mission.writeAll(values, options);
  await written.saved;
  toast(what, {
    undo: async () => {
      await written.undo().saved;
      toast("Rückgängig gemacht");
    },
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
