// Measures the crew app's first load, cold start and tap latency in Chromium, and prints them as JSON.
// From tests/: node --import tsx bench/web.ts        (RENDEZVOUS_BIN names the server)
//
// The profile is on disk, so commits really wait for fsync, and every start is a new browser process.
// Chromium throttles the page's thread only, and not the sync worker's.

import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { chromium, type BrowserContext, type CDPSession, type Page } from "playwright-core";
import { findChromium, Network, seedMission, Server, TABLET, untilSynced } from "../browser/harness/index.ts";

const ENTRIES = 600;
const THROTTLE = 4;
/** How long the finger rests on the glass. */
const PRESS_MS = 80;
const COLD_STARTS = Number(process.env.COLD_STARTS ?? 7);
const TAPS = Number(process.env.TAPS ?? 40);

/** `painted(...selectors)` resolves with the time at which the first frame that has all such elements is done. */
const PROBES = `
  globalThis.painted = (...selectors) => new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error("never painted: " + selectors)), 30000);
    const observer = new MutationObserver(() => {
      if (!selectors.every((selector) => document.querySelector(selector))) return;
      observer.disconnect();
      clearTimeout(timer);
      requestAnimationFrame(() => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(performance.now());
        port2.postMessage(0);
      });
    });
    observer.observe(document, { childList: true, subtree: true, characterData: true, attributes: true });
  });
  if (location.hash.startsWith("#/einsatz/")) globalThis.usable = painted(".mission .quick-bar");
  addEventListener("pointerup", (event) => (globalThis.tappedAt = event.timeStamp), true);
`;

function percentile(samples: number[], share: number): number {
  const sorted = samples.toSorted((a, b) => a - b);
  return Math.round(sorted[Math.ceil(share * sorted.length) - 1] ?? NaN);
}

const summary = (samples: number[]) => ({ p50: percentile(samples, 0.5), p95: percentile(samples, 0.95) });

/** The stemi mission, moved to the last hours and filled up with vitals, drugs, measures and notes. */
async function seedLargeRecord(server: Server): Promise<string> {
  const { id, devices } = await seedMission(server, "stemi");
  const writers = Object.values(devices);
  const [first] = writers;
  if (!first) throw new Error("The mission has no unit.");
  const minutesAgo = (minutes: number) => new Date(Date.now() - minutes * 60_000).toISOString();
  const times = first.entries.filter(({ path }) => /^unit\/.*\/Zeit/.test(path)).map(({ path }) => path);
  const isOver = (path: string) => /Uebergabe|Transportziel|Einsatzende|Einsatzbereit/.test(path);
  first.write(Object.fromEntries(times.map((path) => [path, isOver(path) ? null : minutesAgo(120)])));
  const events = first.entries.filter(({ path, value }) => path.startsWith("event/") && value);
  for (let count = first.entries.length; count < ENTRIES; count++) {
    const event = {
      ...(events[count % events.length]?.value as object),
      at: minutesAgo((ENTRIES - count) / 5),
    };
    writers[count % writers.length]?.write({ [`event/filler-${count}`]: event });
  }
  for (const writer of writers) await writer.sync();
  return id;
}

async function launch(profile: string): Promise<{ context: BrowserContext; page: Page }> {
  const context = await chromium.launchPersistentContext(profile, {
    executablePath: findChromium({ full: true }),
    viewport: TABLET,
    locale: "de-DE",
    timezoneId: "Europe/Berlin",
  });
  await context.addInitScript(PROBES);
  return { context, page: context.pages()[0] ?? (await context.newPage()) };
}

const sessions = new WeakMap<Page, CDPSession>();

async function throttle(page: Page, rate = THROTTLE) {
  const session = sessions.get(page) ?? (await page.context().newCDPSession(page));
  sessions.set(page, session);
  await session.send("Emulation.setCPUThrottlingRate", { rate });
}

/** The throttle interrupts the thread with signals, which on a virtual machine slows it by more than the rate. */
async function realSlowdown(page: Page): Promise<number> {
  const fixedWork = `{
    const start = performance.now();
    for (let round = 0; round < 40; round++) JSON.parse(JSON.stringify(Array.from({ length: 2000 }, (_, id) => ({ id }))));
    performance.now() - start;
  }`;
  const [free, throttled]: [number[], number[]] = [[], []];
  for (let round = 0; round < 15; round++) {
    await throttle(page, 1);
    free.push(await page.evaluate<number>(fixedWork));
    await throttle(page);
    throttled.push(await page.evaluate<number>(fixedWork));
  }
  return percentile(throttled, 0.5) / percentile(free, 0.5);
}

/**
 * From lifting the finger until the frame with the confirmation, which the app shows after the commit, and with
 * the entry, which is one more `shown` than before.
 */
