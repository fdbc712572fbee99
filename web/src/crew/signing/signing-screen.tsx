import { useLayoutEffect, useRef } from "preact/hooks";
import { device, type Mission } from "../../device/index.ts";
import { readDose } from "../../summary/dose.ts";
import { courseOf, countingEvents } from "../../summary/course.ts";
import { doubtsOf, unsettledOf } from "../../summary/index.ts";
import { partsOf } from "../../summary/path-wording.ts";
import { errorsOf, type Finding, type UnitAssessment, warningsOf } from "../../record/index.ts";
import { Banner, Button, Card, ListRow, Loading } from "../../ui/index.ts";
import { ConflictList } from "../conflicts/conflict-list.tsx";
import { Doubts } from "../conflicts/doubt-card.tsx";
import { isOnlyTold, UnsettledNotices } from "../conflicts/unsettled-notices.tsx";
import { MissingList } from "../entry/missing-list.tsx";
import { intents } from "../mission/intents.ts";
import { EventList } from "../timeline/event-list.tsx";
import { viewOf } from "../mission/view.ts";
import { Changes } from "./changes.tsx";
import { DataSet, Defaults, PickedFindings } from "./data-set.tsx";
import { NextSteps, OtherSignatures, SignatureBanner } from "./progress.tsx";
import { type SignatureState, signatureStateOf } from "./signature-state.ts";
import "./signing.css";

interface Props {
  mission: Mission;
  own: UnitAssessment;
}

function Warnings({ mission, own }: Props) {
  const warnings = warningsOf(own);
  if (warnings.length === 0) return null;
  return (
    <Card title="Hinweise" icon="warning">
      <p class="muted">Wer unterschreibt, bestätigt, dass das so stimmt.</p>
      <ul class="list">
        {warnings.map(({ rule, name, message, remedy, path }) => (
          <ListRow
            key={`${rule} ${name} ${path}`}
            title={message}
            detail={remedy}
            onClick={() => intents.goToField(mission, path ?? name)}
          />
        ))}
      </ul>
    </Card>
  );
}

/** The server's verdict is final: it may find an error that this device cannot see. */
function ServerErrors({ mission, own }: Props) {
  const reported = mission.status.value?.units.find(({ id }) => id === own.unit) ?? { findings: [] };
  const known = (error: Finding) =>
    own.findings.some(({ rule, name }) => rule === error.rule && name === error.name);
  const errors = errorsOf(reported).filter((error) => !known(error));
  return errors.map(({ rule, name, message, path }) => (
    <Banner
      key={`${rule} ${name}`}
      tone="danger"
      title="So kann der Einsatz nicht abgeschlossen werden"
      action={<Button onClick={() => intents.goToField(mission, path ?? name)}>Ändern</Button>}
    >
      {message}
    </Banner>
  ));
}

function EventsToCheck({ mission, own }: Props) {
  const { record, rules } = viewOf(mission);
  const late = courseOf(record).filter(({ path }) => own.late_events.includes(partsOf(path).name));
  const withoutDose = countingEvents(record, "drug").filter(
    ({ state, event }) => state === "valid" && !readDose(event),
  );
  const { handover, after_handover_minutes } = rules.rulebook.projection;
  const handedOver = handover !== null && own.fields[rules.fieldAt(handover).name] !== undefined;
  return (
    <>
      {withoutDose.length > 0 && (
        <Card title="Gaben ohne Dosis" icon="drug">
          <EventList mission={mission} items={withoutDose} />
        </Card>
      )}
      {late.length > 0 && (
        <Card title={handedOver ? "Eigene Einträge nach der Übergabe" : "Einträge ohne Patient"} icon="clock">
          <p class="muted">
            {handedOver
              ? `Sie liegen mehr als ${after_handover_minutes} Minuten nach der Übergabe und zählen nicht für den eigenen Datensatz. Stimmt ihre Zeit?`
              : "Der Einsatz ist als einer ohne Patient erfasst. Diese Einträge zählen deshalb nicht für den eigenen Datensatz."}
          </p>
          <EventList mission={mission} items={late} />
        </Card>
      )}
    </>
  );
}

