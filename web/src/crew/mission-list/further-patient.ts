import type { Mission, Values } from "../../device/index.ts";

/** What all patients of one order have in common: the alarm, the way there, and the place. */
const OF_THE_UNIT = [
  "mission-number",
  "keyword",
  "keyword-label",
  "address",
  "alarm-text",
  "ZeitAlarm",
  "ZeitAusruecken",
  "ZeitAnkunftEinsatzort",
];
const OF_THE_SCENE = ["Einsatzort", "Postleitzahl", "Gemeindekennzahl", "EinsatzArt", "scene-address"];

const KEY = "Primaerschluessel";

const textOf = ({ record, unit }: Mission, name: string) => record.value.textFor(unit, name);

/** The order number without the suffix that tells its patients apart. */
const orderOf = (mission: Mission) => textOf(mission, KEY)?.replace(/-\d\d$/, "");

/** The missions that belong to the same order as this one, itself included, oldest first. */
export function patientsOfOrder(mission: Mission, all: readonly Mission[]): Mission[] {
  const marks = (of: Mission) => [orderOf(of), textOf(of, "mission-number"), textOf(of, "ZeitAlarm")];
  const own = marks(mission);
  const isSameOrder = (other: Mission) => {
    const theirs = marks(other);
    const decisive = own.findIndex((mark, index) => mark !== undefined && theirs[index] !== undefined);
    return decisive >= 0 && own[decisive] === theirs[decisive];
  };
  return all
    .filter((other) => other === mission || isSameOrder(other))
    .sort((a, b) => a.startedAt - b.startedAt);
}

/** What the record of a further patient at the same scene begins with. Nothing about the first patient goes along. */
export function furtherPatient(mission: Mission, all: readonly Mission[]): Values {
  const own = (name: string) => `unit/${mission.unit}/${name}`;
  const values: Record<string, string | undefined> = {};
  for (const name of OF_THE_UNIT) values[own(name)] = textOf(mission, name);
  for (const name of OF_THE_SCENE) values[`patient/${name}`] = textOf(mission, name);
  const order = orderOf(mission);
  if (order) {
    const suffixes = patientsOfOrder(mission, all).map((other) =>
      Number(/-(\d\d)$/.exec(textOf(other, KEY) ?? "")?.[1] ?? 0),
    );
    values[own(KEY)] = `${order}-${String(Math.max(...suffixes) + 1).padStart(2, "0")}`;
  }
  return values;
}