async function timeTap(page: Page, name: string, shown: string): Promise<number> {
  await page.getByRole("button", { name, exact: true }).hover();
  await page.evaluate(`{
    const selectors = ${JSON.stringify([".toast", shown])};
    for (const element of document.querySelectorAll("[data-earlier]")) delete element.dataset.earlier;
    for (const element of document.querySelectorAll(selectors.join())) element.dataset.earlier = "";
    globalThis.confirmed = painted(...selectors.map((selector) => selector + ":not([data-earlier])"));
    undefined;
  }`);
  // Asked beforehand, because asking is work for the page too.
  const elapsed = page.evaluate<number>("confirmed.then((at) => at - tappedAt)");
  await page.evaluate("0");
  await page.mouse.down();
  await pause(page, PRESS_MS);
  await page.mouse.up();
  return elapsed;
}

/** A person is slower than a script: what one tap has set off in the background is over before the next. */
const pause = (page: Page, ms = 500) => page.waitForTimeout(ms);

function timeAnswer(page: Page, tap: number): Promise<number> {
  return timeTap(
    page,
    tap % 2 === 0 ? "weiblich" : "männlich",
    "[data-field=Geschlecht] [aria-pressed=true]",
  );
}

async function timeNote(page: Page, tap: number): Promise<number> {
  await page.locator(".quick-bar").getByText("Notiz").click();
  await page.getByRole("textbox", { name: "Text", exact: true }).fill(`Notiz ${tap}`);
  await pause(page, 300);
  return timeTap(page, "Speichern", ".event[data-kind=note]");
}

/** Pressure, pulse and saturation, which also change the chart. */
async function timeVitals(page: Page, tap: number): Promise<number> {
  await page.locator(".quick-bar").getByText("Befund").click();
  await page.locator(".keypad").evaluate(
    (keypad, digits) => {
      const keys = [...keypad.querySelectorAll("button")];
      for (const digit of digits) keys.find((key) => key.textContent === digit)?.click();
    },
    `${120 + (tap % 30)}80${70 + (tap % 20)}97`,
  );
  await pause(page, 300);
  return timeTap(page, "Speichern", ".event[data-kind=findings]");
}

async function timeTaps(page: Page, record: string) {
  const series = async (step: string, timeOne: typeof timeAnswer) => {
    const samples = [];
    await page.goto(`${record}/${step}`);
    await pause(page, 2000);
    for (let tap = 0; tap < TAPS; tap++) {
      samples.push(await timeOne(page, tap));
      await pause(page);
    }
    return samples;
  };
  const answers = await series("patient", timeAnswer);
  const notes = await series("verlauf", timeNote);
  const vitals = await series("verlauf", timeVitals);
  return {
    answer: summary(answers),
    note_on_timeline: summary(notes),
    vitals_on_timeline: summary(vitals),
    all: summary([...answers, ...notes, ...vitals]),
  };
}

const server = await Server.start();
const network = await Network.to(server.url);
const profile = await mkdtemp(join(tmpdir(), "rendezvous-bench-"));
let browser = await launch(profile);
try {
  // All that a new tablet downloads until it can work offline: the app, the rulebook, and all headers.
  await browser.page.goto(`${network.url}/#${new URLSearchParams({ ...server.unit("rtw-1") })}`);
  await untilSynced(browser.page);
  await browser.page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  const firstLoadBytes = network.received;

  const record = `${network.url}/#/einsatz/${await seedLargeRecord(server)}`;
  await browser.page.reload();
  await browser.page.locator(".mission-card").waitFor();
  await untilSynced(browser.page);
  network.cut();

  const starts: Record<string, number[]> = { alarm: [], verlauf: [] };
  for (const [step, samples] of Object.entries(starts)) {
    for (let run = 0; run < COLD_STARTS; run++) {
      await browser.context.close();
      browser = await launch(profile);
      await pause(browser.page);
      await throttle(browser.page);
      await browser.page.goto(`${record}/${step}`, { waitUntil: "commit" });
      samples.push(await browser.page.evaluate<number>("usable"));
    }
  }

  network.restore();
  await browser.page.reload();
  await untilSynced(browser.page);
  const taps = await timeTaps(browser.page, record);
  const result = {
    browser: `Chromium ${browser.context.browser()?.version()}`,
    entries: ENTRIES,
    cpu_throttle: THROTTLE,
    real_slowdown: await realSlowdown(browser.page),
    first_load_bytes: firstLoadBytes,
    cold_start_ms: { first_screen: summary(starts.alarm ?? []), timeline: summary(starts.verlauf ?? []) },
    tap_to_saved_ms: taps,
  };
  console.log(JSON.stringify(result, null, 2));
} finally {
  await browser.context.close();
  await network.close();
  await server.close();
  await rm(profile, { recursive: true, force: true });
}
