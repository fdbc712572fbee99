import { untracked } from "@preact/signals";
import { useMemo } from "preact/hooks";
import type { Mission } from "../../device/index.ts";
import { useTrailing } from "../../ui/index.ts";

/** For the frame around a screen: what `read` takes from the assessment, a moment after each entry. */
export function useAssessed<T>(mission: Mission, read: (mission: Mission) => T): T {
  const [record, rules] = [useTrailing(mission.record.value), mission.rules.value];
  return useMemo(() => untracked(() => read(mission)), [mission, read, record, rules]);
}
