import { computed, untracked, type ReadonlySignal } from "@preact/signals";
import {
  assess,
  assessOwn,
  type CareRecord,
  type Heads,
  type Rules,
  type StoredEntry,
} from "../../record/index.ts";
import { toInstant } from "../../time/index.ts";
import type { Setup, Staff } from "../interface/device.ts";
import type * as Public from "../interface/mission.ts";
import type { RawEntry } from "../storage/document-log.ts";
import { entriesWithin } from "../storage/history.ts";
import {
  recordItems,
  type LinkItem,
  type MissionItem,
  type PostItem,
  type SignatureOutcome,
} from "../storage/items.ts";
import { randomId } from "../storage/sealing.ts";
import { put, type Commit, type Store } from "../storage/store.ts";
import { asEntries, draftsFor, draftsToRestore, reportsBeside, type Draft } from "./drafting.ts";
import { growingRecord } from "./growing-record.ts";
import type { HeldDocument } from "./held-document.ts";
import { documentIdOf } from "./join-code.ts";
import { isMasterData, missingClockError, missingMasterData, missingName } from "./master-data.ts";
import { entriesToMove, isOwnWord } from "./moving-out.ts";

/** What a mission needs of the device. */
export interface Surroundings {
  store: Store;
  setup: ReadonlySignal<Setup>;
  staff: ReadonlySignal<Staff>;
  rules(profile: string): Rules;
  document(id: string): HeldDocument;
  /** How far the clock is known to be ahead at this moment, or 0. */
  clockAheadMs(): number;
  /** Has the request queue look at this record soon. */
  scheduleRequests(id: string): void;
}

export class HeldMission implements Public.Mission {
  readonly id: string;
  readonly unit: string;
  readonly code: string;
  readonly startedAt: number;
  readonly item: MissionItem;
  readonly names: ReturnType<typeof recordItems>;
  readonly own: HeldDocument;
  /** The GETs that screens have asked for. */
  readonly watched = new Set<string>();
  readonly #around: Surroundings;
  readonly #store: Store;
  readonly #union = growingRecord();
  /** What this tab has written is before its user's eyes, however long an editor has been open. */
  readonly #writtenHere = new Set<string>();
  #lastPosition = 0;

