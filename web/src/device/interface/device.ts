import type { ReadonlySignal, Signal } from "@preact/signals";
import type { Api } from "../../api/index.ts";
import type { DeviceSetup } from "../../generated/DeviceSetup.ts";
import type { DocumentId, Rulebook, StaffId, UnitId } from "../../record/index.ts";
import type { Mission, Values } from "./mission.ts";

export type Staff = Omit<DeviceSetup["staff"][number], "pin">;
export type Person = Pick<Staff, "id" | "name">;
export type Setup = Omit<DeviceSetup, "now" | "staff"> & { staff: Staff[] };

/** Who may use the device: enrolment, locking and unlocking, the same in every tab. */
export interface Access {
  readonly phase: ReadonlySignal<"starting" | "unenrolled" | "locked" | "unlocked">;
  /** What the lock screen shows. */
  readonly keyring: ReadonlySignal<{ vehicle: string; demo: boolean; holders: Person[] } | undefined>;
  /** Present from the first unlock on. It goes on sending while the screen is locked. */
  readonly device: ReadonlySignal<Device | undefined>;
  /** What was unsent when the app last ran. */
  readonly unsentAtRest: ReadonlySignal<number>;

  start(): Promise<void>;
  enrol(code: string): Promise<void>;
  /** Follows one of the links that the demo prints. */
  enterWith(link: { token: string; staff: StaffId; pin: string }): Promise<void>;
  unlock(staff: StaffId, pin: string): Promise<void>;
  lock(): Promise<void>;
}

/** An enrolled, unlocked device. Everything here works offline, except `api`. */
export interface Device {
  readonly setup: ReadonlySignal<Setup>;
  readonly rulebook: ReadonlySignal<Rulebook>;
  /** Whoever unlocked the device. Entries and signatures carry their id. */
  readonly staff: ReadonlySignal<Staff>;
  /** Newest first. Linked records are one mission. */
  readonly missions: ReadonlySignal<readonly Mission[]>;
  /** Oldest first, and linked records apart. */
  readonly allMissions: ReadonlySignal<readonly Mission[]>;
  readonly sync: ReadonlySignal<SyncState>;
  readonly troubles: Troubles;
  /** For requests whose answer a person waits for. */
  readonly api: Api;

  /** The mission that holds this document, under any of its ids. Reactive. */
  mission(id: DocumentId): Mission | undefined;
  /** Starts a record with the vehicle's master data and `values`. */
  start(values?: Values): Promise<Mission>;
  /** Joins the record that has this code, or gives the mission if the device has it already. */
  join(code: string): Promise<Mission>;
  /** Gives the new mission that holds the unit's entries, if it had written any. */
  leave(mission: Mission): Promise<Mission | undefined>;
  /** The last answer to a GET, kept on disk. Fetched again on each connection and each notice without a record. */
  cached<T>(path: string): ReadonlySignal<T | undefined>;
  /** Names by id, or the id itself for one that the device doesn't know. Reactive. */
  unitName(id: UnitId): string;
  staffName(id: StaffId): string;
  /** Resolves once all that has been written is on disk. */
  saved(): Promise<void>;
  /** Tries the network now, instead of at the next retry. */
  syncNow(): void;
}

export interface SyncState {
  /** `synced` only while connected, and with every entry and request confirmed on this connection. */
  state: "synced" | "sending" | "offline" | "signed-out" | "refused" | "unsaved";
  /** Entries and requests that the server has not confirmed. */
  unsent: number;
  connected: boolean;
}

/** What a person should hear of. */
export interface Troubles {
  /** The name of the error with which saving fails at the moment. */
  readonly saveFailure: ReadonlySignal<string | undefined>;
  readonly isDamaged: ReadonlySignal<boolean>;
  /** The token has expired or is revoked. That stops sync, and nothing else. */
  readonly isSignedOut: ReadonlySignal<boolean>;
  readonly clockAheadMs: ReadonlySignal<number>;
  /** How many records have gone because the office erased them. Whoever has seen that sets it to 0. */
  readonly erased: Signal<number>;
  /** What holds up entries, by document: an error code of the server, `storage` or `engine`. */
  readonly syncCodes: ReadonlySignal<ReadonlyMap<string, string>>;
  readonly requestFailures: ReadonlySignal<ReadonlyMap<string, unknown>>;
}
