import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { join } from "node:path";
import { after, test, type TestContext } from "node:test";

import { REPOSITORY, Server } from "../browser/harness/server.ts";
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

test("the manual's example goes on after its ticket has expired, and after the server was away", async (t) => {
  // A ticket that comes again expires on its way, and so does the second one. The server itself refuses them.
  const sockets = new Set<Socket>();
  const used = new Set(["undefined"]);
  let tickets = 0;
  const proxy = createServer((near) => {
    const far = connect(Number(new URL(server.url).port), "127.0.0.1");
    const seen = (request: string) =>
      request.replace(/(?<=^GET \/sync\?ticket=)\S+/, (ticket) => {
        const isFresh = !used.has(ticket) && ++tickets !== 2;
        used.add(ticket);
        return isFresh ? ticket : "expired";
      });
    near.on("data", (bytes) => far.write(seen(bytes.toString("latin1")), "latin1"));
    far.pipe(near);
    for (const socket of [near, far]) {
      sockets.add(socket.on("error", () => {}).on("close", () => [near, far].map((end) => end.destroy())));
    }
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");

  const { id } = await server.call<{ id: string }>("rtw-1", "POST", "/records", { code: newCode() });
  const given = {
    server: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}`,
    token: server.unit("rtw-1").token,
    docId: id,
  };
  const manual = readFileSync(join(REPOSITORY, "docs/integrators/sync.md"), "utf8");
  const program = `const { server, token, docId } = ${JSON.stringify(given)};
    ${/```js\n(.*?)```/s.exec(manual)?.[1]}
    process.stdin.on("data", () => write({}));`;
  const client = spawn(process.execPath, ["--input-type=module", "-e", program], {
    cwd: import.meta.dirname,
  });
  let complaints = "";
  client.stderr.on("data", (text) => (complaints += text));
  t.after(() => {
    client.kill();
    proxy.close();
    for (const socket of sockets) socket.destroy();
  });
  const stored = (entries: number) =>
    until(`${entries} entries are stored`, async () => {
      assert.equal(client.exitCode, null, complaints);
      return (
        (await server.call<{ unreadable: unknown[] }>("office", "GET", `/records/${id}`)).unreadable
          .length === entries
      );
    });

  client.stdin.write("\n");
  await stored(1);
  await server.stop();
  client.stdin.write("\n");
  await until("it has tried in vain", () => complaints.includes("no ticket") || client.exitCode !== null);
  await server.resume();
  await stored(2);
  assert.ok(tickets > 2);
});
