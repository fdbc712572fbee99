/** Who changed a value, and what it was before. */

import { isObject } from "../record/entry.ts";
import { type CareEvent, readEvent, readInstant, sameValue, type StoredEntry } from "../record/index.ts";
import { say } from "../record/vocabulary.ts";
import type { CourseItem } from "./course.ts";
import { eventText, eventWords } from "./event-wording.ts";
import { findingWords } from "./finding-wording.ts";
import { distinct, joined } from "./line.ts";
import { valueText } from "./path-wording.ts";
import type { RecordView } from "./view.ts";

/** Earlier values beyond these stay in the history. */
const MOST_EARLIER = 3;
const OFFICE = "office";

/** Settling a doubt, or noting an order, corrects nothing. */
export const contentOf = (value: unknown): unknown =>
  isObject(value) ? { ...value, separate_from: null, after: null } : value;

/**
 * The entry that first had the value, and the last ones with another before it. So a value that comes back, as
 * by an undo, is no correction, and neither is one side of a dispute.
 */
function firstWith({ record }: RecordView, path: string, value: unknown) {
  const history = record.history(path);
  const place =
    history.length === 1 ? 0 : history.findIndex((old) => sameValue(contentOf(old.value), contentOf(value)));
  const entry = history[place];
  const earlier = entry?.replaces.length ? history.slice(0, place).filter((old) => old.value !== null) : [];
  return { entry, earlier: earlier.slice(-MOST_EARLIER) };
}

function correction(view: RecordView, entry: StoredEntry, before: readonly string[]): string {
  const [time, writer] = [view.timeOrNone(readInstant(entry.entered)), view.writer(entry)];
  const old = joined(distinct(before), " / ");
  return old ? say("corrected", time, writer, old) : say("added", time, writer);
}

/** A person who mends their own slip needs no mark here. The office always does. */
export function factCorrection(view: RecordView, path: string, changes: boolean): string | undefined {
  const { entry, earlier } = firstWith(view, path, view.record.value(path));
  const last = earlier.at(-1);
  const isAnothers = last !== undefined && (last.unit !== entry?.unit || last.staff !== entry.staff);
  if (!entry || !(entry.unit === OFFICE || (isAnothers && !changes))) return undefined;
  return correction(
    view,
    entry,
    earlier.map(({ value }) => valueText(view, path, value)),
  );
}

const wordsIn = (event: CareEvent) => (event.kind === "findings" ? findingWords(event.values) : []);

/** With `only`, as far as it concerns that finding. */
export function eventCorrection(view: RecordView, item: CourseItem, only?: string): string | undefined {
  const { entry, earlier } = firstWith(view, item.path, item.value);
  const versions = earlier.flatMap(({ value }) => readEvent(value) ?? []);
  if (!entry || item.state === "disputed" || (versions.length === 0 && entry.unit !== OFFICE))
    return undefined;
  const before = versions.map((old) => difference(view, old, item.event, only));
  const hadIt = versions.some((old) => wordsIn(old).some(({ name }) => name === only));
  return hadIt && !before.some(Boolean) ? undefined : correction(view, entry, before);
}

/** The text with the event's dispute or correction. */
export function marked(view: RecordView, item: CourseItem, text: string): string {
  const mark = item.state === "valid" ? eventCorrection(view, item) : say("disputed");
  return mark ? say("marked", text, mark) : text;
}

/** What the old version said that the new one does not. */
function difference(view: RecordView, old: CareEvent, event: CareEvent, only: string | undefined): string {
  const [before, after] = [eventWords(view.rules, old), eventWords(view.rules, event)];
  let said = before.detail === after.detail || (old.kind === "drug" && old.dose === "") ? "" : before.detail;
  if (old.kind === "findings") {
    const now = wordsIn(event);
    said = wordsIn(old)
      .filter(
        ({ name, text }) =>
          name === (only ?? name) && !now.some((kept) => kept.name === name && kept.text === text),
      )
      .map(({ label, text }) => `${label} ${text}`)
      .join(" · ");
  } else if (before.title !== after.title) said = eventText(view.rules, old);
  const [oldTime, time] = [old, event].map(({ at }) => view.timeOrNone(readInstant(at)));
  return joined([oldTime !== time && oldTime, said], " ");
}
