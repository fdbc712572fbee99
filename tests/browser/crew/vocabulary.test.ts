import assert from "node:assert/strict";
import { test } from "node:test";
import { type Fact, factNamed, findingNamed, VOCABULARY } from "../../../web/src/record/vocabulary.ts";
import { declaring, FURTHER_FACTS } from "../harness/vocabulary.ts";
import { freshMissions } from "./fresh-mission.ts";
import { Tablet } from "./tablet.ts";

const { onMission, stage } = freshMissions();

/** Facts that are entered through another's control, and the test that does so. */
const ENTERED_OTHERWISE = new Map([
  ...["onset", "onset-estimated", "last-seen-well"].map((name) => [name, "onset.test.ts"] as const),
  ...VOCABULARY.facts.flatMap(({ name, site }) => (site ? [[name, "findings.test.ts"] as const] : [])),
  ["sex-diverse", "protocol.test.ts"],
  ["refusal", "outcome.test.ts"],
  ["destination-name", "outcome.test.ts"],
  ["leading-diagnosis", "tap-counts.test.ts"],
  ["clock-ahead", "circumstances.test.ts"],
  ["vehicle-name", "circumstances.test.ts"],
]);

/** Enters a value by the fact's type alone, and gives what must then be stored. */
async function enter(crew: Tablet, fact: Fact): Promise<unknown> {
  const field = crew.field(fact.name);
  const [option] = fact.options;
  if (fact.type === "choice" || fact.type === "flag") {
    await crew.tap(option?.label ?? "nein", field);
    return option?.value ?? false;
  }
  if (fact.type === "instant") {
    await crew.tap(`${fact.label}: Jetzt`, field);
    return NOW;
  }
  const [typed, stored] = fact.type === "number" ? ["7,5", "7.5"] : [`<${fact.name}>`, `<${fact.name}>`];
  await field.getByRole("textbox").fill(typed);
  await field.getByRole("textbox").blur();
  return stored;
}

const NOW = "2026-03-10T10:00:00+01:00";

async function assertEnterable(crew: Tablet, facts: readonly Fact[]) {
  const expected = new Map<string, unknown>();
  const stepOf = (fact: Fact) => fact.step ?? (fact.told_by ? "patient" : "felder");
  for (const step of new Set(facts.map(stepOf))) {
    await crew.open(crew.recordId, step);
    if (step === "felder") await crew.main.getByText("Angaben außerhalb des Registers").click();
    for (const fact of facts.filter((one) => stepOf(one) === step))
      expected.set(
        `${fact.scope === "unit" ? "unit/rtw-1" : "patient"}/${fact.name}`,
        await enter(crew, fact),
      );
  }
  const stored = await crew.stored();
  assert.deepEqual(new Map([...expected.keys()].map((path) => [path, stored.get(path)])), expected);
}

test("every declared fact can be entered, on its step if it has one", async () => {
  const rtw = await onMission({ clock: NOW });
  await rtw.open(rtw.recordId, "felder");
  await rtw.main.getByText("Angaben außerhalb des Registers").waitFor();
  for (const { name } of VOCABULARY.facts.filter(({ mind }) => mind))
    assert.ok(await rtw.field(name).count(), `${name} has no control.`);

  await rtw.step("Übergabe");
  await rtw.choose("RDVersorgung", "Transport ohne Notarzt");
  const own = VOCABULARY.facts.filter(
    ({ name, mind, rank }) => !mind && rank !== "internal" && !ENTERED_OTHERWISE.has(name),
  );
  await assertEnterable(rtw, own);
});

test("every declared finding is in the findings sheet, and every topic among the notes", async () => {
  const rtw = await onMission();
  await rtw.quick("Befund");
  await rtw.tap("aus Teilen");
  await rtw.tap("je Seite");
  // One that is also a fact is asked as that.
  for (const { name, label } of VOCABULARY.findings.filter((finding) => !factNamed(finding.name))) {
    const control = rtw.field(name, rtw.sheet).or(rtw.sheet.getByRole("group", { name: label }));
    assert.ok(await control.count(), `${name} has no control.`);
  }
  await rtw.tap("Schließen", rtw.sheet);
  for (const { label } of VOCABULARY.topics) {
    await rtw.quick("Notiz");
    await rtw.sheet.getByRole("textbox", { name: "Text" }).fill(label);
    await rtw.tap(label, rtw.sheet);
    await rtw.save();
  }
  const notes = (await rtw.storedEvents()).map(({ topic, text }) => [topic, text] as const);
  assert.deepEqual(new Map(notes), new Map(VOCABULARY.topics.map(({ name, label }) => [name, label])));
});

test("a fact of any type, a finding and a topic that are only declared can be entered", async () => {
  const finding = (like: string, more: Partial<Fact>) => ({ ...findingNamed(like), ...more });
  const prepare = declaring({
    facts: FURTHER_FACTS,
    findings: [
      finding("diastolic-pressure", {
        name: "lactate",
        label: "Laktat",
        unit: "mmol/l",
        possible: [0, 30],
        plausible: null,
      }),
      finding("airway", {
        name: "bleeding",
        label: "Blutung",
        group: "x",
        options: [{ value: "stopped", label: "steht" }],
      }),
    ],
    topics: [
      {
        ...VOCABULARY.topics.find(({ name }) => name === "medication"),
        name: "meal",
        label: "Letzte Mahlzeit",
      },
    ],
  });
  const rtw = await (
    await Tablet.of(stage(), "rtw-1", { serviceWorkers: "block", clock: NOW, prepare })
  ).start();
  await assertEnterable(rtw, FURTHER_FACTS);

  await rtw.step("Patient");
  await rtw.tap("Letzte Mahlzeit: keine");
  await rtw.quick("Befund");
  await rtw.tap(/^Laktat/, rtw.sheet);
  await rtw.keys("12,4");
  await rtw.tap("steht", rtw.sheet);
  await rtw.save();
  const events = await rtw.storedEvents();
  assert.ok(events.some(({ topic }) => topic === "meal"));
  assert.deepEqual(events.find(({ kind }) => kind === "findings")?.["values"], {
    lactate: "12.4",
    bleeding: "stopped",
  });
});

test("infection risk, anticoagulation and limits are entered like allergies, and a 'none' can be overtaken", async () => {
  const rtw = await onMission();
  await rtw.step("Patient");
  const topic = (name: string) => rtw.main.locator(`[data-topic="${name}"]`);
  for (const { name, label } of VOCABULARY.topics.filter(({ alert }) => alert)) {
    await topic(name).getByText("nicht erfasst").waitFor();
    await rtw.tap(`${label}: keine`);
    await topic(name).getByText("keine bekannt").waitFor();
  }
  await rtw.tap("Antikoagulation ergänzen");
  await rtw.sheet.getByRole("textbox", { name: "Text" }).fill("Apixaban");
  await rtw.save();
  await rtw.button(/^keine bekannt.*überholt$/, topic("anticoagulation")).waitFor();
  assert.doesNotMatch(await topic("allergies").innerText(), /überholt/);
});
