import type { Doubt } from "../../generated/Doubt.ts";
import { questionOf } from "../../report/doubt-question.ts";
import { doubtsOf, settleAsOne, settleAsSeparate } from "../../summary/index.ts";
import { Button, Card } from "../../ui/index.ts";
import { type RecordProps, writeAsOffice } from "./open-record.ts";
import { act } from "./reason-sheet.tsx";

function Question({ doubt, ...props }: RecordProps & { doubt: Doubt }) {
  const { record } = props;
  const { subject, question, one, separate } = questionOf(record.view, doubt);
  const decide = (answer: string, settle: typeof settleAsOne, effect: string) =>
    act(props, {
      title: `${subject}: ${answer}`,
      submit: "Entscheiden",
      done: `${subject}: „${answer}“ bestätigt.`,
      perform: (reason) => writeAsOffice(record, settle(record.view.record, doubt), reason),
      children: (
        <>
          <p>{doubt.text}</p>
          <p>{effect} Das entscheiden die Besatzungen. Tun Sie es nur, wenn sie es nicht mehr können.</p>
        </>
      ),
    });
  return (
    <div class="stack tight" role="group" aria-label={question}>
      <strong>{question}</strong>
      <p class="small">{doubt.text}</p>
      <div class="row">
        <Button
          onClick={() =>
            decide(one, settleAsOne, "Der erste Eintrag bleibt, jeder weitere wird zurückgezogen.")
          }
        >
          {one}
        </Button>
        <Button onClick={() => decide(separate, settleAsSeparate, "Jeder Eintrag zählt für sich.")}>
          {separate}
        </Button>
      </div>
    </div>
  );
}

/** Events that may be one, written more than once. */
export function Doubts(props: RecordProps) {
  const doubts = doubtsOf(props.record.view);
  if (doubts.length === 0) return null;
  return (
    <Card icon="warning" title="Vielleicht doppelt erfasst">
      {doubts.map((doubt) => (
        <Question key={doubt.paths.join()} doubt={doubt} {...props} />
      ))}
    </Card>
  );
}