function SignBar({ mission, own, signing }: Props & { signing: SignatureState }) {
  const view = viewOf(mission);
  const { record } = view;
  const disputes = record.conflicts.filter(({ path }) => (partsOf(path).unit ?? own.unit) === own.unit);
  const open = errorsOf(own).length + disputes.length;
  const warnings =
    warningsOf(own).length + doubtsOf(view).length + unsettledOf(view).filter(isOnlyTold).length;
  const accepted =
    warnings === 0 ? "" : warnings === 1 ? ", mit einem Hinweis" : `, mit ${warnings} Hinweisen`;
  // What is signed is what this render showed, whatever arrives between it and the tap.
  const sign = () => mission.sign({ seen: record.entries });
  return (
    <div class={open > 0 ? "sign-bar" : "sign-bar ready"}>
      <p class="small">
        {open > 0
          ? `Vor der Unterschrift ${open === 1 ? "ist ein Punkt" : `sind ${open} Punkte`} zu klären.`
          : `Als ${device().staff.value.name}${accepted}`}
      </p>
      <Button variant="primary" large icon="signature" disabled={open > 0} onClick={sign}>
        {signing.kind === "unsigned" ? "Unterschreiben" : "Erneut unterschreiben"}
      </Button>
    </div>
  );
}

/** What the unit is about to sign, or what has changed since it did, and the one tap that signs. */
export function SigningScreen({ mission }: { mission: Mission }) {
  const view = viewOf(mission);
  const own = mission.assessment.value.units.find(({ unit }) => unit === mission.unit);
  const signing = signatureStateOf(mission);
  const isSigned =
    signing.kind === "waiting" || signing.kind === "confirmed" || signing.kind === "unconfirmed";
  const top = useRef<HTMLDivElement>(null);
  const wasSigned = useRef(isSigned);
  // The button is at the bottom, and its answer at the top.
  useLayoutEffect(() => {
    if (isSigned && !wasSigned.current) {
      top.current?.focus({ preventScroll: true });
      scrollTo(0, 0);
    }
    wasSigned.current = isSigned;
  }, [isSigned]);
  if (!own) return <Loading />;

  const change = signing.kind === "outdated" ? signing.change : undefined;
  const whole = (
    <div class="columns">
      <div class="stack signing-column">
        <PickedFindings mission={mission} own={own} />
        <Defaults mission={mission} own={own} />
      </div>
      <DataSet mission={mission} own={own} />
    </div>
  );
  return (
    <div class="stack" ref={top} tabIndex={-1} data-signature={signing.kind}>
      <SignatureBanner mission={mission} signing={signing} />
      {signing.kind === "confirmed" && <ServerErrors mission={mission} own={own} />}
      {isSigned && <NextSteps mission={mission} />}
      <ConflictList mission={mission} />
      {(!isSigned || errorsOf(own).length > 0) && <MissingList mission={mission} />}
      <Doubts mission={mission} />
      <UnsettledNotices mission={mission} atOnce />
      {change && (
        <Card title="Das hat sich geändert" icon="edit">
          <Changes view={view} {...change} />
        </Card>
      )}
      {!isSigned && <Warnings mission={mission} own={own} />}
      {!isSigned && <EventsToCheck mission={mission} own={own} />}
      {isSigned && <OtherSignatures mission={mission} />}
      {isSigned || change ? (
        <details>
          <summary>Ganzen Datensatz zeigen</summary>
          {whole}
        </details>
      ) : (
        whole
      )}
      {!isSigned && <OtherSignatures mission={mission} />}
      {!isSigned && <SignBar mission={mission} own={own} signing={signing} />}
      {signing.kind === "unconfirmed" && (
        <Button variant="quiet" onClick={() => mission.sign()}>
          Unterschrift noch einmal senden
        </Button>
      )}
    </div>
  );
}
