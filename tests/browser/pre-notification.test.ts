import assert from "node:assert/strict";
import { join } from "node:path";
import { after, afterEach, before, test } from "node:test";
import type { HospitalBoard } from "../../web/src/generated/HospitalBoard.ts";
import { DAY, instantsShowing, localDate, toInstant } from "../../web/src/time/zone.ts";
import { Tablet } from "./crew/tablet.ts";
import { operate, restoreFrom } from "./device/tablet.ts";
import { button, inspect } from "./dispatch/steps.ts";
import { PHONE, randomCode, reconnect, ScriptedDevice, Stage, until, untilSynced } from "./harness/index.ts";

const ZONE = "Europe/Berlin";

let stage: Stage;
before(async () => (stage = await Stage.start()));
afterEach(() => stage.reset());
after(() => stage.close());

/** The coming midnight, and minutes around it. The server's clock cannot be set, so it must be near. */
const tomorrow = localDate(Date.now() + DAY, ZONE);
const [midnight = 0] = instantsShowing(Date.parse(`${tomorrow}T00:00:00Z`), ZONE);
const around = (minutes: number) => toInstant(midnight + minutes * 60_000, ZONE);

async function patientOnBoard(clock?: string) {
  const at = clock ?? new Date().toISOString();
  const nef = new ScriptedDevice(stage.server, "nef-1", randomCode()).write({
    "unit/nef-1/ZeitAlarm": at,
    "patient/family-name": "Beispiel",
    "patient/Geschlecht": "01",
    "patient/Alter": "064:00",
    "patient/Diagnose/stemi-vorderwand": true,
    "event/first": {
      kind: "findings",
      at,
      values: {
        SystolischerBlutdruck: "95",
        "diastolic-pressure": "60",
        airway: "at-risk",
        Herzfrequenz: "108",
        GlasgowComaScale: "15",
        EKGBefund: ["13"],
      },
    },
    "event/oxygen": { kind: "measure", at, field: "Airway", code: "03" },
  });
  const id = await nef.sync();
  await new ScriptedDevice(stage.server, "rtw-1", nef.code).sync();
  const rtw = await (await Tablet.of(stage, "rtw-1", { viewport: PHONE, clock })).open(id, "voranmeldung");
  return { nef, rtw };
}

test("a pre-notification sent at 23:40 for 00:00 is due in 20 minutes, and stays when it is overdue", async () => {
  const { nef, rtw } = await patientOnBoard(around(-20));
  // The board counts down on the time in the server's answers, so that is where the test sets it.
  let now = around(-20);
  const hospital = await stage.account("hospital", {
    prepare: (context) =>
      context.route("**/hospital/board", async (route) => {
        const board = await stage.server.call<HospitalBoard>("hospital", "GET", "/hospital/board");
        await route.fulfill({ json: { ...board, now } });
      }),
  });
  const board = hospital.page;
  await board.getByText("Kein Patient angemeldet").waitFor();

  rtw.seat.network.cut();
  await rtw.tap("Klinikum Musterstadt");
  await rtw.page.getByLabel("Oder Ankunft um").fill("00:00");
  await rtw.page.getByLabel("Hinweis an die Klinik").fill("Katheterlabor <bitte>");
  await rtw.main.getByText(/^Ankunft \d\d\.\d\d\. 00:00 \(in 20 min\)$/).waitFor();
  await inspect(rtw.page, "pre-notification-form");
  await rtw.tap("Voranmeldung senden");
  await rtw.page
    .getByRole("alert")
    .getByText(/Bitte telefonisch anmelden/)
    .waitFor();
  await inspect(rtw.page, "pre-notification-unsent");
  await rtw.page.reload();
  await rtw.main.getByText("Noch nicht gesendet").waitFor();

  await reconnect(rtw.seat);
  await rtw.main.getByText(/Gesendet, aber noch nicht bestätigt/).waitFor();
  const { arrivals } = await stage.server.call<HospitalBoard>("hospital", "GET", "/hospital/board");
  assert.deepEqual(
    arrivals.map(({ arrival_at }) => Date.parse(arrival_at)),
    [midnight],
  );
  const stored = await rtw.stored();
  assert.deepEqual(
    [stored.get("patient/AnmeldungPatient"), stored.get("patient/NummerZK")],
    ["01", "000001234"],
  );

  const card = board.getByRole("article", { name: "männlich, ca. 64 Jahre" });
  await card.getByRole("timer").getByText("20 min").waitFor();
  assert.match(
    await card.innerText(),
    /\d\d\.\d\d\. 00:00 Uhr[^]*STEMI Vorderwand[^]*Tracer[^]*Katheterlabor <bitte>[^]*gefährdet[^]*95\/60[^]*108[^]*Sauerstoffgabe/,
  );
  assert.match(await board.title(), /^\(1\)/);
  await inspect(board, "board");
  await button(card, "Bestätigen").click();
  await rtw.main.getByText(/Von der Klinik bestätigt/).waitFor();

  await nef
    .write({ "event/later": { kind: "findings", at: around(-5), values: { Herzfrequenz: "131" } } })
    .sync();
  now = around(25);
  await card.getByText("131").waitFor();
  await card.getByText("überfällig seit").waitFor();
  assert.equal(await card.getByRole("timer").innerText(), "25 min");
  await inspect(board, "board-overdue");

  await button(card, "Eingetroffen").click();
  await button(board, /^männlich, ca\. 64 Jahre: STEMI/).click();
  await board.getByText("Beispiel").first().waitFor();
  await inspect(board, "board-protocol");
  await board.emulateMedia({ media: "print" });
  assert.equal(await board.getByRole("button").count(), 0, "only the protocol is printed");
});

