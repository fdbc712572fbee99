import { useState } from "preact/hooks";
import { device } from "../../device/index.ts";
import { Choices, TextField } from "../../ui/index.ts";
import type { CodeEntryProps } from "./code-entry.tsx";
import { ExtraEntry } from "./extra-entry.tsx";
import { FieldFrame } from "./field-frame.tsx";
import { optionsOf } from "./folded-choices.tsx";
import { entered, pathOf } from "../mission/reading.ts";
import { answer } from "../mission/saving.ts";

const ANNOUNCED = "AnmeldungPatient";
const NAME_PATH = "patient/destination-name";
/** More hospitals than this get a search field. */
const MOST_SHOWN = 8;

/** The service's hospitals by name. The registry's number is what is stored. */
export function DestinationEntry({ mission, field, hideLabel }: CodeEntryProps) {
  const [query, setQuery] = useState("");
  const path = pathOf(mission, field.name);
  const [number, name] = [entered(mission, field.name), mission.record.value.text(NAME_PATH)];
  const general = optionsOf(field).map(({ value, label }) => ({
    value,
    label,
    number: value,
    name: undefined,
  }));
  const isGeneral = (code: string | undefined) => general.some(({ value }) => value === code);
  // Hospitals outside the registry's list share one number, so their name tells them apart.
  const hospitals = device().setup.value.hospitals.map((hospital) => ({
    value: hospital.id,
    label: hospital.name,
    number: hospital.nummer_zk,
    name: isGeneral(hospital.nummer_zk) ? hospital.name : undefined,
  }));
  const hospital = hospitals.find(
    (candidate) => candidate.number === number && (candidate.name ?? name) === name,
  );
  const matching = hospitals
    .filter(({ label }) => label.toLowerCase().includes(query.trim().toLowerCase()))
    .slice(0, MOST_SHOWN);
  const unlisted =
    number && !hospital && !isGeneral(number)
      ? [{ value: number, label: `Klinik ${number}`, number, name: undefined }]
      : [];
  const options = [...new Set([...matching, ...(hospital ? [hospital] : []), ...unlisted, ...general])];
  const chosen = hospital?.value ?? number;

  const pick = (value: string) => {
    const option = value === chosen ? undefined : options.find((candidate) => candidate.value === value);
    const values = {
      [path]: option?.number ?? null,
      ...(option?.name !== name && { [NAME_PATH]: option?.name ?? null }),
      // An announcement was made to one hospital, and does not hold for the next.
      ...(number !== undefined &&
        entered(mission, ANNOUNCED) !== undefined && { [pathOf(mission, ANNOUNCED)]: null }),
    };
    return answer(mission, values, `Transportziel: ${option?.label ?? "entfernt"}`);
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
      {!hospital && isGeneral(number) && <ExtraEntry mission={mission} name="destination-name" />}
    </FieldFrame>
  );
}
