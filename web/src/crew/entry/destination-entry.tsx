import { useState } from "preact/hooks";
import { device } from "../../device/index.ts";
import { keyOf } from "../../summary/destination-values.ts";
import { Choices, TextField } from "../../ui/index.ts";
import { ANNOUNCED, destinationIn, generalDestinations, goingTo } from "../mission/destination.ts";
import { pathOf } from "../mission/reading.ts";
import { answer } from "../mission/saving.ts";
import type { CodeEntryProps } from "./code-entry.tsx";
import { FactEntry } from "./fact-entry.tsx";
import { Disputes, FieldFrame } from "./field-frame.tsx";

/** More hospitals than this get a search field. */
const MOST_SHOWN = 8;

/** The service's hospitals by name. */
export function DestinationEntry({ mission, field, hideLabel }: CodeEntryProps) {
  const [query, setQuery] = useState("");
  const path = pathOf(mission, field.name);
  const { hospitals } = device().setup.value;
  const general = generalDestinations(mission);
  const destination = destinationIn(mission);
  const chosen = destination && (destination.id ?? destination.number);
  const isGeneral = general.some((answered) => keyOf(answered) === chosen);
  const matching = hospitals
    .filter(({ name }) => name.toLowerCase().includes(query.trim().toLowerCase()))
    .slice(0, MOST_SHOWN);
  const offered = [...matching, ...general];
  const options = offered.map((one) => ({
    value: keyOf(one),
    label: one.id && one.id === chosen ? (destination?.name ?? one.name) : one.name,
  }));
  // It may lie outside the search, or be retired by now.
  if (destination && chosen && options.every(({ value }) => value !== chosen))
    options.splice(matching.length, 0, { value: chosen, label: destination.name });

  const pick = (key: string) => {
    const next = key === chosen ? undefined : offered.find((one) => keyOf(one) === key);
    const values = {
      ...goingTo(mission, next),
      // An announcement was made to one hospital, and does not hold for the next.
      ...(mission.record.value.value(path) !== undefined && { [pathOf(mission, ANNOUNCED)]: null }),
    };
    return answer(mission, values, `Transportziel: ${next?.name ?? "entfernt"}`);
  };
  return (
    <FieldFrame mission={mission} name={field.name} path={path}>
      {hospitals.length > MOST_SHOWN && (
        <TextField label="Klinik suchen" type="search" value={query} onInput={setQuery} />
      )}
      <Choices
        even
        label="Transportziel"
        hideLabel={hideLabel}
        options={options}
        value={chosen}
        onPick={pick}
      />
      {isGeneral ? (
        <FactEntry mission={mission} name="destination-name" />
      ) : (
        <Disputes mission={mission} paths={["patient/destination-name"]} />
      )}
    </FieldFrame>
  );
}
