import assert from "node:assert/strict";
import { test } from "node:test";
import { reconnect, syncState, untilSynced } from "../harness/index.ts";
import { freshMissions } from "./fresh-mission.ts";

const { onMission } = freshMissions();

test("the sync badge's text catches up with an entry, and with its confirmation", async () => {
  const rtw = await onMission();
  const badge = syncState(rtw.page);
  await untilSynced(rtw.page);
  rtw.seat.network.cut();
  await rtw.quick("Notiz");
  await rtw.page.keyboard.insertText("ohne Netz");
  await rtw.sheet.getByRole("button", { name: "Speichern" }).click();
  await badge.filter({ hasText: /Offline\s*1 nicht gesendet/ }).waitFor();
  await reconnect(rtw.seat);
  await badge.filter({ hasText: /Alles gesendet\s*0 nicht gesendet/ }).waitFor();
});

for (const request of ["Escape", "back"]) {
  test(`a sheet keeps taps and keys from the page, and asks before ${request} closes it`, async () => {
    const rtw = await onMission();
    const { page } = rtw;
    // Android's "back" is the same request to close as Escape, but without a key that the page could see.
    if (request === "back")
      await page.evaluate(() => addEventListener("keydown", (event) => event.stopPropagation(), true));
    const isFocusInSheet = () => rtw.sheet.evaluate((sheet) => sheet.contains(document.activeElement));
    const beside = await page.getByRole("link", { name: "Zur Einsatzliste" }).boundingBox();
    assert.ok(beside);
    await rtw.quick("Notiz");
    await page.keyboard.insertText("halb fertig");

    await page.mouse.click(beside.x + 2, beside.y + 2);
    assert.ok(await isFocusInSheet());
    assert.match(page.url(), /einsatz/);
    for (const key of ["Tab", "Shift+Tab"]) {
      const visited = new Set<string>();
      for (let press = 0; press < 15; press++) {
        await page.keyboard.press(key);
        assert.ok(await isFocusInSheet(), key);
        visited.add(await page.evaluate(() => document.activeElement?.outerHTML ?? ""));
      }
      assert.equal(visited.size, await rtw.sheet.locator("button, textarea").count(), key);
    }
    await page.locator(".steps a").first().focus();
    assert.ok(await isFocusInSheet());

    await page.keyboard.press("Escape");
    await rtw.button("Verwerfen").waitFor();
    await page.evaluate(() => new Promise((resolve) => setTimeout(resolve)));
    await page.keyboard.press("Escape");
    await rtw.button("Verwerfen").waitFor({ state: "detached" });
    assert.equal(await rtw.sheet.getByLabel("Text").inputValue(), "halb fertig");
    assert.ok(await isFocusInSheet());
    await rtw.save();
    await page.getByRole("dialog").waitFor({ state: "detached" });
    assert.equal(await page.evaluate(() => document.activeElement?.textContent), "Notiz");
  });
}

test("a saved sheet gives way to its entry and the confirmation at once, in a list that is read out", async () => {
  const rtw = await onMission();
  await untilSynced(rtw.page);
  await rtw.step("Verlauf");
  await rtw.quick("Notiz");
  await rtw.page.keyboard.insertText("auf einmal");
  await rtw.button("Speichern", rtw.sheet).click({ trial: true });
  await rtw.page.evaluate(`{
    // However slow this machine's disk is, it is then quick for the page.
    const later = setTimeout;
    globalThis.setTimeout = (work, ms) => later(work, ms * 1000);
    const announcer = document.querySelector("#app > [aria-live]");
    globalThis.seen = new Set();
    const dialog = document.querySelector("dialog");
    const look = () => [
      dialog.getBoundingClientRect().bottom > 0,
      dialog.isConnected && dialog.ariaModal === "true",
      document.querySelector(".event"),
      announcer.firstChild,
    ];
    const observer = new MutationObserver(() => seen.add(look().map(Boolean).join()));
    observer.observe(document.body, { childList: true, subtree: true });
    // The next frame is late, as it is on a slow tablet.
    const nextFrame = requestAnimationFrame;
    globalThis.requestAnimationFrame = (work) => later(() => nextFrame(() => ((globalThis.wasKept ??= dialog.isConnected), work())), 200);
  }`);
  await rtw.save();
  assert.deepEqual(await rtw.page.evaluate("[...seen]"), ["false,false,true,true"]);
  await rtw.page.getByRole("dialog").waitFor({ state: "detached" });
  assert.equal(
    await rtw.page.evaluate("globalThis.wasKept"),
    true,
    "taking the sheet apart held up the frame",
  );
});

test("a sheet that is saved but not yet taken apart ignores a key that is held down", async () => {
  const rtw = await onMission();
  const { page } = rtw;
  await rtw.step("Verlauf");
  await rtw.quick("Notiz");
  await page.keyboard.insertText("nur einmal");
  await rtw.button("Speichern").focus();
  await page.evaluate(`{
    const later = setTimeout;
    globalThis.held = [];
    globalThis.setTimeout = (work, ms) => (ms ? later(work, ms) : held.push(work));
    globalThis.goOn = () => ((globalThis.setTimeout = later), held.forEach((work) => work()));
  }`);
  await page.keyboard.down("Enter");
  await rtw.button("Rückgängig").waitFor();
  assert.equal(await page.evaluate(() => document.activeElement?.textContent), "Speichern");
  await page.keyboard.down("Enter");
  await page.evaluate("goOn()");
  await page.getByRole("dialog").waitFor({ state: "detached" });
  await untilSynced(page);
  assert.equal(await page.locator(".event").count(), 1);
});
