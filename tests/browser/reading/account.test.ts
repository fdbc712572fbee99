/** The tablet and the paper tell the receiving physician the same, and no more than the crews said. */

import assert from "node:assert/strict";
import { after, afterEach, before, test } from "node:test";
import type { Page } from "playwright-core";
import { PHONE, Stage, TABLET, TABLET_UPRIGHT } from "../harness/index.ts";
import { polytrauma, strokeOnWaking, twoArrests } from "./patients.ts";
import {
  assertSays,
  assertUsable,
  at,
  button,
  card,
  cpr,
  drug,
  findings,
  goTo,
  note,
  openAt,
  section,
  twoCrews,
  wholeProtocol,
  words,
} from "./records.ts";
import { assertWholeWords } from "./whole-words.ts";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.clear());
after(() => stage.close());

const READERS = { zusammenfassung: ".handover", protokoll: ".protocol" };

/** On the handover screen and on paper, each section comes to say what is expected of it. */
async function assertTold(page: Page, id: string, expected: Record<string, RegExp>) {
  for (const [step, sheet] of Object.entries(READERS)) {
    await goTo(page, id, step);
    await page.locator(sheet).waitFor();
    for (const [name, pattern] of Object.entries(expected)) await assertSays(section(page, name), pattern);
  }
}

test("a stroke on waking has an unknown onset, and its allergy overtakes the earlier negation", async () => {
  const { id, rtw, sync } = await strokeOnWaking(stage);
  const { page } = await openAt(stage, "nef-1", id, "befunde", { viewport: PHONE });
  await assertSays(page.locator(".allergies"), /^Allergien: Metamizol \(Agranulozytose\)( |$)(?!.*keine)/);
  await assertWholeWords(page, "header");
  await assertTold(page, id, {
    allergies: /^Allergien .*Metamizol \(Agranulozytose\).* keine bekannt .*überholt/,
    infection: /nicht erfasst$/,
    anticoagulation: /Apixaban/,
    limits: /nicht erfasst$/,
    event: /Symptombeginn unbekannt, zuletzt gesund gesehen 09\.03\. 22:30/,
  });
  assert.match(
    await words(page.locator(".protocol-head")),
    /Rettungsdienst Musterkreis · Notarztstandort Klinikum · Rettungswache Nord/,
  );
  const order = await page
    .locator("[data-section]")
    .evaluateAll((all) => all.map((one) => one.getAttribute("data-section")));
  assert.deepEqual(order.slice(0, 6), [
    "allergies",
    "infection",
    "anticoagulation",
    "limits",
    "identity",
    "event",
  ]);
  await page.setViewportSize(TABLET);
  const [history, sheet] = [
    await section(page, "history").boundingBox(),
    await page.locator(".alerts").boundingBox(),
  ];
  assert.equal(history?.width, sheet?.width);

  rtw.write({ "patient/onset": "over-24h", "patient/Symptombeginn": at("06:00") });
  await sync();
  await assertTold(page, id, { event: /Symptombeginn vor über 24 Stunden(?!.*(unbekannt|gesund|06:00))/ });
  // The first release stores no more than this.
  rtw.write({ "patient/onset": null });
  await sync();
  await assertTold(page, id, { event: /Symptombeginn vor über 24 Stunden oder unbekannt/ });
});

test("a typed negation raises no alarm, and long alerts are shown whole on a phone", async () => {
  const { id, rtw, sync } = await twoCrews(stage);
  const { page } = await openAt(stage, "nef-1", id, "befunde", { viewport: PHONE });
  const banner = page.locator(".allergies p").first();
  await assertSays(banner, /^Allergien: nicht erfasst$/);
  rtw.write({ "event/none": note("10:03", "Keine", "allergies") });
  await sync();
  await assertSays(banner, /^Allergien: keine/i);
  assert.equal(await banner.getAttribute("class"), null);

  const many = "Penicillin, Cephalosporine, Röntgenkontrastmittel, Hydroxyethylstärke, Metamizol";
  rtw.write({ "event/many": note("10:05", many, "allergies") });
  await sync();
  await assertSays(page.locator(".allergies .warns").first(), new RegExp(`^Allergien: ${many}$`));
  await assertWholeWords(page, "header");
  await assertTold(page, id, { allergies: new RegExp(many) });
  await assertWholeWords(page);
});

test("a usual mission's handover fits on one tablet screen", async () => {
  const missions = [await wholeProtocol(stage), await strokeOnWaking(stage)];
  const { page } = await openAt(stage, "nef-1", missions[0].id, "zusammenfassung");
  for (const { id } of missions) {
    await page.goto(`/#/`);
    await goTo(page, id, "zusammenfassung");
    await section(page, "drugs").waitFor();
    for (const viewport of [TABLET, TABLET_UPRIGHT]) {
      await page.setViewportSize(viewport);
      const [sheet, dock] = [
        await page.locator(".handover").boundingBox(),
        await page.locator(".quick-bar").boundingBox(),
      ];
      assert.ok(
        sheet && dock && sheet.y + sheet.height <= dock.y,
        `${sheet?.height} px at ${viewport.width}`,
      );
    }
  }
});