  readonly status = computed(() => this.#store.item(this.names.status).value);
  readonly membership = computed(() => this.#store.item(this.names.membership).value);
  readonly profile = computed(() => this.status.value?.profile ?? this.item.profile);
  readonly rules = computed(() => this.#around.rules(this.profile.value));

  // The status changes with every sync. As text, these two change only when they really do.
  readonly #documentIds = computed(() =>
    [...new Set([this.id, ...(this.status.value?.documents ?? [])])].join(),
  );
  readonly #departed = computed(
    () => this.status.value?.departed.filter((unit) => unit !== this.unit).join() ?? "",
  );

  readonly documents = computed(() =>
    this.#documentIds.value.split(",").map((id) => this.#around.document(id)),
  );
  readonly isLoaded = computed(() => this.documents.value.every((document) => document.isLoaded.value));
  readonly readFailure = computed(() =>
    this.documents.value.map((held) => held.readFailure.value).find(Boolean),
  );
  readonly wasSentAfresh = computed(() => this.own.recoveries.value > 0);
  readonly #everything = computed(() => this.#union(this.documents.value));

  readonly record = computed(() => {
    const refused = this.#refusedIds();
    const all = this.#everything.value;
    // Without the refused entries, the crew sees the record that everybody else sees.
    return (refused.length > 0 ? all.filter(({ id }) => !refused.includes(id)) : all).without(
      this.#departedUnits(),
    );
  });
  readonly entries = computed(() => this.record.value.entries);
  readonly assessment = computed(() =>
    assess(this.rules.value, this.record.value, [...this.record.value.units, this.unit]),
  );
  readonly ownAssessment = computed(() => assessOwn(this.rules.value, this.record.value, this.unit));

  readonly unsent = computed(
    () => new Set(this.documents.value.flatMap((document) => document.unsent.value)),
  );
  readonly beyondStatus = computed((): ReadonlySet<string> => {
    const status = this.status.value;
    const known = status?.units.some(({ signature }) => signature) && this.#idsAt(status.heads);
    if (!known) return this.unsent.value;
    return new Set(this.entries.value.flatMap(({ id }) => (known.has(id) ? [] : id)));
  });
  /** What the server has and the status lacks: entries after a signature, and writers. As text, it seldom changes. */
  readonly statusLacks = computed(() => {
    const [status, unsent] = [this.status.value, this.unsent.value];
    if (!status) return "";
    const writers = new Set<string>();
    for (const { id, staff } of this.entries.value) if (staff && !unsent.has(id)) writers.add(staff);
    for (const { id } of status.staff) writers.delete(id);
    return [...writers, ...[...this.beyondStatus.value].filter((id) => !unsent.has(id))].join();
  });
  readonly unsaved = computed(() => (this.#store.failure.value ? this.own.saving.value : new Set<string>()));

  readonly refused = computed((): readonly StoredEntry[] => {
    const dismissed = this.#store.item(this.names.dismissed).value ?? [];
    const ids = this.#refusedIds().filter((id) => !dismissed.includes(id));
    return ids.length === 0 ? [] : this.#everything.value.entries.filter(({ id }) => ids.includes(id));
  });

  readonly posts = computed(() =>
    this.#store.all<PostItem>(this.names.posts).sort((a, b) => a.position - b.position),
  );
  readonly links = computed(() => this.#store.all<LinkItem>(this.names.links));
  readonly outbox = computed(() =>
    this.posts.value.map((post): Public.Posted => ({
      ...post,
      state: post.refusal ? "refused" : "waiting",
      reason: post.refusal,
    })),
  );

  readonly signed = computed(() => this.#store.item(this.names.signature).value);
  readonly signatureOutcome = computed((): SignatureOutcome | undefined => {
    const [signed, outcome] = [this.signed.value, this.#store.item(this.names.signatureOutcome).value];
    return signed && (outcome?.of === signed.id ? outcome : { of: signed.id, state: "waiting" });
  });
  readonly signature = computed((): Public.LocalSignature | undefined => {
    const [signed, outcome] = [this.signed.value, this.signatureOutcome.value];
    if (!signed || !outcome) return undefined;
    const record = this.#recordOf(new Set(signed.seen), signed.departed);
    return { staff: signed.staff, at: signed.at, record, state: outcome.state, reason: outcome.reason };
  });

  readonly waitingRequests = computed(
    () =>
      this.posts.value.filter(({ refusal }) => !refusal).length +
      this.links.value.filter(({ sent, refusal }) => !sent && !refusal).length +
      Number(this.signatureOutcome.value?.state === "waiting"),
  );

  readonly hasRefusals = computed(
    () =>
      this.refused.value.length > 0 ||
      this.signatureOutcome.value?.state === "refused" ||
      [...this.posts.value, ...this.links.value].some(({ refusal }) => refusal),
  );

  readonly isOut = computed(() => this.membership.value === "left" || this.membership.value === "declined");

  readonly noted = computed(() => this.#store.item(this.names.noted).value ?? []);

  constructor(around: Surroundings, item: MissionItem) {
    ({ id: this.id, unit: this.unit, code: this.code, startedAt: this.startedAt } = item);
    this.item = item;
    this.names = recordItems(item.id);
    this.#around = around;
    this.#store = around.store;
    this.own = around.document(item.id);
  }

  write(path: string, value: unknown, options?: Public.WriteOptions): Public.Written {
    return this.writeAll({ [path]: value }, options);
  }

  writeAll(values: Public.Values, { seen }: Public.WriteOptions = {}): Public.Written {
    return untracked(() => {
      const before = this.record.value;
      const shown = seen ? this.#asSeen(seen) : before;
      const drafts = draftsFor(values, before, shown);
      // What the device adds by itself must not be all that voids a signature.
      if (drafts.length > 0 || !this.#hasSigned()) this.#copyMasterData(values);
      void this.takeNote(drafts.flatMap(({ path }) => reportsBeside(shown, this.unit, path)));
      return this.#write(drafts, before);
    });
  }

  attend() {
    const isComplete = this.isLoaded.value && (!this.item.assigned || this.own.hasSynced.value);
    if (isComplete && !this.#hasSigned()) untracked(() => this.#copyMasterData());
  }

  /** For when the server has just said who has signed. */
  noteClockError() {
    const hasWritten = !this.item.assigned || this.#store.item(this.names.written).peek();
    if (hasWritten && this.isLoaded.peek() && !this.isOut.peek()) this.#add(this.#clockError());
  }

  takeNote(reports: readonly string[]): Promise<void> {
    if (reports.length === 0) return Promise.resolve();
    return this.#store.remember([put(this.names.noted, [...new Set([...this.noted.peek(), ...reports])])]);
  }

  reread() {
    for (const document of this.documents.peek()) void document.refresh();
  }

  hasOwnWork(): boolean {
    return this.#ownWork().length > 0;
  }

  workOnLeaving() {
    const moves = this.#ownWork().map((entry) => isOwnWord(this.#everything.value, entry));
    return { moves: moves.includes(true), staysBehind: moves.includes(false) };
  }

  /** What the unit's new record begins with if it leaves this one. */
  entriesOnLeaving(): RawEntry[] {
    const all = this.#everything.peek();
    const moving = this.entries.peek().filter((entry) => entry.unit === this.unit && isOwnWord(all, entry));
    return entriesToMove(
      all,
      moving,
      this.documents.peek().flatMap((document) => document.entries.peek()),
    );
  }

  async sign({ seen, staff = this.#around.staff.peek().id }: Public.WriteOptions & { staff?: string } = {}) {
    this.#nameSigner(staff, seen);
    const shown = new Set((seen ? this.#asSeen(seen) : this.record.peek()).entries.map(({ id }) => id));
    const hidden = new Set(
      [...this.entries.peek().map(({ id }) => id), ...this.#refusedIds()].filter((id) => !shown.has(id)),
    );
    // Entries that don't count, being unreadable or a departed unit's, lie within the signed heads too.
    const ids = this.documents.peek().flatMap((document) => document.entries.peek().map(([id]) => id));
    const signature = {
      id: randomId(),
      staff,
      at: Date.now(),
      seen: ids.filter((id) => !hidden.has(id)),
      departed: this.#departedUnits(),
    };
    await this.#send({ items: [put(this.names.signature, signature)] });
  }

  recordAt(heads: Heads, departed: readonly string[] = []): CareRecord | undefined {
    const ids = this.#idsAt(heads);
    return ids && this.#recordOf(ids, departed);
  }

  /** It is sent once the server has the entries `after`. */
  post(request: Public.Request, after = [...this.unsent.peek()]): Promise<void> {
    const id = randomId();
    const position = Math.max(
      Date.now(),
      this.#lastPosition + 1,
      (this.posts.peek().at(-1)?.position ?? 0) + 1,
    );
    this.#lastPosition = position;
    const post = { ...request, id, position, at: Date.now(), after };
    return this.#send({ items: [put(this.names.post(id), post)] });
  }

  discard({ id }: Public.Posted): Promise<void> {
    return this.#store.save({ items: [put(this.names.post(id), undefined)] });
  }

  async link(code: string) {
    const other = await documentIdOf(code);
    await this.#send({ items: [put(this.names.link(other), { other, code })] });
  }

  dismissRefusals(): Promise<void> {
    const { names } = this;
    const isSignatureRefused = this.signatureOutcome.peek()?.state === "refused";
    const items = [
      put(names.dismissed, this.#refusedIds()),
      ...this.posts.peek().flatMap(({ id, refusal }) => (refusal ? [put(names.post(id), undefined)] : [])),
      ...this.links
        .peek()
        .flatMap(({ other, refusal }) => (refusal ? [put(names.link(other), undefined)] : [])),
      ...(isSignatureRefused ? [put(names.signature, undefined)] : []),
    ];
    return this.#store.save({ items });
  }

  cached<T>(path: string): ReadonlySignal<T | null | undefined> {
    if (!this.watched.has(path)) {
      this.watched.add(path);
      queueMicrotask(() => this.#around.scheduleRequests(this.id));
    }
    return this.#store.item(this.names.answer(path)) as ReadonlySignal<T | null | undefined>;
  }

  async #send(commit: Commit) {
    await this.#store.save(commit);
    this.#around.scheduleRequests(this.id);
  }

  #ownWork(): StoredEntry[] {
    const setup = this.#around.setup.value;
    return this.entries.value.filter(({ unit, path }) => unit === this.unit && !isMasterData(path, setup));
  }

  #hasSigned(): boolean {
    const isKnown = this.status.value?.units.some(({ id, signature }) => id === this.unit && signature);
    return Boolean(isKnown || this.signed.value);
  }

  #clockError(): Public.Values {
    return this.#hasSigned()
      ? {}
      : missingClockError(this.record.peek(), this.unit, this.#around.clockAheadMs());
  }

  /** `written` is about to be written, and goes before master data. */
  #copyMasterData(written: Public.Values = {}) {
    const { setup, staff } = this.#around;
    const missing = Object.entries(missingMasterData(this.record.value, setup.value.unit, staff.value));
    this.#add(Object.fromEntries(missing.filter(([path]) => !(path in written))));
  }

  /** An entry comes after all that the device holds, so it cannot be signed without what the signer has not seen. */
  #nameSigner(staff: string, seen: readonly StoredEntry[] | undefined) {
    const record = this.record.peek();
    const signer = this.#around.setup.peek().staff.find(({ id }) => id === staff);
    if (signer && (!seen || this.#asSeen(seen).entries.length === record.entries.length))
      this.#add(missingName(record, signer));
  }

  #add(values: Public.Values) {
    const record = this.record.peek();
    this.#write(draftsFor(values, record, record), record);
  }

  /** Who writes, and by what clock, goes with every entry until the record has it. */
  #withCircumstances(drafts: readonly Draft[]): readonly Draft[] {
    if (drafts.length === 0) return drafts;
    const record = this.record.peek();
    const values = { ...missingName(record, this.#around.staff.peek()), ...this.#clockError() };
    const isNew = ({ path }: Draft) => drafts.every((draft) => draft.path !== path);
    return [...draftsFor(values, record, record).filter(isNew), ...drafts];
  }

  #write(drafts: readonly Draft[], before: CareRecord): Public.Written {
    const { setup, staff } = this.#around;
    const entered = toInstant(Date.now(), setup.peek().time_zone);
    const entries = asEntries(this.#withCircumstances(drafts), {
      unit: this.unit,
      staff: staff.peek().id,
      entered,
    });
    const ids = entries.map(([id]) => id);
    for (const id of ids) this.#writtenHere.add(id);
    const isFirst = !this.#store.item(this.names.written).peek();
    // Should another tab have just removed the mission, the entry brings it back instead of being orphaned.
    const saved =
      entries.length > 0
        ? this.own.add(entries, {
            items: [put(this.names.mission, this.item), ...(isFirst ? [put(this.names.written, true)] : [])],
          })
        : this.#store.idle();
    const paths = [...new Set(drafts.map(({ path }) => path))];
    const undo = () =>
      this.#write(draftsToRestore(paths, before, this.#asSeen(before.entries)), this.record.peek());
    return { ids, saved, undo };
  }

  #asSeen(seen: readonly StoredEntry[]): CareRecord {
    const present = this.record.peek();
    if (seen === present.entries) return present;
    const ids = new Set(seen.map(({ id }) => id));
    return present.filter(({ id }) => ids.has(id) || this.#writtenHere.has(id));
  }

  #idsAt(heads: Heads): Set<string> | undefined {
    const histories = this.documents.value.map((document) => document.history);
    if (!heads.every((head) => histories.some((history) => history.has(head)))) return undefined;
    return new Set(histories.flatMap((history) => [...entriesWithin(history, heads)]));
  }

  #recordOf(ids: ReadonlySet<string>, departed: readonly string[]): CareRecord {
    return this.#everything.value.filter(({ id }) => ids.has(id)).without(departed);
  }

  #refusedIds(): string[] {
    return this.documents.value.flatMap((document) => document.refused.value);
  }

  #departedUnits(): string[] {
    return this.#departed.value.split(",").filter(Boolean);
  }
}
