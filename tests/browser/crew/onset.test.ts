import assert from "node:assert/strict";
import { test } from "node:test";
import { inspect } from "../dispatch/steps.ts";
import { randomCode, reconnect, ScriptedDevice, untilSynced } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";
import { Tablet } from "./tablet.ts";

const { onMission, stage } = freshMissions();
const at = (time: string) => `2026-03-10T${time}:00+01:00`;

async function onsetOf(crew: Tablet) {
  const stored = [...(await crew.stored())].filter(([path]) => /Symptombeginn|onset|last-seen/.test(path));
  return Object.fromEntries(stored.map(([path, value]) => [path.slice("patient/".length), value]));
}

test("an onset is exact, estimated, unknown, over 24 hours or last seen well, and each answer replaces the others", async () => {
  const rtw = await onMission({ clock: at("10:00") });
  await rtw.step("Patient");
  await rtw.choose("Symptombeginn", "Uhrzeit");
  await rtw.save("vor 30 min");
  const timed = { Symptombeginn: at("09:30"), SymptombeginnVor24h: "02" };
  assert.deepEqual(await onsetOf(rtw), { ...timed, "onset-estimated": at("09:30") });
  await rtw.button("ca. 09:30").waitFor();
  await rtw.choose("Symptombeginn", "geschätzt");
  assert.deepEqual(await onsetOf(rtw), timed);

  await rtw.choose("Symptombeginn", "unbekannt");
  assert.deepEqual(await onsetOf(rtw), { SymptombeginnVor24h: "01", onset: "unknown" });
  await rtw.choose("Symptombeginn", "zuletzt gesund gesehen");
  await rtw.keys("2230");
  await rtw.save(/22:30 übernehmen$/);
  assert.deepEqual(await onsetOf(rtw), {
    SymptombeginnVor24h: "01",
    onset: "last-seen-well",
    "last-seen-well": "2026-03-09T22:30:00+01:00",
  });
  await inspect(rtw.page, "onset");
  await rtw.choose("Symptombeginn", "über 24 h");
  assert.deepEqual(await onsetOf(rtw), { SymptombeginnVor24h: "01", onset: "over-24h" });

  await rtw.choose("Symptombeginn", "Uhrzeit");
  await rtw.keys("930");
  await rtw.save("09:30 übernehmen");
  assert.deepEqual(await onsetOf(rtw), timed);
});

test("the first release's answer stays 'over 24 hours or unknown', and a time beside it is not shown", async () => {
  const old = new ScriptedDevice(stage().server, "rtw-1", randomCode()).write({
    "unit/rtw-1/ZeitAlarm": at("10:00"),
    "patient/SymptombeginnVor24h": "01",
    "patient/Symptombeginn": at("09:30"),
  });
  const id = await old.sync();
  const rtw = await (await Tablet.of(stage(), "rtw-1", { serviceWorkers: "block" })).open(id, "patient");
  const field = rtw.field("Symptombeginn");
  await field.getByText("Bisher: vor über 24 Stunden oder unbekannt").waitFor();
  assert.equal(await field.locator('[aria-pressed="true"]').count(), 0);
  assert.doesNotMatch(await field.innerText(), /09:30/);
});

test("two crews' answers on the onset need no decision if they agree, and one if they differ", async () => {
  const crews = await Promise.all(
    ["rtw-1", "nef-1"].map((unit) =>
      Tablet.of(stage(), unit, { serviceWorkers: "block", clock: at("10:00") }),
    ),
  );
  for (const [answers, decisions] of [
    [[["unbekannt"], ["unbekannt"]], 0],
    [
      [
        ["Uhrzeit", "vor 30 min"],
        ["Uhrzeit", "vor 1 h"],
      ],
      1,
    ],
    [
      [
        ["Uhrzeit", "vor 30 min"],
        ["zuletzt gesund gesehen", "vor 2 h"],
      ],
      1,
    ],
    [[["unbekannt"], ["zuletzt gesund gesehen", "vor 2 h"]], 1],
  ] as const) {
    const code = randomCode();
    let id = "";
    for (const unit of ["rtw-1", "nef-1"]) id = await new ScriptedDevice(stage().server, unit, code).sync();
    for (const [index, crew] of crews.entries()) {
      await crew.open(id, "patient");
      await crew.button("Uhrzeit").waitFor();
      await untilSynced(crew.page);
      crew.seat.network.cut();
      for (const answer of answers[index] ?? []) await crew.tap(answer);
      await crew.field("Symptombeginn").locator('[aria-pressed="true"]').first().waitFor();
    }
    for (const crew of crews) await reconnect(crew.seat).then(() => untilSynced(crew.page));
    const { conflicts } = await stage().server.call<{ conflicts: unknown[] }>(
      "office",
      "GET",
      `/records/${id}`,
    );
    assert.equal(conflicts.length, decisions, answers.join(" and "));
    if (decisions === 0) continue;
    const sides = await crews[1]?.main.locator(".conflict-value").allInnerTexts();
    assert.equal(new Set(sides).size, 2, "the two sides read differently");
  }
});