test("a polytrauma keeps its side, its estimate and its infection risk, and a baby its days", async () => {
  const { id, rtw, sync } = await polytrauma(stage);
  const { page } = await openAt(stage, "nef-1", id, "zusammenfassung");
  await assertTold(page, id, {
    identity: /ca\. 30 Jahre/,
    infection: /Infektionstransport/,
    event: /linkes Bein/,
    findings: /RR 100\/60 mmHg .*nicht messbar/,
    measures: /Endotrachealtubus/,
    drugs: /Noradrenalin.* läuft mit 10 µg\/min/,
  });
  assert.match(await words(section(page, "findings").locator(".is-alert", { hasText: /^3\b/ })), /^3 /);
  await assertUsable(page);
  assert.doesNotMatch(await words(page.locator(".protocol")), /n\.m\./);
  // 32 minutes lie before the last pulse.
  assert.match((await page.locator(".chart-line").first().getAttribute("d")) ?? "", /^M[^ML]+L[^ML]+$/);

  rtw.write({ "patient/Alter": null, "patient/Geburtsdatum": "2026-03-07" });
  await sync();
  await assertTold(page, id, { identity: /3 Tage/ });
  await assertSays(page.locator(".mission-patient"), /3 Tage/);
});

test("a second arrest is one state everywhere, and the chart draws no line across either", async () => {
  const { id, nef, sync } = await twoArrests(stage);
  const { page } = await openAt(stage, "rtw-1", id, "zusammenfassung", {
    prepare: (context) => context.clock.setFixedTime(at("10:30")),
  });
  await assertTold(page, id, {
    resuscitation:
      /Erneuter Kreislaufstillstand seit 10:22.* 1\. Stillstand .*10:05.*ROSC 10:14.* 2\. Stillstand .*10:22/,
    drugs: /Adrenalin.* 2,01 mg/,
  });
  await assertSays(page.locator(".mission-notices"), /^Erneuter Kreislaufstillstand seit 10:22/);
  const chart = page.locator(".protocol-screen-chart .chart > svg");
  assert.equal(await chart.locator(".chart-arrest").count(), 2);
  assert.match((await chart.locator(".chart-line").getAttribute("d")) ?? "", /^(M[^ML]+L[^ML]+){2}$/);
  await goTo(page, id, "reanimation");
  await assertSays(page.locator(".cpr-state"), /^Erneuter Kreislaufstillstand seit 10:22/);
  await assertSays(page.locator(".cpr-key").first(), /seit 10:22$/);

  // Typed in one minute, in this order.
  nef.write({ "event/z-vf": findings("10:29", { EKGBefund: ["09"] }) });
  nef.write({ "event/y-shock": cpr("10:29", "shock") }).write({ "event/a-rosc": cpr("10:29", "rosc") });
  await sync();
  await assertTold(page, id, {
    resuscitation: /ROSC seit 10:29/,
    findings: /Kammerflattern[^A-Z]*vor dem ROSC/,
  });
  await assertSays(page.locator(".mission-notices"), /^ROSC seit 10:29/);
});

test("a shock and a ROSC without compressions are a resuscitation, and its beginning is asked for", async () => {
  const { id, rtw, sync } = await twoCrews(stage);
  rtw.write({
    "event/vf": findings("10:25", { EKGBefund: ["09"] }),
    "event/shock": cpr("10:26", "shock", "04"),
    "event/rosc": cpr("10:28", "rosc"),
  });
  await sync();
  const { page } = await openAt(stage, "rtw-1", id, "reanimation");
  await page.getByText("Der Beginn der Herzdruckmassage fehlt noch.").waitFor();
  await assertTold(page, id, { resuscitation: /ROSC seit 10:28.*Erster Rhythmus Kammerflimmern.*Schocks 1/ });
});

