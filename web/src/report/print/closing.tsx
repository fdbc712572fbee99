/** What makes the protocol a document: the refusal, later additions, and the units' signatures. */

import { sameValue, type StoredEntry } from "../../record/index.ts";
import { isRefusal, REFUSAL_PATH } from "../../record/vocabulary.ts";
import { formatDateTime } from "../../time/index.ts";
import { DisputedBadge } from "../../ui/index.ts";
import { contentOf } from "../../summary/corrections.ts";
import { byWriting, sidesOf } from "../../summary/disputes.ts";
import { AdditionMark } from "../marks.tsx";
import { SignedRefusal } from "../refusal.tsx";
import type { RecordView } from "../../summary/view.ts";
import { isCopiedName, pathLabel, valueText } from "../../summary/path-wording.ts";
import { Section } from "../lines.tsx";

export function Refusals({ view }: { view: RecordView }) {
  const sides = sidesOf(view.record.current(REFUSAL_PATH));
  return sides.map(
    ({ value, entries }) =>
      isRefusal(value) && (
        <Section key={entries[0].id} title="Verweigerung" whole>
          <p>
            {sides.length > 1 && <DisputedBadge />} <AdditionMark view={view} entries={entries} />
          </p>
          <SignedRefusal view={view} refusal={value} />
          <p class="muted">Aufgenommen von {view.writer(entries[0])}</p>
        </Section>
      ),
  );
}

/** What an entry says, and what it replaced. One that only settles a doubt or repeats a value is a confirmation. */
function changeText(view: RecordView, { path, value, replaces }: StoredEntry) {
  const replaced = view.record.history(path).filter(({ id }) => replaces.includes(id));
  const others = replaced.filter((old) => !sameValue(contentOf(old.value), contentOf(value)));
  const text = valueText(view, path, value);
  return {
    now: replaced.length > 0 && others.length === 0 ? `${text}, bestätigt` : text,
    before: others.map((old) => valueText(view, path, old.value)).join(" / "),
  };
}

export function Additions({ view }: { view: RecordView }) {
  const { record, additions, rules } = view;
  const entries = record.entries
    .filter(({ id, path }) => additions.has(id) && !isCopiedName(path))
    .sort(byWriting);
  if (entries.length === 0) return null;
  return (
    <Section title="Nachträge nach dem Abschluss">
      <ul class="protocol-list">
        {entries.map((entry) => {
          const { path } = entry;
          const { now, before } = changeText(view, entry);
          return (
            <li key={entry.id} class="free-text">
              <span class="muted">
                {formatDateTime(entry.entered, rules.timeZone)}, {view.writer(entry)}:
              </span>{" "}
              {!path.startsWith("event/") && `${pathLabel(view, path)}: `}
              <b>{now}</b>
              {before && ` (vorher: ${before})`}
            </li>
          );
        })}
      </ul>
    </Section>
  );
}

/** A signature that the server has not seen yet. */
export interface WaitingSignature {
  unit: string;
  staff: string;
  at: number;
}

export function Signatures({ view, waiting }: { view: RecordView; waiting?: WaitingSignature }) {
  const { status, rules, record } = view;
  const when = (at: string | number) => formatDateTime(at, rules.timeZone);
  const wordsFor = (unit: string): string | undefined => {
    if (waiting?.unit === unit) {
      return `Auf dem Gerät unterschrieben von ${view.staffName(waiting.staff)} am ${when(waiting.at)}, noch nicht vom Server bestätigt.`;
    }
    const { signature, signed } = status?.units.find(({ id }) => id === unit) ?? {};
    if (!signature) return undefined;
    const who = view.staffName(signature.staff);
    const act = signature.office_reason
      ? `Ersatzweise von der Verwaltung (${who}) unterschrieben am ${when(signature.at)}. Grund: ${signature.office_reason}`
      : `Elektronisch unterschrieben von ${who} am ${when(signature.at)}.`;
    const wroteSince = record.entries.some((entry) => entry.unit === unit && view.unsent.has(entry.id));
    return signed && !wroteSince ? act : `${act} Die Unterschrift deckt spätere Änderungen nicht ab.`;
  };
  return (
    <Section title="Unterschriften" whole>
      <div class="protocol-signatures">
        {view.units.map((unit) => (
          <div key={unit}>
            <b>{view.unitName(unit)}</b>
            {wordsFor(unit) ? (
              <p>{wordsFor(unit)}</p>
            ) : (
              <p class="by-hand">Noch nicht elektronisch unterschrieben</p>
            )}
          </div>
        ))}
      </div>
    </Section>
  );
}
