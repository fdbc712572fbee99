import type { ReadonlySignal } from "@preact/signals";
import type { Method } from "../../api/index.ts";
import type { Membership } from "../../generated/Membership.ts";
import type { RecordStatus } from "../../generated/RecordStatus.ts";
import type { Assessment, CareRecord, Rules, StoredEntry, UnitAssessment } from "../../record/index.ts";
import type { DocumentId, EntryId, Heads, StaffId, UnitId } from "../../record/ids.ts";

/** Values by path. `null` clears. */
export type Values = Readonly<Record<string, unknown>>;

/** One patient's record, as this device holds it. */
export interface Mission {
  /** The document that this unit writes to. */
  readonly id: DocumentId;
  readonly unit: UnitId;
  /** 16 characters without separators. */
  readonly code: string;
  readonly startedAt: number;
  readonly profile: ReadonlySignal<string>;
  readonly rules: ReadonlySignal<Rules>;
  /** Whether all its documents have been read from disk, or else why not. */
  readonly isLoaded: ReadonlySignal<boolean>;
  readonly readFailure: ReadonlySignal<unknown>;
  /** All entries that count, of all linked documents, those still being saved included. */
  readonly record: ReadonlySignal<CareRecord>;
  readonly entries: ReadonlySignal<readonly StoredEntry[]>;
  /** Worked out once per change of the record, and only if somebody looks. */
  readonly assessment: ReadonlySignal<Assessment>;
  /** This unit's part of it, which takes less working out. */
  readonly ownAssessment: ReadonlySignal<UnitAssessment>;
  /** The server's last word on the record. It may be old, and is missing until the first contact. */
  readonly status: ReadonlySignal<RecordStatus | undefined>;
  /** Entries whose save has failed and is being retried. */
  readonly unsaved: ReadonlySignal<ReadonlySet<EntryId>>;
  /** Entries that the server has not confirmed. */
  readonly unsent: ReadonlySignal<ReadonlySet<EntryId>>;
  /** Ids of the entries that `status` does not cover: the unsent, and once a unit has signed, all that came since. */
  readonly beyondStatus: ReadonlySignal<ReadonlySet<string>>;
  /** The unit's latest signature from this device. */
  readonly signature: ReadonlySignal<LocalSignature | undefined>;
  /** Requests for this record that wait to be sent, or that the server refused. Oldest first. */
  readonly outbox: ReadonlySignal<readonly Posted[]>;
  /** The links to other records that this device has asked for. */
  readonly links: ReadonlySignal<readonly { sent?: true; refusal?: string }[]>;
  /** How many signatures, links and other requests wait to be sent. */
  readonly waitingRequests: ReadonlySignal<number>;
  /** Refused by the server, and nobody has taken note yet. */
  readonly refused: ReadonlySignal<readonly StoredEntry[]>;
  readonly hasRefusals: ReadonlySignal<boolean>;
  readonly wasSentAfresh: ReadonlySignal<boolean>;
  readonly membership: ReadonlySignal<Membership | undefined>;
  /** The unit has been taken out of the record, or was turned away. Its entries don't count there. */
  readonly isOut: ReadonlySignal<boolean>;
  /** The control centre's entries that this crew knows of, and has kept its own value against. */
  readonly noted: ReadonlySignal<readonly EntryId[]>;

  /** For when somebody opens the mission. Looking at a signed record must not change it. */
  attend(): void;
  /** Reads the disk again, after a `readFailure`. */
  reread(): void;
  /** Whether the unit has written more than the master data that joining copies. Reactive. */
  hasOwnWork(): boolean;
  /** Whether any of that would move along if the unit left, and whether any would not. Reactive. */
  workOnLeaving(): { moves: boolean; staysBehind: boolean };
  /** Adds to `noted`. Writing a value does so for the report that was there beside it. */
  takeNote(reports: readonly EntryId[]): Promise<void>;
  /**
   * The entry is in `record` at once. Tell the user that it is saved only after `saved`.
   * A value that the path has already is not written again.
   */
  write(path: string, value: unknown, options?: WriteOptions): Written;
  /** Several entries, saved together or not at all. */
  writeAll(values: Values, options?: WriteOptions): Written;
  /** Signs `seen`, by default the entries of this moment. Resolves once the signature is on disk. */
  sign(options?: WriteOptions & { staff?: StaffId }): Promise<void>;
  /** The record as of a signature's or an export's heads. Missing until the device has them. Reactive. */
  recordAt(heads: Heads, departed?: readonly UnitId[]): CareRecord | undefined;
  /**
   * Resolves once the request is on disk. It is sent, in order and at least once, when the server has
   * every entry written before it. So the route must be repeatable.
   */
  post(request: Request): Promise<void>;
  /** Drops a request from `outbox`. */
  discard(posted: Posted): Promise<void>;
  /** Makes this record and the one with `code` one. A person has confirmed that they are one patient. */
  link(code: string): Promise<void>;
  /** A person has seen what the server refused. */
  dismissRefusals(): Promise<void>;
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
  ids: readonly EntryId[];
  /** Resolves after the commit. It never rejects: a failed save raises an alarm and is retried. */
  saved: Promise<void>;
  /** Writes back what was replaced, a conflict included. */
  undo(): Written;
}

export interface LocalSignature {
  staff: StaffId;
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