test("a correction names its author and the old value, and restoring brings it back whatever the clocks", async () => {
  const { id, rtw, nef, sync } = await twoCrews(stage);
  rtw.write({ "event/dose": drug("10:20", "midazolam", "30") }, at("10:25"));
  await sync();
  nef.write({ "event/dose": drug("10:20", "midazolam", "3") }, at("10:23"));
  nef.write({ "event/dose": null }, at("10:24"));
  // Measured again, with the handover's instant and a path that sorts first.
  nef.write({ "event/again": findings("10:42", { SystolischerBlutdruck: "160" }) }, at("10:50"));
  await sync();
  const replaces = rtw.entries.filter(({ path }) => path === "patient/Geschlecht").map((entry) => entry.id);
  const entries = [{ path: "patient/Geschlecht", value: "02", replaces }];
  await stage.server.call("office", "POST", `/records/${id}/entries`, { entries, reason: "Rückfrage" });

  const { page } = await openAt(stage, "nef-1", id, "verlauf");
  await page.locator(".event", { hasText: "Midazolam" }).click();
  await button(page, "Wiederherstellen").click();
  await assertTold(page, id, {
    drugs: /Midazolam 3 mg/,
    findings: /RR 160 mmHg/,
    identity: /weiblich korrigiert .*von Verwaltung.*vorher: männlich/,
  });
  await assertSays(
    page.locator(".protocol-course li", { hasText: "Midazolam" }),
    /Midazolam 3 mg .*von NEF 1, Dr\. Nora Beispiel, vorher: .*30 mg.* RTW 1, Rainer Muster$/,
  );
  await goTo(page, id, "abschluss");
  await assertSays(card(page, "Übernommene Befunde"), /RR 105 mmHg 10:13 160 mmHg 10:42/);
});

test("the destination is the hospital that was chosen, and lapses with the transport", async () => {
  const { id, rtw, nef, sync } = await twoCrews(stage);
  const shared = (name: string) => ({ name, nummer_zk: "999999999", retired: false });
  await stage.server.call("office", "PUT", "/hospitals/kreiskrankenhaus", shared("Erste Klinik"));
  await stage.server.call("office", "PUT", "/hospitals/unfallklinik", shared("Zweite Klinik"));
  rtw.write({
    "patient/NummerZK": "999999999",
    "patient/destination-name": "Zweite Klinik",
    "name/hospital/unfallklinik": { name: "Zweite Klinik", number: "999999999" },
  });
  await sync();
  await stage.server.call("office", "PUT", "/hospitals/unfallklinik", shared("Umbenannte Klinik"));
  const { page } = await openAt(stage, "nef-1", id, "abschluss");
  await assertSays(card(page, "Datensatz von NEF 1"), /^(?!.*(Erste|Umbenannte) Klinik).*Zweite Klinik/);
  await assertTold(page, id, { outcome: /Transportziel Zweite Klinik/ });

  const refusal = {
    at: at("10:22"),
    refused: ["transport"],
    statement: "Ich fahre nicht mit.",
    signer: "patient",
    signer_name: "J. Müller",
    signature: "",
  };
  rtw.write({ "patient/refusal": refusal });
  await sync();
  await goTo(page, id, "abschluss");
  await page.getByText("Der Transport wurde abgelehnt, als Verbleib steht aber ein Transport.").waitFor();
  await assertSays(page.locator(".sign-bar"), /mit (einem Hinweis|\d Hinweisen)/);

  for (const device of [rtw, nef]) device.write({ [`unit/${device.unit}/RDVersorgung`]: "01" });
  await sync();
  await assertTold(page, id, { outcome: /^(?!.*(Klinik|angemeldet|Therapie)).*Transport abgelehnt/ });
});

test("a crew is told of a correction that left with its unit, and of a wrong clock", async () => {
  const { id, rtw, nef, sync } = await twoCrews(stage);
  rtw.write({ "event/dose": drug("10:20", "midazolam", "30"), "unit/rtw-1/clock-ahead": "86400" });
  await sync();
  nef.write({ "event/dose": drug("10:20", "midazolam", "3") });
  await sync();
  const { page } = await openAt(stage, "rtw-1", id, "therapie");
  await page.getByText(/Die Uhr von RTW 1 ging .* vor/).waitFor();
  await stage.server.call("nef-1", "POST", `/records/${id}/departure`);
  for (const step of ["therapie", "verlauf", "reanimation", "zusammenfassung", "protokoll", "abschluss"]) {
    await goTo(page, id, step);
    await page
      .locator(`[data-step="${step}"]`)
      .getByText(/NEF 1 hat dieses Protokoll verlassen.* 3\smg.* 30\smg/)
      .waitFor();
    await page.getByText(/Die Uhr von RTW 1 ging .* vor/).waitFor();
  }
});

test("the control centre's later report stands beside the crew's, and a patient who was found is no false alarm", async () => {
  const { id, rtw, sync } = await twoCrews(stage);
  rtw.write({
    "unit/rtw-1/address": "Beispielweg 12, Hinterhaus, Musterstadt",
    "dispatch/rtw-1/address": "Beispielweg 12, Probehausen",
    "unit/rtw-1/Fehleinsatz": "01",
  });
  await sync();
  const { page } = await openAt(stage, "nef-1", id, "protokoll");
  await assertSays(
    section(page, "scene"),
    /Hinterhaus, Musterstadt Leitstelle meldet: Beispielweg 12, Probehausen/,
  );
  await assertSays(section(page, "outcome"), /^(?!.*(Fehleinsatz|Kein Patient)).*Transport mit Notarzt/);
});
