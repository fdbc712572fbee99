/** For whoever is about to write an answer: whether it would count. */

import type { CareRecord } from "./care-record.ts";
import { entryJson, newEntryId } from "./entry.ts";
import { hasLapsed } from "./lapses.ts";
import { type Fact, factNamed, VOCABULARY } from "./vocabulary.ts";

const lapseOf = (name: string) => VOCABULARY.lapses.find(({ facts }) => facts.includes(name));

/** The paths among `values` that would have lapsed as soon as they were written. */
export function lapsingAtOnce(record: CareRecord, values: Readonly<Record<string, unknown>>): string[] {
  const written = record.with(
    Object.entries(values).map(([path, value]) => {
      const replaces = record.current(path).map(({ id }) => id);
      return [
        newEntryId(),
        entryJson({ path, value, unit: "office", staff: "", entered: "", replaces }),
      ] as const;
    }),
  );
  return Object.keys(values).filter((path) => hasLapsed(written, path));
}

/** The fact whose value decides whether this one counts, if that is a stored one. */
export function reasonOf(name: string): Fact | undefined {
  const lapse = lapseOf(name);
  return lapse?.with ? reasonOf(lapse.with) : factNamed(lapse?.while ?? undefined);
}

/** The coarser answers that a finer one counts only beside, and so implies. */
export function impliedBy(name: string, value: unknown): Record<string, unknown> {
  const [lapse, site] = [lapseOf(name), factNamed(name)?.site];
  if (value === null || value === false) return {};
  if (site) return { [`patient/Diagnose/${site.of}-${String(value)}`]: true };
  if (!lapse?.needed || lapse.while === null || lapse.in.length !== 1) return {};
  return { [`patient/${lapse.while}`]: lapse.in[0], ...impliedBy(lapse.while, lapse.in[0]) };
}
