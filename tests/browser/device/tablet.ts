// What the device tests do on a tablet, and ask of the server.

import { execFile } from "node:child_process";
import { after, afterEach, before } from "node:test";
import { copyFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import type { Page } from "playwright-core";
import type { RecordStatus } from "../../../web/src/generated/RecordStatus.ts";
import { BINARY, seedMission, Stage, type Server } from "../harness/index.ts";

/** One browser for the file, and a new server for each test. */
export function useStage(options: Parameters<typeof Stage.start>[0] = {}): () => Stage {
  let stage: Stage;
  before(async () => void (stage = await Stage.start(options)));
  afterEach(() => stage.reset());
  after(() => stage.close());
  return () => stage;
}

export const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });

export const untilState = (page: Page, state: string, unsent?: number) =>
  page
    .locator(`[data-sync="${state}"]${unsent === undefined ? "" : `[data-unsent="${unsent}"]`}`)
    .waitFor({ state: "attached" });

export async function missionId(page: Page): Promise<string> {
  await button(page, "Notiz").waitFor();
  return new URL(page.url()).hash.split("/")[2] ?? "";
}

export async function openStep(page: Page, id: string, step: string) {
  await page.evaluate((hash) => void (location.hash = hash), `#/einsatz/${id}/${step}`);
}

export async function startMission(page: Page): Promise<string> {
  await button(page, "Neuer Einsatz").click();
  return missionId(page);
}

export async function toList(page: Page) {
  await page.getByRole("link", { name: "Zur Einsatzliste" }).first().click();
  await page.locator(".mission-list").waitFor();
}

export async function codeOf(page: Page): Promise<string> {
  await openStep(page, await missionId(page), "besatzungen");
  return page.locator(".join-code code").innerText();
}

export async function submitCode(page: Page, code: string) {
  await page.getByRole("textbox", { name: "Einsatzcode" }).fill(code);
  await page.keyboard.press("Enter");
}

export async function joinByCode(page: Page, code: string): Promise<string> {
  await button(page, "Einsatz beitreten").click();
  await submitCode(page, code);
  return missionId(page);
}

/** Gives the id of the record that the unit's entries move to. */
export async function leaveMission(page: Page): Promise<string> {
  await openStep(page, await missionId(page), "besatzungen");
  await button(page, "Protokoll verlassen").click();
  await button(page, "Verlassen").click();
  await page.getByText("in einem eigenen Protokoll").waitFor();
  return missionId(page);
}

export const undoButton = (page: Page) => button(page, "Rückgängig");

/** Enters a note, without waiting for it to be saved. */
export async function enterNote(page: Page, text: string) {
  await button(page, "Notiz").click();
  const field = page.getByRole("textbox", { name: "Text", exact: true });
  await field.evaluate((element) => element.removeAttribute("maxlength"));
  await field.fill(text);
  await button(page, "Speichern").click();
}

/** Enters a note, and waits until the app says that it is saved. */
export async function saveNote(page: Page, text: string) {
  await enterNote(page, text);
  await undoButton(page).waitFor();
}

export async function untilNoteShown(page: Page, text: string) {
  await openStep(page, await missionId(page), "verlauf");
  await page.getByRole("main").getByText(text).first().waitFor();
}

export async function namePatient(page: Page, name: string) {
  await openStep(page, await missionId(page), "patient");
  await page.getByLabel("Nachname").fill(name);
  await page.keyboard.press("Enter");
}

export async function sign(page: Page, id: string) {
  await openStep(page, id, "abschluss");
  await page.getByRole("button", { name: /^(Erneut u|U)nterschreiben$/ }).click();
  await page.locator('[data-signature="waiting"], [data-signature="confirmed"]').waitFor();
}

export async function unlock(page: Page, name: string, pin: string) {
  await page.getByRole("button", { name }).click();
  await page.getByLabel("PIN").fill(pin);
  await page.keyboard.press("Enter");
}

export async function enrolmentCode(server: Server, unit: string): Promise<string> {
  return (
    await server.call<{ code: string }>("office", "POST", `/vehicles/${unit}/enrolment-code`, {
      name: "Tablet",
    })
  ).code;
}

export async function enrolAgain(page: Page, code: string) {
  await button(page, "Neu anmelden").click();
  await page.getByRole("textbox", { name: "Anmeldecode" }).fill(code);
  await button(page, "Gerät anmelden").click();
}

export const statusOf = (server: Server, id: string) =>
  server.call<RecordStatus>("office", "GET", `/records/${id}`);

interface ServerEntry {
  path: string;
  value: unknown;
  unit: string;
  staff: string;
}

/** Every entry that the server holds, those of departed units too. */
export async function entriesOn(server: Server, id: string): Promise<ServerEntry[]> {
  const { entries } = await server.call<{ entries: [string, string][] }>(
    "office",
    "GET",
    `/records/${id}/entries`,
  );
  return entries.map(([, json]) => JSON.parse(json));
}

/** The texts of the notes, sorted. One that is there twice is listed twice. */
export async function notesOn(server: Server, id: string): Promise<string[]> {
  const values = (await entriesOn(server, id)).map(
    ({ value }) => value as { kind?: string; text: string } | null,
  );
  return values.flatMap((value) => (value?.kind === "note" ? [value.text] : [])).sort();
}

export const note = (text: string) => ({
  [`event/${crypto.randomUUID()}`]: { kind: "note", at: new Date().toISOString(), text },
});

export async function operate(server: Server, ...command: string[]) {
  await promisify(execFile)(BINARY, [...command, "--data", server.data]);
}

export async function restoreFrom(backup: string, server: Server) {
  await server.stop();
  await copyFile(join(server.data, "access.json"), join(server.folder, "access.json"));
  await rm(server.data, { recursive: true });
  await operate(server, "restore", backup);
  await copyFile(join(server.folder, "access.json"), join(server.data, "access.json"));
  await server.resume();
}

/** A complete record of rtw-1 from a moment ago, so that the app takes "now" for new entries. */
export function seedFalseAlarm(server: Server, options: { sign?: boolean } = {}) {
  const now = new Date().toISOString();
  const times = ["ZeitAlarm", "ZeitAusruecken", "ZeitAnkunftEinsatzort"].map((field) => [
    `unit/rtw-1/${field}`,
    now,
  ]);
  return seedMission(server, "false-alarm", { ...options, lastly: Object.fromEntries(times) });
}
