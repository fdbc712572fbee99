import { useRef, useState } from "preact/hooks";
import { api, fieldError, FormSheet, timeZone } from "../account/index.ts";
import { isProblem } from "../api/index.ts";
import { AlarmField } from "../alarm/alarm-field.tsx";
import { readAlarm } from "../alarm/reader/alarm-reader.ts";
import type { DispatchMission } from "../generated/DispatchMission.ts";
import { toInstant } from "../time/index.ts";
import { TextArea, TextField } from "../ui/index.ts";
import { announce, incidentPath, type Reference } from "./requests.ts";
import { requireInstant, TimeField, typedInstant } from "./time-field.tsx";

interface IncidentFormProps {
  reference: Reference;
  /** The incident to correct. */
  incident?: DispatchMission;
  onClose: () => void;
}

/** The route replaces an incident that has the number, so a typing error must not get that far. */
async function refuseIfTaken(number: string): Promise<void> {
  try {
    await api.get(incidentPath(number));
  } catch (failure) {
    if (isProblem(failure, "unknown-mission")) return;
    throw failure;
  }
  throw new Error(`Den Einsatz ${number} gibt es schon.`);
}

export function IncidentForm({ reference, incident, onClose }: IncidentFormProps) {
  const given = incident?.announcement;
  const [keyword, setKeyword] = useState(given?.keyword ?? "");
  const [typedNumber, setNumber] = useState(incident?.number);
  const [call, setCall] = useState(() => typedInstant(given?.called_at ?? toInstant(Date.now(), timeZone())));
  const [texts, setTexts] = useState({
    address: given?.address ?? "",
    postcode: given?.postcode ?? "",
    destination: given?.destination ?? "",
    text: given?.text ?? "",
  });
  const claimed = useRef(incident?.number);
  const alarm = readAlarm(reference.catalogues, keyword);
  const number = (typedNumber ?? alarm?.event_number ?? "").trim();

  const submit = async () => {
    const called_at = requireInstant(call);
    if (number === "") throw new Error("Bitte die Einsatznummer eingeben.");
    if (claimed.current !== number) await refuseIfTaken(number);
    claimed.current = number;
    await announce(number, { keyword, called_at, ...texts });
    onClose();
  };
  return (
    <FormSheet
      title={incident ? `Einsatz ${incident.number} ändern` : "Neuer Einsatz"}
      submit={incident ? "Speichern" : "Einsatz anlegen"}
      wide
      onSubmit={submit}
      onClose={onClose}
    >
      {(failure) => {
        const bind = (field: keyof typeof texts) => ({
          value: texts[field],
          error: fieldError(failure, field),
          onInput: (value: string) => setTexts((old) => ({ ...old, [field]: value })),
        });
        return (
          <>
            <AlarmField
              catalogues={reference.catalogues}
              value={keyword}
              error={fieldError(failure, "keyword")}
              onInput={setKeyword}
              autofocus
            />
            <div class="columns dispatch-fields">
              <TextField
                label="Einsatznummer"
                required
                disabled={incident !== undefined}
                value={typedNumber ?? number}
                error={fieldError(failure, "number")}
                onInput={setNumber}
              />
              <TimeField
                label="Zeit des Notrufs"
                near={given?.called_at ?? Date.now()}
                expect={given ? undefined : "past"}
                value={call}
                error={fieldError(failure, "called_at")}
                onChange={setCall}
              />
              <TextField label="Postleitzahl" inputMode="numeric" {...bind("postcode")} />
            </div>
            <TextField label="Einsatzadresse" placeholder={alarm?.address} {...bind("address")} />
            <TextField
              label="Ziel (bei Verlegung)"
              placeholder={alarm?.destination}
              {...bind("destination")}
            />
            <TextArea label="Meldung" rows={2} {...bind("text")} />
          </>
        );
      }}
    </FormSheet>
  );
}
