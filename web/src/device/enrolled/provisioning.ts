import type { Api } from "../../api/index.ts";
import type { DeviceSetup } from "../../generated/DeviceSetup.ts";
import type { Rulebook } from "../../record/index.ts";
import { RULEBOOK, SETUP } from "../storage/items.ts";
import { put, type Put } from "../storage/store.ts";
import { holdersFor, type Keyring } from "./keyring.ts";

/** All that the server gives a device for working offline. */
export interface Provisions {
  given: DeviceSetup;
  items: Put[];
  /** How far the device's clock is ahead of the server's, at the least. */
  clockAheadMs: number;
}

export async function fetchProvisions(api: Api, heldRulebook?: string): Promise<Provisions> {
  const asked = Date.now();
  const given = await api.get<DeviceSetup>("/device");
  const { now, staff, ...setup } = given;
  // The server read its clock at some time between our question and its answer.
  const clockAheadMs = Math.max(asked - Date.parse(now), 0) + Math.min(Date.now() - Date.parse(now), 0);

  const items = [
    put(SETUP, { ...setup, staff: staff.map(({ id, name, fields }) => ({ id, name, fields })) }),
  ];
  const version = given.rulebook_version;
  if (version !== heldRulebook) {
    const rulebook = await api.request<Rulebook>("GET", "/rulebook", { timeoutMs: 120_000 });
    items.push(put(RULEBOOK, { version, rulebook }));
  }
  return { given, items, clockAheadMs };
}

export async function keyringFor({ unit, demo, staff }: DeviceSetup, dataKey: Uint8Array): Promise<Keyring> {
  return { vehicle: unit.name, demo, holders: await holdersFor(staff, dataKey) };
}
