import type { Mission } from "../../device/index.ts";
import type { Topic } from "../../generated/Topic.ts";
import { newEntryId } from "../../record/index.ts";
import { say, VOCABULARY } from "../../record/vocabulary.ts";
import { alertsOf } from "../../summary/index.ts";
import { Button, IconButton, ListRow } from "../../ui/index.ts";
import { Disputes } from "../entry/field-frame.tsx";
import { eventTime } from "../entry/time-picker.tsx";
import { intents } from "../mission/intents.ts";
import { disputedEvents, notesOn, whenAndWho } from "../mission/reading.ts";
import { save } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";

/** Each addition is a note of its own, so that two crews writing at once keep both texts. */
export function TopicNotes({ mission, topic }: { mission: Mission; topic: Topic }) {
  const { name } = topic;
  // The card that it stands in is called "Anamnese" already.
  const label = name === "history" ? "Geschehen" : topic.label;
  const notes = notesOn(mission, name);
  const disputed = disputedEvents(mission, (event) => event.kind === "note" && event.topic === name);
  const told = alertsOf(viewOf(mission)).find(({ id }) => id === topic.section)?.lines ?? [];
  const own = [...notes.map(({ path }) => path), ...disputed];
  const elsewhere = told.filter(
    ({ tone, paths }) => tone !== "missing" && !paths.some((path) => own.includes(path)),
  );
  const isOvertaken = (path: string) =>
    told.some(({ tone, paths }) => tone === "overtaken" && paths.includes(path));
  const none = async () => {
    const [at, text] = [await eventTime(mission), VOCABULARY.negation.none];
    if (at)
      await save(
        mission,
        { [`event/${newEntryId()}`]: { kind: "note", at, topic: name, text } },
        `${label}: ${text}`,
      );
  };
  return (
    <div data-topic={name}>
      <div class="topic-head">
        <div class="grow">
          <h3>{label}</h3>
          {own.length + elsewhere.length === 0 && <p class="muted small">{say("missing")}</p>}
        </div>
        <div class="topic-actions">
          {topic.negatable && own.length === 0 && (
            <Button aria-label={`${label}: keine`} onClick={none}>
              keine
            </Button>
          )}
          <IconButton
            variant="secondary"
            icon="plus"
            label={`${label} ergänzen`}
            onClick={() => intents.enterNote(mission, name)}
          />
        </div>
      </div>
      {elsewhere.map(({ text }) => (
        <p key={text} class="free-text small">
          {text}
        </p>
      ))}
      <Disputes mission={mission} paths={disputed} />
      {notes.length > 0 && (
        <ul class="list">
          {notes.map((note) => (
            <ListRow
              key={note.id}
              title={
                <span class="free-text note-text">
                  {isOvertaken(note.path) ? <s>{note.event.text}</s> : note.event.text}
                </span>
              }
              detail={`${whenAndWho(mission, note)}${isOvertaken(note.path) ? ` · ${say("overtaken")}` : ""}`}
              onClick={() => intents.editEvent(mission, note.id)}
            />
          ))}
        </ul>
      )}
    </div>
  );
}
