import { useState } from "preact/hooks";
import { api, Await, fieldError, FormSheet, useLoaded } from "../../account/index.ts";
import type { Question } from "../../generated/Question.ts";
import { Badge, Button, Card, Choices, present, TextArea, toast } from "../../ui/index.ts";
import { formatInstant, useRefresh } from "../shell/index.ts";
import type { OpenRecord, RecordProps } from "./open-record.ts";

export function Questions({ record }: RecordProps) {
  const loaded = useLoaded(() => api.get<Question[]>(`${record.path}/questions`));
  useRefresh(loaded.reload, 5000);
  const ask = () => present((close) => <AskSheet record={record} onClose={close} />).then(loaded.reload);
  const close = ({ id }: Question) => api.post(`/questions/${id}/closure`).then(loaded.reload);
  const isAnswered = loaded.data?.some(({ answer, closed }) => answer && !closed);
  return (
    <Card icon="message" title="Rückfragen" class={isAnswered ? "needs-office" : undefined}>
      <Await loaded={loaded}>
        {(questions) =>
          questions.map((question) => (
            <div key={question.id} class="stack tight question">
              <p class="muted small">
                An {record.view.unitName(question.unit)} · {question.asked_by},{" "}
                {formatInstant(question.asked_at)}
              </p>
              <p class="free-text">{question.text}</p>
              {question.answer && (
                <blockquote>
                  <p class="free-text">{question.answer.text}</p>
                  <p class="muted small">
                    {question.answer.by}, {formatInstant(question.answer.at)}
                  </p>
                </blockquote>
              )}
              <div class="row spread">
                <QuestionBadge question={question} />
                {!question.closed && (
                  <Button variant="quiet" onClick={() => close(question)}>
                    {question.answer ? "Erledigt" : "Zurückziehen"}
                  </Button>
                )}
              </div>
            </div>
          ))
        }
      </Await>
      <div class="row">
        <Button disabled={record.status.units.length === 0} onClick={ask}>
          Besatzung fragen
        </Button>
      </div>
    </Card>
  );
}

function QuestionBadge({ question: { answer, closed } }: { question: Question }) {
  if (closed) return <Badge>{answer ? "erledigt" : "zurückgezogen"}</Badge>;
  return answer ? <Badge tone="success">beantwortet</Badge> : <Badge tone="info">wartet auf Antwort</Badge>;
}

function AskSheet({ record, onClose }: { record: OpenRecord; onClose: () => void }) {
  const { units } = record.status;
  const [unit, setUnit] = useState(units.length === 1 ? units[0]?.id : undefined);
  const [text, setText] = useState("");
  const send = async () => {
    if (unit === undefined) throw new Error("Bitte ein Fahrzeug wählen.");
    await api.post(`${record.path}/questions`, { unit, text });
    onClose();
    toast("Die Rückfrage erscheint auf dem Gerät, sobald es Netz hat.");
  };
  return (
    <FormSheet title="Besatzung fragen" submit="Senden" onSubmit={send} onClose={onClose}>
      {(failure) => (
        <>
          <Choices
            label="An"
            options={units.map(({ id, name }) => ({ value: id, label: name }))}
            value={unit}
            onPick={setUnit}
          />
          <TextArea
            label="Frage"
            hint="Sie geht an das Fahrzeug, also an die Besatzung, die gerade Dienst hat."
            required
            error={fieldError(failure, "text")}
            value={text}
            onInput={setText}
          />
        </>
      )}
    </FormSheet>
  );
}
