import { useState } from "preact/hooks";
import { fieldError, FormSheet, timeZone } from "../account/index.ts";
import type { DispatchMission } from "../generated/DispatchMission.ts";
import type { DispatchPatient } from "../generated/DispatchPatient.ts";
import type { TelephoneCprQuestion } from "../generated/TelephoneCprQuestion.ts";
import { formatClock } from "../time/index.ts";
import { Checkbox, Choices, TextField } from "../ui/index.ts";
import { reportTelephoneCpr } from "./requests.ts";

interface TelephoneCprFormProps {
  questions: TelephoneCprQuestion[];
  incident: DispatchMission;
  patient: DispatchPatient;
  onClose: () => void;
}

/** Drawn from the module's rulebook. The server checks the answers. */
export function TelephoneCprForm({ questions, incident, patient, onClose }: TelephoneCprFormProps) {
  const [answers, setAnswers] = useState(patient.telephone_cpr);
  const shown = questions.filter(({ applies }) => !applies || answers[applies[0]] === applies[1]);
  const submit = async () => {
    const given = Object.fromEntries(shown.map(({ name }) => [name, answers[name] ?? ""]));
    await reportTelephoneCpr(incident.number, patient.number, given);
    onClose();
  };
  return (
    <FormSheet title="Telefonreanimation" submit="Speichern" wide onSubmit={submit} onClose={onClose}>
      {(failure) => (
        <>
          <p class="muted">
            Einsatz {incident.number}, Notruf um {formatClock(incident.announcement.called_at, timeZone())}
          </p>
          <div class="columns">
            {shown.map((field) => (
              <Question
                key={field.name}
                field={field}
                answer={answers[field.name] ?? ""}
                error={fieldError(failure, field.name)}
                onAnswer={(answer) => setAnswers((old) => ({ ...old, [field.name]: answer }))}
              />
            ))}
          </div>
        </>
      )}
    </FormSheet>
  );
}

interface QuestionProps {
  field: TelephoneCprQuestion;
  answer: string;
  error: string | undefined;
  onAnswer: (answer: string) => void;
}

function Question({
  field: { label, help, mandatory, is_time, codes },
  answer,
  error,
  onAnswer,
}: QuestionProps) {
  if (is_time) {
    const unknownCode = codes[0]?.[0] ?? "";
    const unknown = answer === unknownCode;
    return (
      <div class="stack tight">
        <TextField
          label={label}
          hint={help}
          error={error}
          placeholder="HH:MM"
          inputMode="numeric"
          disabled={unknown}
          value={answer}
          onInput={onAnswer}
        />
        <Checkbox checked={unknown} onChange={(checked) => onAnswer(checked ? unknownCode : "")}>
          Uhrzeit nicht bekannt
        </Checkbox>
      </div>
    );
  }
  return (
    <div class="field">
      <Choices
        label={mandatory ? `${label} (Pflichtfeld)` : label}
        options={codes.map(([value, text]) => ({ value, label: text }))}
        value={answer}
        onPick={(code) => onAnswer(code === answer && !mandatory ? "" : code)}
      />
      <p class="field-hint">{help}</p>
    </div>
  );
}
