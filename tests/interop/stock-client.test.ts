import assert from "node:assert/strict";
import { after, test, type TestContext } from "node:test";

import { Server } from "../browser/harness/server.ts";
import { documentIdOf, newCode, StockDevice, until, type Entries } from "./stock-device.ts";

const server = await Server.start();
after(() => server.close());

async function connected(t: TestContext, unit: string, codes: string[], retryMs?: number) {
  const device = new StockDevice(server, unit);
  await Promise.all(codes.map((code) => device.join(code)));
  await device.connect(retryMs);
  t.after(() => device.disconnect());
  return device;
}

const count = (entries: Entries) => Object.keys(entries).length;

test("one socket finds many records, and live entries go both ways", async (t) => {
  const codes = Array.from({ length: 12 }, newCode);
  const [rtw, nef] = await Promise.all([connected(t, "rtw-1", codes), connected(t, "nef-1", codes)]);
  await Promise.all(
    codes.map(async (code) => {
      const written = rtw.open(code);
      rtw.write(written, { "patient/Geschlecht": "01" });
      await rtw.synced(written);
      const found = await nef.repo.find<Entries>(documentIdOf(code));
      assert.equal(count(found.doc()), 1);
      nef.write(found, { "patient/family-name": "Erfunden" });
      await until("the entry is relayed", () => count(written.doc()) === 2);
    }),
  );
});

test("a record of others is unavailable", async (t) => {
  const code = newCode();
  const [member, stranger] = await Promise.all([connected(t, "rtw-1", [code]), connected(t, "rtw-2", [])]);
  const handle = member.open(code);
  member.write(handle, { "patient/Geschlecht": "01" });
  await member.synced(handle);
  await assert.rejects(stranger.repo.find(documentIdOf(code)), /unavailable/);
});

test("a client that asked for an empty record gets its first entry", async (t) => {
  const code = newCode();
  const [rtw, nef] = await Promise.all([connected(t, "rtw-1", [code]), connected(t, "nef-1", [code])]);
  const asked = await nef.repo.find<Entries>(documentIdOf(code), {
    allowableStates: ["ready", "unavailable"],
  });
  rtw.write(rtw.open(code), { "patient/Geschlecht": "01" });
  await until("the entry arrives", () => asked.isReady() && count(asked.doc()) === 1);
});

test("a client that connects before it has joined syncs once it has", async (t) => {
  const code = newCode();
  const device = await connected(t, "rtw-1", []);
  const handle = device.open(code);
  device.write(handle, { "patient/Geschlecht": "01" });
  const standing = () => device.repo.synchronizer.docSynchronizers[handle.documentId]?.peerStates ?? {};
  await until("it is turned away", () => Object.values(standing()).includes("unavailable"));
  await device.join(code);
  await device.synced(handle);
});

test("an ephemeral message reaches the other crew", async (t) => {
  const code = newCode();
  const [rtw, nef] = await Promise.all([connected(t, "rtw-1", [code]), connected(t, "nef-1", [code])]);
  const [sending, listening] = [rtw.open(code), nef.open(code)];
  rtw.write(sending, { "patient/Geschlecht": "01" });
  await until("both sync", () => count(listening.doc()) === 1);
  const heard = new Promise((resolve) =>
    listening.once("ephemeral-message", ({ message }) => resolve(message)),
  );
  sending.broadcast({ typing: "Geburtsdatum" });
  assert.deepEqual(await heard, { typing: "Geburtsdatum" });
});

test("a plain JavaScript string is a Text, which is refused, and the socket's other records go on", async (t) => {
  const [spoilt, sound] = [newCode(), newCode()];
  const device = await connected(t, "rtw-1", [spoilt, sound]);
  device.open(spoilt).change((entries) => Object.assign(entries, { mistake: "10" }));
  const record = `/records/${documentIdOf(spoilt)}`;
  const refused = () => server.call<unknown[]>("office", "GET", `${record}/refused-changes`);
  await until("it is kept aside", async () => (await refused()).length === 1);
  assert.deepEqual((await server.call<{ heads: string[] }>("office", "GET", record)).heads, []);

  const handle = device.open(sound);
  device.write(handle, { "patient/Geschlecht": "01" });
  await device.synced(handle);
});

test("the stock adapter reconnects with its ticket after the server has restarted", async (t) => {
  const code = newCode();
  const device = await connected(t, "rtw-1", [code], 500);
  const handle = device.open(code);
  await server.stop("SIGTERM");
  await until("the socket has closed", () => device.repo.peers.length === 0);
  device.write(handle, { "patient/Geschlecht": "01" });
  await server.resume();
  await device.synced(handle);
});
