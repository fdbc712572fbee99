import assert from "node:assert/strict";
import { test } from "node:test";
import { formatClock } from "../../../web/src/time/format.ts";
import { inspect } from "../dispatch/steps.ts";
import { PHONE, reconnect, until, untilSynced } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";
import { Tablet } from "./tablet.ts";

const { stage } = freshMissions();
const minutesAgo = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();
const [called_at, alarmed_at] = [minutesAgo(9), minutesAgo(8)];

const put = (path: string, body: unknown) =>
  stage().server.call("dispatch", "PUT", `/dispatch/missions/77${path}`, body);
const report = (address: string) => put("", { keyword: "A1-REA", address, called_at });
const assign = (order_number: string) => put("/units/rtw-1", { order_number, alarmed_at });
const beside = ({ page }: Tablet, label: string) =>
  page.getByRole("group", { name: new RegExp(`^Leitstelle: .*${label}`) });

async function alarmed() {
  await report("Musterstadt, Marktplatz 1");
  await assign("4711");
  const rtw = await Tablet.of(stage(), "rtw-1", { viewport: PHONE });
  await rtw.page.locator(".mission-card").click();
  await rtw.main.getByText("Musterstadt, Marktplatz 1").waitFor();
  return rtw;
}

test("a town that the control centre corrects shows beside the crew's own address, on every step, until it is taken over", async () => {
  const rtw = await alarmed();
  // The correction is the earlier by the clock, and the crew has not seen it.
  rtw.seat.network.cut();
  await report("Musterdorf, Marktplatz 1");
  await rtw.tap("Alarm ändern");
  await rtw.sheet.getByLabel("Einsatzadresse").fill("Musterstadt, Marktplatz 1, Hinterhaus");
  await rtw.save();
  assert.match(await beside(rtw, "adresse").innerText(), /^Laut Leitstelle/);
  await rtw.step("Patient");
  assert.equal(await beside(rtw, "adresse").count(), 0);

  await reconnect(rtw.seat);
  await beside(rtw, "adresse").getByText("Musterdorf, Marktplatz 1").waitFor();
  await rtw.step("Alarm");
  await rtw.main.getByText("Musterstadt, Marktplatz 1, Hinterhaus").waitFor();
  await inspect(rtw.page, "later-report");
  await rtw.tap("Übernehmen", beside(rtw, "adresse"));
  await beside(rtw, "adresse").waitFor({ state: "detached" });
  assert.doesNotMatch(await rtw.main.innerText(), /Musterstadt/);
  await report("Musterdorf, Marktplatz 7");
  await rtw.main.getByText("Musterdorf, Marktplatz 7").waitFor();
  assert.equal(await beside(rtw, "adresse").count(), 0);
});

test("an order number and a time show beside the crew's own too, and keeping one's own lasts until the next report", async () => {
  const rtw = await alarmed();
  const number = rtw.page.getByLabel("Auftragsnummer", { exact: true });
  await number.fill("4712");
  await number.press("Enter");
  await rtw.tap(/^Alarm \d\d:\d\d ändern$/);
  await rtw.save("vor 2 min");
  await beside(rtw, "Alarm").getByText(formatClock(alarmed_at, "Europe/Berlin").slice(0, 5)).waitFor();
  await rtw.tap("Übernehmen", rtw.field("ZeitAlarm"));
  await rtw.field("ZeitAlarm").getByText("von der Leitstelle", { exact: true }).waitFor();

  await assign("4713");
  await rtw.tap("Unseres gilt", rtw.field("Primaerschluessel"));
  await untilSynced(rtw.page);
  await rtw.page.reload();
  await rtw.field("Primaerschluessel").getByText("Laut Leitstelle").waitFor();
  await rtw.page.getByLabel("Zur Einsatzliste").click();
  await assign("4714");
  await rtw.page.getByText("Neues von der Leitstelle").click();
  await rtw.tap("Übernehmen", rtw.field("Primaerschluessel"));
  await until("it is taken over", async () => (await number.inputValue()) === "4714");
});
