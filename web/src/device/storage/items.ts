// Every encrypted value on the device, by name. These shapes are on disk: a later version must read them.

import type { Membership } from "../../generated/Membership.ts";
import type { RecordStatus } from "../../generated/RecordStatus.ts";
import type { Rulebook } from "../../record/index.ts";
import type { Setup } from "../interface/device.ts";
import type { Request } from "../interface/mission.ts";
import type { Item } from "./store.ts";

export interface MissionItem {
  id: string;
  code: string;
  unit: string;
  profile: string;
  startedAt: number;
  /** The server named the record, so it may hold entries that the device has yet to fetch. */
  assigned?: true;
}

/** What a person signed. Heads are worked out when it is sent: some entries may be in no change yet. */
export interface SignatureItem {
  id: string;
  staff: string;
  at: number;
  seen: string[];
  departed: string[];
}

/** Apart from the signature, so that news of an earlier one can never overwrite a later one. */
export interface SignatureOutcome {
  of: string;
  state: "waiting" | "sent" | "refused";
  heads?: string[];
  reason?: string;
}

export interface PostItem extends Request {
  id: string;
  /** Not `at`, because clocks are set back. */
  position: number;
  at: number;
  /** Entries that the server must have first. */
  after: string[];
  refusal?: string;
}

/** Kept after it was sent, for a server that is restored from an older backup. */
export interface LinkItem {
  other: string;
  code: string;
  sent?: true;
  refusal?: string;
}

/** Keeps a record that the device has let go from coming back with the server's list. */
export interface Tombstone {
  reason: "left" | "kept-long-enough";
  at: number;
  /** The record that the unit's entries moved to. */
  successor?: string;
  /** The server has yet to hear that the unit left. */
  unsent?: true;
}

export const DATA_KEY: Item<number[]> = "data-key";
export const TOKEN: Item<string> = "token";
export const SETUP: Item<Setup> = "setup";
export const RULEBOOK: Item<{ version: string; rulebook: Rulebook }> = "rulebook";

export const TOMBSTONES = "farewell/";
export const tombstone = (id: string): Item<Tombstone> => TOMBSTONES + id;
export const deviceAnswer = (path: string): Item<unknown> => `answer${path}`;

export const RECORDS = "record/";

export function recordItems(id: string) {
  const all = `${RECORDS}${id}/`;
  return {
    all,
    mission: `${all}mission` as Item<MissionItem>,
    membership: `${all}membership` as Item<Membership>,
    status: `${all}status` as Item<RecordStatus>,
    /** Documents that were linked to it at some time. They stay on the device for as long as it does. */
    everLinked: `${all}ever-linked` as Item<string[]>,
    signature: `${all}signature` as Item<SignatureItem>,
    signatureOutcome: `${all}signature-outcome` as Item<SignatureOutcome>,
    /** Refused entries that a person has taken note of. */
    dismissed: `${all}dismissed` as Item<string[]>,
    /** The control centre's entries that a person has had before their eyes, and kept their own value against. */
    noted: `${all}noted` as Item<string[]>,
    /** This device has written to the record, and not only another tablet of the vehicle. */
    written: `${all}written` as Item<true>,
    posts: `${all}post/`,
    post: (post: string): Item<PostItem> => `${all}post/${post}`,
    links: `${all}link/`,
    link: (other: string): Item<LinkItem> => `${all}link/${other}`,
    answer: (path: string): Item<unknown> => `${all}answer${path}`,
  };
}
