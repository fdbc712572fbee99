import { useState } from "preact/hooks";
import type { NoteEvent } from "../../record/index.ts";
import { topicNamed, VOCABULARY } from "../../record/vocabulary.ts";
import { Choices, TextArea } from "../../ui/index.ts";
import { type EditorProps, EventSheet } from "../entry/event-sheet.tsx";

const LONGEST_NOTE = 4000;
const NOTE_TOPICS = VOCABULARY.topics.map(({ name, label }) => ({ value: name, label }));

export function NoteSheet(props: EditorProps<NoteEvent> & { topic?: string }) {
  const before = props.existing?.event;
  const [text, setText] = useState(before?.text ?? "");
  const [topic, setTopic] = useState(before?.topic ?? props.topic);
  const title = topicNamed(topic ?? "")?.label ?? "Notiz";
  return (
    <EventSheet
      {...props}
      title={title}
      tall
      changed={text !== (before?.text ?? "") || (before !== undefined && topic !== before.topic)}
      ready={text.trim() !== ""}
      compose={() => ({ events: [{ kind: "note", text: text.trim(), topic }], summary: title })}
    >
      <TextArea
        label="Text"
        hideLabel
        autofocus
        rows={6}
        maxLength={LONGEST_NOTE}
        hint={text.length >= LONGEST_NOTE && "Diese Notiz ist voll. Weiteres bitte in eine neue."}
        value={text}
        onInput={setText}
      />
      <Choices
        even
        label="Thema"
        options={NOTE_TOPICS}
        value={topic}
        onPick={(picked) => setTopic(picked === topic ? undefined : picked)}
      />
    </EventSheet>
  );
}
