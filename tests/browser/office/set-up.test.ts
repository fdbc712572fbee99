import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { join } from "node:path";
import { after, before, test } from "node:test";
import type { Page } from "playwright-core";
import { assertAccessible, REPOSITORY, Stage, until, untilSynced } from "../harness/index.ts";
import { assertAccessibleByDayAndNight, button, DESK, dialog, fill, link, row, submit } from "./desk.ts";

const PASSWORD = "drei lange Wörter";

// The tests are one story on one server, in this order.
let stage: Stage;
let office: Page;
let tablet: Page;
before(async () => (stage = await Stage.start({ command: "serve" })));
after(() => stage.close());

async function logIn(page: Page, login: string, password: string) {
  await fill(page, { Anmeldename: login, Passwort: password });
  await button(page, "Anmelden").click();
}

/** RFC 6238, as an authenticator app computes it. */
function oneTimeCode(secret: string, stepsAhead: number): string {
  const bits = [...secret].map((letter) =>
    "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(letter).toString(2).padStart(5, "0"),
  );
  const key = Buffer.from(
    bits
      .join("")
      .match(/.{8}/g)!
      .map((byte) => parseInt(byte, 2)),
  );
  const step = Buffer.alloc(8);
  step.writeBigUInt64BE(BigInt(Math.floor(Date.now() / 30_000) + stepsAhead));
  const digest = createHmac("sha1", key).update(step).digest();
  return String((digest.readUInt32BE(digest[19]! & 15) & 0x7fffffff) % 1_000_000).padStart(6, "0");
}

test("a newcomer gets from an empty server to an unlocked tablet by following the screen", async () => {
  const printed = await until(
    "the set-up link is printed",
    () => /\/office\/#setup=\S+/.exec(stage.server.log)?.[0],
  );
  ({ page: office } = await stage.visit(printed, { viewport: DESK }));
  await fill(office, {
    "Ihr Name": "Wanda Beispiel",
    Anmeldename: "wanda",
    Passwort: PASSWORD,
    "Passwort wiederholen": "vertippt",
  });
  await button(office, "Konto anlegen").click();
  await office.getByText("Die beiden Passwörter sind nicht gleich.").waitFor();
  await assertAccessibleByDayAndNight(office);
  await fill(office, { "Passwort wiederholen": PASSWORD, "Profil des Registers": "base" });
  await button(office, "Konto anlegen").click();

  await button(office, "Wache anlegen").waitFor();
  await assertAccessibleByDayAndNight(office);
  await button(office, "Wache anlegen").click();
  await dialog(office).getByText("Noch keine? Tragen Sie vorläufig").waitFor();
  await fill(dialog(office), {
    Name: "Rettungswache Musterstadt",
    Art: "RD",
    ProjektID: "9ooo2",
    Leitstelle: "S",
  });
  await button(office, "Speichern").click();
  await office.getByText("Die ProjektID besteht nur aus Ziffern.").waitFor();
  await submit(office, "Speichern", { ProjektID: "90002" });
  await button(office, "Fahrzeug anlegen").click();
  await submit(office, "Speichern", { Funkrufname: "RTW 1/83-1", Typ: "02" });
  await button(office, "Person anlegen").click();
  await submit(office, "Speichern", { Name: "Kim Muster", Qualifikation: "07", PIN: "004711" });
  await button(office, "Gerät anmelden").click();
  await submit(office, "Code anzeigen");
  const scanned = await link(office, "Diesen Browser als Gerät anmelden").getAttribute("href");
  await assertAccessible(office, "the enrolment code");

  ({ page: tablet } = await stage.visit(`/${new URL(scanned!).hash}`));
  await button(tablet, "Gerät anmelden").click();
  await tablet.getByLabel("PIN").fill("004711");
  await button(tablet, "Entsperren").click();
  await button(tablet, "Neuer Einsatz").click();
  await untilSynced(tablet);

  await office.getByText("„Gerät RTW 1/83-1“ ist angemeldet").waitFor();
  await button(office, "Fertig").click();
  await office.reload();
  await row(office, "RTW 1/83-1").getByText("offen").waitFor();
});

test("staff come from a spreadsheet after a preview, and get PINs that unlock the tablet", async () => {
  await link(office, "Personal").click();
  await button(office, "Tabelle importieren").click();
  await office
    .getByLabel("Tabelle (xlsx oder CSV)")
    .setInputFiles(join(REPOSITORY, "tests/fixtures/office/staff.xlsx"));
  await row(dialog(office), "Özlem").getByText("„90001“ ist keine Ihrer Wachen.").waitFor();
  await submit(office, "4 Zeilen übernehmen, 1 auslassen");

  await button(office, "PINs erzeugen").click();
  await button(office, "4 PINs erzeugen").click();
  await button(office, "Drucken").waitFor();
  await assertAccessible(office, "the PIN slips");
  const pin = await dialog(office)
    .getByRole("listitem")
    .filter({ hasText: "Jörg Groß-Muster" })
    .locator("code")
    .innerText();
  await button(office, "Schließen").click();
  await submit(office, "Ja, schließen");

  await link(office, "Geräte").click();
  await button(office, "Gerät anmelden").click();
  await submit(office, "Code anzeigen", { "Name des Geräts": "Zweitgerät" });
  const { page: second } = await stage.visit("/");
  await second.getByLabel("Anmeldecode").fill(await dialog(office).locator("code").innerText());
  await button(second, "Gerät anmelden").click();
  await button(second, "Jörg Groß-Muster").click();
  await second.getByLabel("PIN").fill(pin);
  await button(second, "Entsperren").click();
  await untilSynced(second);
  await second.close();
  await button(office, "Fertig").click();
});

