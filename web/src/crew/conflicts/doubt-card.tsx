import type { Mission } from "../../device/index.ts";
import type { Doubt } from "../../generated/Doubt.ts";
import { questionOf } from "../../report/doubt-question.ts";
import { doubtsOf, settleAsOne, settleAsSeparate } from "../../summary/index.ts";
import { Button } from "../../ui/index.ts";
import { save } from "../mission/saving.ts";
import { viewOf } from "../mission/view.ts";
import "./conflicts.css";

function DoubtCard({ mission, doubt }: { mission: Mission; doubt: Doubt }) {
  const view = viewOf(mission);
  const { subject, question, one, separate } = questionOf(view, doubt);
  const answer = (label: string, settle: typeof settleAsOne) => (
    <Button onClick={() => save(mission, settle(view.record, doubt), `${subject}: „${label}“ bestätigt`)}>
      {label}
    </Button>
  );
  return (
    <div class="conflict doubt" role="group" aria-label={question}>
      <div>
        <strong>{question}</strong>
        <p class="small">{doubt.text}</p>
      </div>
      <div class="conflict-sides">
        {answer(one, settleAsOne)}
        {answer(separate, settleAsSeparate)}
      </div>
    </div>
  );
}

/** Asks about each event that may have been written twice: about all, or those that concern `path`. */
export function Doubts({ mission, path }: { mission: Mission; path?: string }) {
  const doubts = doubtsOf(viewOf(mission)).filter(({ paths }) => !path || paths.includes(path));
  if (doubts.length === 0) return null;
  return (
    <div class="stack tight">
      {doubts.map((doubt) => (
        <DoubtCard key={doubt.paths.join()} mission={mission} doubt={doubt} />
      ))}
    </div>
  );
}
