// The catalogues are too large for the first load. They are fetched once the app runs, kept in a
// database of their own, and fetched again only when their version changes.

import { computed, effect, type ReadonlySignal, signal } from "@preact/signals";
import { openDB } from "idb";
import { Unreachable } from "../../api/index.ts";
import { device, type Device } from "../../device/index.ts";
import type { Catalogue } from "../../generated/Catalogue.ts";
import type { CatalogueSummary } from "../../generated/CatalogueSummary.ts";
import { reportFailure } from "../../ui/index.ts";

interface Kept {
  version: string;
  catalogue: Catalogue;
}

/** Enough for the largest on a poor mobile link. */
const DOWNLOAD_MS = 300_000;
const STORE = "catalogues";
const held = signal<readonly Catalogue[]>([]);
let kept: Kept[] = [];
let work: Promise<void> | undefined;
let followed: { device: Device; stop: () => void } | undefined;

/** The catalogues on this device. Empty until it has been online once. */
export function deviceCatalogues(): ReadonlySignal<readonly Catalogue[]> {
  work ??= load().catch(reportFailure);
  // Each unlocking may give a new device.
  if (followed?.device !== device()) {
    followed?.stop();
    followed = { device: device(), stop: follow(device()) };
  }
  return held;
}

function follow(opened: Device): () => void {
  const summaries = opened.cached<CatalogueSummary[]>("/dispatch/catalogues");
  // A download that the network cut short is tried again with the next connection.
  const connected = computed(() => opened.sync.value.connected);
  return effect(() => {
    const wanted = summaries.value;
    if (wanted && connected.value) work = work?.then(() => refresh(opened, wanted)).catch(unlessOffline);
  });
}

function unlessOffline(failure: unknown): void {
  if (!(failure instanceof Unreachable)) reportFailure(failure);
}

function open() {
  return openDB<{ [STORE]: { key: string; value: Kept[] } }>("rendezvous-catalogues", 1, {
    upgrade: (database) => void database.createObjectStore(STORE),
  });
}

function hold(all: Kept[]): void {
  kept = all;
  held.value = all.map(({ catalogue }) => catalogue);
}

async function load(): Promise<void> {
  const database = await open();
  hold((await database.get(STORE, "all").finally(() => database.close())) ?? []);
}

async function refresh({ api }: Device, wanted: readonly CatalogueSummary[]): Promise<void> {
  if (wanted.map(({ version }) => version).join() === kept.map(({ version }) => version).join()) return;
  const fetchOne = async ({ id, version }: CatalogueSummary): Promise<Kept> =>
    kept.find((old) => old.version === version) ?? {
      version,
      catalogue: await api.request<Catalogue>("GET", `/dispatch/catalogues/${id}`, {
        timeoutMs: DOWNLOAD_MS,
      }),
    };
  hold(await Promise.all(wanted.map(fetchOne)));
  const database = await open();
  await database.put(STORE, kept, "all").finally(() => database.close());
}
