/** Notes by topic, the four alerts among them. */

import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { SummarySection } from "../generated/SummarySection.ts";
import { type CareRecord, memoized, type NoteEvent } from "../record/index.ts";
import { factNamed, say, type Topic, topicNamed, VOCABULARY } from "../record/vocabulary.ts";
import { eventCorrection } from "./corrections.ts";
import { courseOf } from "./course.ts";
import { eventWords } from "./event-wording.ts";
import {
  distinct,
  joined,
  lineOf,
  missingLine,
  type Part,
  pathsOf,
  type Placed,
  sectionsOf,
  toneOf,
} from "./line.ts";
import { nameLabel } from "./path-wording.ts";
import { holdsAsStored } from "./signs.ts";
import { toldLine, toldOfPatient, toldTick } from "./told.ts";
import type { RecordView } from "./view.ts";

const wordsOf = (text: string): string[] => text.toLowerCase().match(/[\p{Alphabetic}\p{N}]+/gu) ?? [];

/** Whether a text only says "none", or that nobody knows. */
export function isNegation(text: string): boolean {
  const { fillers, denials, unknown } = VOCABULARY.negation;
  const words = wordsOf(text);
  const telling = words.filter((word) => !fillers.includes(word));
  return (
    (words.length === 0 || telling.length > 0) &&
    telling.every((word) => denials.includes(word) || unknown.includes(word))
  );
}

const notesOf = memoized((record: CareRecord) =>
  courseOf(record)
    .filter(({ versions }) => versions.some(({ kind }) => kind === "note"))
    .map((item) => ({ item, notes: item.versions.filter((event) => event.kind === "note") })),
);
const lowerCase = memoized(({ text }: NoteEvent) => text.toLowerCase());

/** Allergies, infection risk, anticoagulation and limits of treatment. None is ever without a line. */
export const alertsOf = memoized((view: RecordView): SummarySection[] =>
  sectionsOf(
    VOCABULARY.topics
      .filter(({ alert }) => alert)
      .flatMap((topic) => linesOn(view, topic).map((line): Placed => [topic.section, line])),
  ),
);

/** Without a topic, the notes that have none which we know. */
export function linesOn(view: RecordView, topic: Topic | undefined): SummaryLine[] {
  const {
    name: key = "note",
    label = say("note-event"),
    alert,
    negatable,
    mentions = [],
    also = [],
  } = topic ?? {};
  const [stated, quoted, negated, given]: [SummaryLine[], SummaryLine[], SummaryLine[], SummaryLine[]] = [
    [],
    [],
    [],
    [],
  ];
  for (const { item, notes } of notesOf(view.record)) {
    const isDisputed = item.state === "disputed";
    const line = (first?: Part) => {
      const value = joined(distinct(notes.map(({ text }) => text)), say("or"));
      const more = [first, isDisputed && say("disputed"), eventCorrection(view, item)];
      return lineOf(key, label, value, more, [item.path], toneOf(isDisputed));
    };
    if (!notes.some((note) => topicNamed(note.topic) === topic)) {
      const found = notes.find(
        (note) => !topicNamed(note.topic)?.alert && mentions.some((word) => lowerCase(note).includes(word)),
      );
      if (!found) continue;
      const isDanger =
        topic?.mention_alerts &&
        !wordsOf(found.text).some((word) => VOCABULARY.negation.denials.includes(word));
      const quote = line(say("from-topic", topicNamed(found.topic)?.label ?? say("note-event")));
      quoted.push(isDanger ? { ...quote, tone: "alert" } : quote);
    } else if (negatable && notes.every(({ text }) => isNegation(text))) {
      const denial = line();
      if (!negated.some(({ value }) => value === denial.value)) negated.push(denial);
    } else {
      const told = line(!negatable && key !== "history" && view.timeOrNone(item.at));
      stated.push(alert ? { ...told, tone: "alert" } : told);
    }
  }
  for (const sign of also.filter((one) => holdsAsStored(view.record, one))) {
    const { isByCrew, line } = signLine(view, sign, key, label);
    (isByCrew ? given : stated).push({ ...line, tone: "alert" });
  }
  const overtaken = ({ value, note, paths }: SummaryLine) =>
    lineOf(key, label, value, [say("overtaken"), note], paths, "overtaken");
  const said = [...stated, ...quoted, ...(stated.length > 0 ? negated.map(overtaken) : negated)];
  const all = [...(alert && said.length === 0 ? [missingLine(key, label)] : said), ...given];
  return all.map((line) => ({ ...line, rank: alert ? "vital" : "usual" }));
}

/** Also whether it is a drug that a crew gave, which says nothing of the time before. */
function signLine(view: RecordView, sign: string, key: string, label: string) {
  const [name = "", value = ""] = sign.split("=");
  if (factNamed(name)?.ticks)
    return { isByCrew: false, line: toldLine(key, label, [toldTick(view, name, value)]) };
  if (name !== "drug") {
    const { value: text, note, paths } = toldLine(key, label, [toldOfPatient(view, name) ?? []].flat());
    return { isByCrew: false, line: lineOf(key, label, `${nameLabel(view, name)} ${text}`, [note], paths) };
  }
  const doses = courseOf(view.record).flatMap(({ path, state, versions }) => {
    const drug = versions.find((event) => event.kind === "drug" && event.term === value);
    return drug ? [{ path, state, name: eventWords(view.rules, drug).title }] : [];
  });
  const names = distinct(doses.map((dose) => dose.name)).join(", ");
  const isByCrew = !VOCABULARY.drugs.taken_before.includes(value);
  const notes = [doses.every(({ state }) => state !== "valid") && say("disputed")];
  return {
    isByCrew,
    line: lineOf(key, label, isByCrew ? say("given-by-crew", names) : names, notes, pathsOf(doses)),
  };
}
