/** What the web app's record code does beyond the projection, which the differential test covers. */

import assert from "node:assert/strict";
import { test } from "node:test";
import { missingClockError } from "../../web/src/device/missions/master-data.ts";
import {
  CareRecord,
  describeValue,
  entryJson,
  limitsOf,
  newEntryId,
  Rules,
  valueProblem,
} from "../../web/src/record/index.ts";
import { generateRecords } from "./generated-records.ts";

const rulebook = await generateRecords(0, 0);
const rules = new Rules(rulebook, "sqr-bw", "Europe/Berlin");

const stored = (
  id: string,
  path: string,
  value: unknown,
  entered = "",
  replaces: string[] = [],
): [string, string] => [id, entryJson({ path, value, unit: "rtw-1", staff: "s-1", entered, replaces })];

test("a note cut in the middle of an emoji stays readable", () => {
  const note = { kind: "note", at: "2026-03-10T10:00:00+01:00", text: "🚑 Sturz 🚑".slice(0, -1) };
  const record = CareRecord.from([stored(newEntryId(), "event/n", note)]);
  assert.deepEqual(record.unreadable, []);
  assert.deepEqual(record.value("event/n"), { ...note, text: "🚑 Sturz \uFFFD" });
});

test("a path's history runs by the time of writing, whatever the ids and offsets", () => {
  const record = CareRecord.from([
    stored("a", "patient/Alter", "040:00", "2026-10-25T02:05:00+01:00", ["b"]),
    stored("b", "patient/Alter", "030:00", "2026-10-25T02:55:00+02:00"),
  ]);
  assert.deepEqual(
    record.history("patient/Alter").map(({ id }) => id),
    ["b", "a"],
  );
  assert.equal(record.filter(({ id }) => id === "b").text("patient/Alter"), "030:00");
});

test("values are described in the crew's words", () => {
  const cases = [
    ["Geschlecht", "02", "weiblich"],
    ["Temperatur", "36.8", "36,8 °C"],
    ["Temperatur", "-1", "nicht gemessen"],
    ["SystolischerBlutdruck", "999", "nicht messbar"],
    ["Herzfrequenz1", "800", "800 /min"],
    ["Medikament", "morphin", "Morphin"],
    ["Geburtsdatum", "1961-04-17", "17.04.1961"],
    ["Alter", "001:01", "1 Jahr, 1 Monat"],
    ["ZeitAlarm", "2025-12-31T23:05:00Z", "01.01.2026, 00:05"],
    ["family-name", "Erfunden", "Erfunden"],
  ] as const;
  for (const [name, text, words] of cases) assert.equal(describeValue(rules, name, text), words);
});

test("limits and hints follow the profile", () => {
  const base = new Rules(rulebook, "base", "Europe/Berlin");
  assert.deepEqual(
    [limitsOf(rules, "Blutzuckerwert")?.max, limitsOf(base, "Blutzuckerwert")?.max],
    [900, 600],
  );
  assert.equal(valueProblem(rules, "Blutzuckerwert", "700"), undefined);
  assert.match(valueProblem(base, "Blutzuckerwert", "700") ?? "", /Blutzucker.*700.*0 bis 600/);
});

test("a clock that is set only roughly does not hide how wrong it was", () => {
  const entry = { path: "unit/rtw-1/clock-ahead", value: "86400", unit: "rtw-1" };
  const record = CareRecord.from([["a", JSON.stringify(entry)]]);
  assert.deepEqual(missingClockError(record, "rtw-1", 180_000), {});
  assert.deepEqual(missingClockError(CareRecord.from(), "rtw-1", 180_000), { [entry.path]: "180" });
});
