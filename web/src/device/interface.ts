import type { ReadonlySignal } from "@preact/signals";
import type { Api, Method } from "../api/index.ts";
import type { DeviceSetup } from "../generated/DeviceSetup.ts";
import type { RecordStatus } from "../generated/RecordStatus.ts";
import type {
  Assessment,
  CareRecord,
  Rulebook,
  Rules,
  StoredEntry,
  UnitAssessment,
} from "../record/index.ts";

export type Staff = Omit<DeviceSetup["staff"][number], "pin">;
export type Setup = Omit<DeviceSetup, "now" | "staff"> & { staff: Staff[] };

/** Values by path. `null` clears. */
export type Values = Readonly<Record<string, unknown>>;

/** An enrolled, unlocked device. Everything here works offline, except `api`. */
export interface Device {
  readonly setup: ReadonlySignal<Setup>;
  readonly rulebook: ReadonlySignal<Rulebook>;
  /** Whoever unlocked the device. Entries and signatures carry their id. */
  readonly staff: ReadonlySignal<Staff>;
  /** Newest first. Linked records are one mission. */
  readonly missions: ReadonlySignal<readonly Mission[]>;
  readonly sync: ReadonlySignal<SyncState>;
  /** For requests whose answer a person waits for. */
  readonly api: Api;

  /** The mission that holds this document, under any of its ids. Reactive. */
  mission(id: string): Mission | undefined;
  /** Starts a record with the vehicle's master data and `values`. */
  start(values?: Values): Promise<Mission>;
  /** Joins the record that has this code, or gives the mission if the device has it already. */
  join(code: string): Promise<Mission>;
  /** The last answer to a GET, kept on disk. Fetched again on each connection and each notice without a record. */
  cached<T>(path: string): ReadonlySignal<T | undefined>;
  /** Names by id, or the id itself for one that the device doesn't know. Reactive. */
  unitName(id: string): string;
  staffName(id: string): string;
  /** Tries the network now, instead of at the next retry. */
  syncNow(): void;
}

/** One patient's record, as this device holds it. */
export interface Mission {
  /** The document that this unit writes to. */
  readonly id: string;
  readonly unit: string;
  /** 16 characters without separators. */
  readonly code: string;
  readonly startedAt: number;
  readonly profile: ReadonlySignal<string>;
  readonly rules: ReadonlySignal<Rules>;
  /** All entries that count, of all linked documents, those still being saved included. */
  readonly record: ReadonlySignal<CareRecord>;
  readonly entries: ReadonlySignal<readonly StoredEntry[]>;
  /** Worked out once per change of the record, and only if somebody looks. */
  readonly assessment: ReadonlySignal<Assessment>;
  /** This unit's part of it, which takes less working out. */
  readonly ownAssessment: ReadonlySignal<UnitAssessment>;
  /** The server's last word on the record. It may be old, and is missing until the first contact. */
  readonly status: ReadonlySignal<RecordStatus | undefined>;
  /** Ids of entries whose save has failed and is being retried. */
  readonly unsaved: ReadonlySignal<ReadonlySet<string>>;
  /** Ids of entries that the server has not confirmed. */
  readonly unsent: ReadonlySignal<ReadonlySet<string>>;
  /** The unit's latest signature from this device. */
  readonly signature: ReadonlySignal<LocalSignature | undefined>;
  /** Requests for this record that wait to be sent, or that the server refused. Oldest first. */
  readonly outbox: ReadonlySignal<readonly Posted[]>;

  /**
   * The entry is in `record` at once. Tell the user that it is saved only after `saved`.
   * A value that the path has already is not written again.
   */
  write(path: string, value: unknown, options?: WriteOptions): Written;
  /** Several entries, saved together or not at all. */
  writeAll(values: Values, options?: WriteOptions): Written;
  /** Signs `seen`, by default the entries of this moment. Resolves once the signature is on disk. */
  sign(options?: WriteOptions & { staff?: string }): Promise<void>;
  /** The record as of a signature's or an export's heads. Missing until the device has them. Reactive. */
  recordAt(heads: readonly string[], departed?: readonly string[]): CareRecord | undefined;
  /**
   * Resolves once the request is on disk. It is sent, in order and at least once, when the server has
   * every entry written before it. So the route must be repeatable.
   */
  post(request: Request): Promise<void>;
  /** Drops a request from `outbox`. */
  discard(posted: Posted): Promise<void>;
  /** Like `Device.cached`, but fetched on each notice about this record, and after each `post`. A 404 gives `null`. */
  cached<T>(path: string): ReadonlySignal<T | null | undefined>;
}

export interface WriteOptions {
  /**
   * `entries` as they were when the user began to edit. What another crew has written since is then
   * not replaced, and becomes a conflict. Without it, the entries of this moment count as seen.
   */
  seen?: readonly StoredEntry[];
}

export interface Written {
  ids: readonly string[];
  /** Resolves after the commit. It never rejects: a failed save raises an alarm and is retried. */
  saved: Promise<void>;
  /** Writes back what was replaced, a conflict included. */
  undo(): Written;
}

export interface LocalSignature {
  staff: string;
  at: number;
  /** What was signed. */
  record: CareRecord;
  state: "waiting" | "sent" | "refused";
  /** Why it was refused, in German. */
  reason?: string;
}

export interface Request {
  /** POST unless set. */
  method?: Exclude<Method, "GET">;
  path: string;
  body?: unknown;
  /** Names it in the sync details, such as "Voranmeldung". */
  label: string;
}

export interface Posted extends Request {
  id: string;
  at: number;
  state: "waiting" | "refused";
  reason?: string;
}

export interface SyncState {
  /** `synced` only while connected, and with every entry and request confirmed on this connection. */
  state: "synced" | "sending" | "offline" | "signed-out" | "refused" | "unsaved";
  /** Entries and requests that the server has not confirmed. */
  unsent: number;
  connected: boolean;
}