test("a change of destination withdraws it, and a board without a server says so", async () => {
  const { rtw } = await patientOnBoard();
  const { page: board, network } = await stage.account("hospital");
  await rtw.tap("Klinikum Musterstadt");
  await rtw.tap("15 min");
  await rtw.tap("Voranmeldung senden");
  await board.getByRole("article").waitFor();
  await rtw.step("Verlauf");
  await rtw.page.getByText("Voranmeldung unbestätigt").waitFor();

  await rtw.open(rtw.recordId, "voranmeldung");
  await rtw.tap("Ankunft oder Ziel ändern");
  await rtw.tap("Kreiskrankenhaus Beispielheim");
  await rtw.main.getByText("Diese Klinik hat keine Anzeige").waitFor();
  await rtw.tap("Telefonisch angemeldet");
  await board.getByText("Voranmeldung zurückgezogen").waitFor();
  assert.doesNotMatch(await board.getByRole("main").innerText(), /STEMI|64 Jahre/);
  assert.equal((await rtw.stored()).get("patient/NummerZK"), "000000412");
  await rtw.main.getByText("Zurückgezogen", { exact: true }).waitFor();
  await inspect(rtw.page, "pre-notification-withdrawn");

  network.cut();
  await board
    .getByRole("alert")
    .getByText(/Neue Voranmeldungen erscheinen nicht/)
    .waitFor();
  assert.equal(await board.getByText("Kein Patient angemeldet").count(), 0);
  await inspect(board, "board-offline");
  network.restore();
  await board.getByRole("alert").waitFor({ state: "detached" });
  await button(board, "Gesehen").click();
  await board.getByText("Voranmeldung zurückgezogen").waitFor({ state: "detached" });
});

test("a crew that changes hospital without a network is told that the first still expects it", async () => {
  await stage.server.call("office", "POST", "/accounts", {
    login: "kkh",
    name: "KKH",
    role: "hospital",
    hospital: "kreiskrankenhaus",
    disabled: false,
  });
  const { rtw } = await patientOnBoard();
  for (const name of ["Klinikum Musterstadt", "15 min", "Voranmeldung senden"]) await rtw.tap(name);
  await rtw.main.getByText(/Gesendet, aber noch nicht bestätigt/).waitFor();

  rtw.seat.network.cut();
  for (const name of ["Ankunft oder Ziel ändern", "Kreiskrankenhaus Beispielheim", "Voranmeldung senden"])
    await rtw.tap(name);
  const warning = rtw.main.getByText("Klinikum Musterstadt erwartet den Patienten noch");
  await warning.waitFor();
  await reconnect(rtw.seat);
  await rtw.main.getByText(/Gesendet, aber noch nicht bestätigt/).waitFor();
  await rtw.main.getByRole("heading", { name: "Kreiskrankenhaus Beispielheim" }).waitFor();
  assert.equal(await warning.count(), 0);
  const { arrivals } = await stage.server.call<HospitalBoard>("hospital", "GET", "/hospital/board");
  assert.deepEqual(
    arrivals.map(({ state }) => state),
    ["withdrawn"],
  );
});

test("a restored server is told again of a pre-notification, and of its withdrawal", async () => {
  const { server } = stage;
  const { rtw } = await patientOnBoard();
  const id = rtw.recordId;
  const expected = async () => {
    const { arrivals } = await server.call<HospitalBoard>("hospital", "GET", "/hospital/board");
    return arrivals.filter(({ state }) => state === "expected").map(({ note }) => note);
  };
  const loseWhatFollows = async (name: string, act: () => Promise<void>) => {
    const backup = join(server.folder, name);
    await operate(server, "backup", backup);
    await act();
    await untilSynced(rtw.page);
    rtw.seat.network.cut();
    await restoreFrom(backup, server);
    // No screen shows the mission when the network comes back.
    await rtw.page.goto("/#/");
    await rtw.page.reload();
  };

  await loseWhatFollows("unannounced", async () => {
    await rtw.page.getByLabel("Hinweis an die Klinik").fill("Schockraum");
    for (const name of ["Klinikum Musterstadt", "15 min", "Voranmeldung senden"]) await rtw.tap(name);
    await rtw.main.getByText(/Gesendet, aber noch nicht bestätigt/).waitFor();
  });
  assert.deepEqual(await expected(), []);
  await reconnect(rtw.seat);
  await until("the hospital expects the patient again", async () => (await expected()).length > 0);
  assert.deepEqual(await expected(), ["Schockraum"]);

  await rtw.open(id, "voranmeldung");
  await loseWhatFollows("announced", async () => {
    await rtw.tap("Zurückziehen");
    await rtw.page.getByRole("dialog").getByRole("button", { name: "Zurückziehen" }).click();
    await rtw.main.getByText("Zurückgezogen", { exact: true }).waitFor();
  });
  assert.deepEqual(await expected(), ["Schockraum"]);
  await reconnect(rtw.seat);
  await until("the hospital no longer expects the patient", async () => (await expected()).length === 0);
});