test("a list with other headings and words is mapped in the dialog", async () => {
  await link(office, "Fahrzeuge").click();
  await button(office, "Tabelle importieren").click();
  const buffer = Buffer.from("Kennung;Kennzeichen;Typ\nRK 1/84-1;S-RK 6;MZF\nRK 1/85-1;S-RK 3;N-KTW\n");
  await office
    .getByLabel("Tabelle (xlsx oder CSV)")
    .setInputFiles({ name: "fuhrpark.csv", mimeType: "text/csv", buffer });
  await fill(dialog(office), { "Spalte „Kennung“": "Funkrufname" });
  await dialog(office).getByRole("status").getByText("Spalte „Kennzeichen“").waitFor();
  await button(office, "1 Zeile übernehmen, 1 auslassen").waitFor();
  await submit(office, "2 Zeilen übernehmen", { "„MZF“": "RTW" });
  await row(office, "RK 1/84-1").getByText("RTW").waitFor();
});

test("the profile that set-up asked for is in force, and can be changed", async () => {
  await link(office, "Wachen").click();
  await button(office, "Profil des Registers").click();
  assert.equal(await dialog(office).getByLabel("Profil des Registers").inputValue(), "base");
  await submit(office, "Speichern", { "Profil des Registers": "sqr-bw" });
  const installation = await fetch(`${stage.server.url}/api/v1/installation`);
  assert.equal((await installation.json()).profile, "sqr-bw");
  await link(office, "Geräte").click();
});

test("revoking a tablet cuts it off at once", async () => {
  await button(office, "Gerät RTW 1/83-1 sperren").click();
  await submit(office, "Sperren");
  await row(office, "Gerät RTW 1/83-1").getByText("gesperrt").waitFor();
  await tablet.locator('[data-sync="signed-out"]').first().waitFor();
  await tablet.close();
});

test("a colleague's account sees the office without the administration, and loses it when disabled", async () => {
  await link(office, "Konten").click();
  await button(office, "Konto anlegen").click();
  await button(dialog(office), "Rettungswache Musterstadt").click();
  await submit(office, "Speichern", { Name: "Bodo Probe", Anmeldename: "bodo", Passwort: PASSWORD });

  const { page: colleague } = await stage.visit("/office/#/stations", { viewport: DESK });
  await logIn(colleague, "bodo", PASSWORD);
  await button(colleague, /^0 Favoriten/).click();
  await fill(colleague, { "Medikament oder Infusion hinzufügen": "morph" });
  await button(dialog(colleague), "Morphin").click();
  await submit(colleague, "Speichern");
  await button(colleague, /^1 Favorit/).waitFor();
  assert.equal(await link(colleague, "Konten").or(button(colleague, "Wache anlegen")).count(), 0);

  await button(office, "Bodo Probe ändern").click();
  await dialog(office)
    .getByRole("checkbox", { name: /Gesperrt/ })
    .check();
  await submit(office, "Speichern");
  await link(colleague, "Fahrzeuge").click();
  await colleague.getByText("Die Anmeldung gilt nicht mehr.").waitFor();
  await assertAccessibleByDayAndNight(colleague);
});

test("a form that would undo a newer change says so", async () => {
  const { page: other } = await stage.visit("/office/#/accounts", { viewport: DESK });
  await logIn(other, "wanda", PASSWORD);
  await button(other, "Bodo Probe ändern").click();
  await button(office, "Bodo Probe ändern").click();
  await submit(office, "Speichern", { Name: "Bodo Muster" });

  await button(dialog(other), "Speichern").click();
  await dialog(other).getByText("inzwischen jemand anderes geändert").waitFor();
  await button(dialog(other), "Abbrechen").click();
  await row(other, "Bodo Muster").waitFor();
  await other.close();
});

test("after a new password and one-time codes, logging in takes both", async () => {
  await button(office, "Wanda Beispiel").click();
  await button(office, "Passwort ändern").click();
  const chosen = "vier ganz andere Wörter";
  await submit(office, "Passwort ändern", {
    "Bisheriges Passwort": PASSWORD,
    "Neues Passwort": chosen,
    "Neues Passwort wiederholen": chosen,
  });
  await button(dialog(office), "Einmalcodes einschalten").click();
  const secret = (await dialog(office).locator("code").innerText()).replaceAll(" ", "");
  await submit(office, "Einschalten", { Einmalcode: oneTimeCode(secret, 0), Passwort: chosen });
  await button(office, "Abmelden").click();

  await logIn(office, "wanda", PASSWORD);
  await office.getByRole("alert").getByText("stimmt nicht").waitFor();
  await logIn(office, "wanda", chosen);
  // A code is good only once, so this is the next one.
  await fill(office, { Einmalcode: oneTimeCode(secret, 1) });
  await button(office, "Anmelden").click();
  await row(office, "wanda").getByText("Passwort und Einmalcode").waitFor();
});
