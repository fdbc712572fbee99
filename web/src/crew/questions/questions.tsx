import { signal } from "@preact/signals";
import { useState } from "preact/hooks";
import { device, type Mission } from "../../device/index.ts";
import type { CrewQuestion } from "../../generated/CrewQuestion.ts";
import { formatDay } from "../../time/index.ts";
import { Banner, Button, present, Sheet, TextArea, toast } from "../../ui/index.ts";

const LONGEST_ANSWER = 2000;

/** Answers that have reached the server, though the list has not been fetched again. */
const delivered = signal<ReadonlySet<string>>(new Set());

const answerPath = (question: CrewQuestion) => `/questions/${question.id}/answer`;

/** The office's open questions: all of the vehicle's, or those about one mission. */
export function Questions({ mission }: { mission?: Mission }) {
  const questions = device().cached<CrewQuestion[]>("/device/questions").value ?? [];
  const shown = questions.filter(
    ({ id, record }) => !delivered.value.has(id) && (!mission || device().mission(record)?.id === mission.id),
  );
  return (
    <>
      {shown.map((question) => (
        <QuestionBanner key={question.id} question={question} inMission={mission !== undefined} />
      ))}
    </>
  );
}

function missionName({ mission_date, order_number }: CrewQuestion): string {
  return [mission_date && `Einsatz vom ${formatDay(mission_date)}`, order_number && `Auftrag ${order_number}`]
    .filter(Boolean)
    .join(", ");
}

function QuestionBanner({ question, inMission }: { question: CrewQuestion; inMission: boolean }) {
  const mission = device().mission(question.record);
  const posted = mission?.outbox.value.findLast(({ path }) => path === answerPath(question));
  if (posted?.state === "waiting")
    return (
      <Banner tone="neutral" icon="message">
        Die Antwort an die Verwaltung ist gespeichert und wartet auf Netz.
      </Banner>
    );
  const actions = (
    <div class="row">
      {mission && !inMission && <Button href={`#/einsatz/${mission.id}`}>Zum Einsatz</Button>}
      <Button
        variant="primary"
        onClick={() => present((close) => <AnswerSheet question={question} onClose={close} />)}
      >
        Antworten
      </Button>
    </div>
  );
  return (
    <Banner icon="message" title="Rückfrage der Verwaltung" action={actions}>
      <p class="free-text">{question.text}</p>
      {!inMission && <p class="small muted">{missionName(question)}</p>}
      {posted && <p class="field-error">Die Antwort kam nicht an: {posted.reason}</p>}
    </Banner>
  );
}

/** Through the mission's outbox, so that it works offline; directly if the mission has left the tablet. */
async function send(question: CrewQuestion, text: string): Promise<void> {
  const [path, body] = [answerPath(question), { text, staff: device().staff.peek().id }];
  const mission = device().mission(question.record);
  if (mission) return mission.post({ path, body, label: "Antwort an die Verwaltung" });
  await device().api.post(path, body);
  delivered.value = new Set([...delivered.peek(), question.id]);
}

function AnswerSheet({ question, onClose }: { question: CrewQuestion; onClose: () => void }) {
  const [text, setText] = useState("");
  const submit = async () => {
    await send(question, text.trim());
    onClose();
    toast("Antwort gespeichert");
  };
  const footer = (
    <Button variant="primary" large disabled={text.trim() === ""} onClick={submit}>
      Antwort senden
    </Button>
  );
  return (
    <Sheet title="Rückfrage der Verwaltung" onClose={onClose} footer={footer}>
      <div>
        <p class="free-text">{question.text}</p>
        <p class="small muted">
          {question.asked_by} · {missionName(question)}
        </p>
      </div>
      <TextArea
        label="Antwort"
        hint="Die Antwort ändert das Protokoll nicht. Fehlt dort etwas, bitte im Einsatz nachtragen."
        autofocus
        maxLength={LONGEST_ANSWER}
        value={text}
        onInput={setText}
      />
    </Sheet>
  );
}
