import { ApiError, isProblem, type Api } from "../../api/index.ts";
import type { Joined } from "../../generated/Joined.ts";
import type { PreNotification } from "../../generated/PreNotification.ts";
import type { RecordStatus } from "../../generated/RecordStatus.ts";
import type { HeldMission } from "../missions/held-mission.ts";
import type { SignatureOutcome } from "../storage/items.ts";
import { put, type Store } from "../storage/store.ts";
import { isRefusal, refusalOf } from "./queue.ts";
import { lostAnnouncement, preNotificationPath } from "./pre-notification.ts";
import { headsOf, serverLacks } from "./signature-heads.ts";

const CHANGED_WHILE_SIGNING =
  "Das Protokoll hat sich dabei geändert. Bitte noch einmal prüfen und unterschreiben.";

export interface Connection {
  api: Api;
  store: Store;
  caughtUp(document: string): boolean;
  /** Fetches the device's own cached answers again, which a request may have changed. */
  refreshDevice(): void;
  /** What has been sent on this connection. Repeating it for a server that lacks it would not help. */
  sent: Set<string>;
}

const isNotFound = (error: unknown) => error instanceof ApiError && error.status === 404;

/**
 * Compares one record with the server's status, and sends what is missing there. The same steps serve
 * a record that was begun offline and a server that was restored from an older backup.
 */
export class RecordRequests {
  readonly #mission: HeldMission;
  readonly #connection: Connection;
  readonly #api: Api;
  readonly #store: Store;
  readonly #path: string;

  constructor(mission: HeldMission, connection: Connection) {
    this.#mission = mission;
    this.#connection = connection;
    this.#api = connection.api;
    this.#store = connection.store;
    this.#path = `/records/${mission.id}`;
  }

  async run() {
    if (!(await this.#ensureMembership())) return;
    await this.#store.db.exclusively(`outbox/${this.#mission.id}`, async () => {
      await this.#rereadOutbox();
      await this.#sendLinks();
      await this.#sendPosts();
      await this.#sendSignature();
    });
    await this.#fetchAnswers();
  }

  async #ensureMembership(): Promise<boolean> {
    const { code, item, names } = this.#mission;
    const known = this.#mission.membership.peek();
    if (known === "member") {
      try {
        await this.#fetchStatus();
        return true;
      } catch (error) {
        if (!isNotFound(error)) throw error;
      }
    }
    // Only a person who has entered the code asks to be let back into a record that the unit has left.
    const body = { code, profile: item.profile, automatic: known !== undefined };
    const { membership } = await this.#api.post<Joined>("/records", body);
    if (!this.#isStillHeld()) return false;
    void this.#store.remember([put(names.membership, membership)]);
    if (membership === "member") await this.#fetchStatus();
    return membership === "member";
  }

  async #fetchStatus() {
    const status = await this.#api.get<RecordStatus>(this.#path);
    if (!this.#isStillHeld()) return;
    const { id, names } = this.#mission;
    const linked = [...(this.#store.item(names.everLinked).peek() ?? []), ...status.documents];
    const everLinked = [...new Set(linked)].filter((other) => other !== id);
    void this.#store.remember(
      [put(names.status, status), put(names.everLinked, everLinked)],
      [id, ...everLinked],
    );
  }

  /** Another tab may just have sent some of it. */
  async #rereadOutbox() {
    const { names, waitingRequests } = this.#mission;
    if (waitingRequests.peek() === 0) return;
    await this.#store.load([
      names.signatureOutcome,
      ...this.#store.names(names.posts),
      ...this.#store.names(names.links),
    ]);
  }

  async #sendLinks() {
    const { names, links, status } = this.#mission;
    const { links: known = [], documents = [] } = status.peek() ?? {};
    const isKnown = (id: string) =>
      documents.includes(id) || known.some(({ document, other }) => id === document || id === other);
    const isLost = (id: string) => !isKnown(id) && !this.#connection.sent.has(`link/${id}`);
    const due = links.peek().filter(({ other, sent, refusal }) => !refusal && (!sent || isLost(other)));
    for (const { other, code } of due) {
      const refusal = await refusalOf(this.#api.post(`${this.#path}/links`, { code }));
      this.#connection.sent.add(`link/${other}`);
      await this.#fetchStatus();
      await this.#store.save({ items: [put(names.link(other), { other, code, sent: true, refusal })] });
    }
    // For a link that somebody else made we have no code, so the other side is asked to approve it again.
    const declined = known.some(({ state }) => state === "declined");
    const lost = declined ? [] : (this.#store.item(names.everLinked).peek() ?? []).filter(isLost);
    for (const record of lost) {
      // It is refused for as long as the server lacks the other document, too.
      if (!(await refusalOf(this.#api.post(`${this.#path}/links`, { record }))))
        this.#connection.sent.add(`link/${record}`);
    }
  }

  async #sendSignature() {
    const mission = this.#mission;
    const [signature, outcome] = [mission.signed.peek(), mission.signatureOutcome.peek()];
    if (!signature || !outcome || outcome.state === "refused") return;
    const note = (news: Omit<SignatureOutcome, "of">) =>
      this.#store.save({
        items: [put(mission.names.signatureOutcome, { of: signature.id, heads: outcome.heads, ...news })],
      });

    if (outcome.state === "sent") {
      if (this.#connection.sent.has(signature.id) || !serverLacks(mission, signature)) return;
      await note({ state: "waiting" });
    }
    if (!this.#serverHas(signature.seen)) return;
    const heads = headsOf(mission, signature) ?? outcome.heads;
    if (!heads) {
      await note({ state: "refused", reason: CHANGED_WHILE_SIGNING });
      return;
    }
    try {
      await this.#api.post(`${this.#path}/signatures`, {
        heads,
        staff: signature.staff,
        departed: signature.departed,
      });
    } catch (error) {
      if (!isRefusal(error) || isProblem(error, "unknown-heads")) throw error;
      await note({ state: "refused", reason: error.message });
      return;
    }
    this.#connection.sent.add(signature.id);
    // The status comes first, so that a screen never shows a sent signature beside a status without it.
    await this.#fetchStatus();
    await note({ state: "sent", heads });
  }

  async #sendPosts() {
    const { posts, names } = this.#mission;
    for (const post of posts.peek().filter(({ refusal }) => !refusal)) {
      if (!this.#serverHas(post.after)) break;
      const refusal = await refusalOf(
        this.#api.request(post.method ?? "POST", post.path, { body: post.body }),
      );
      this.#connection.refreshDevice();
      // A screen always has either the waiting request or its result. Failing here must not send it twice.
      await Promise.allSettled([this.#fetchStatus(), this.#fetchAnswers()]);
      await this.#store.save({
        items: [put(names.post(post.id), refusal ? { ...post, refusal } : undefined)],
      });
    }
  }

  #serverHas(entries: readonly string[]): boolean {
    const { documents, unsent } = this.#mission;
    const isCaughtUp = documents.peek().every(({ id }) => this.#connection.caughtUp(id));
    return isCaughtUp && !entries.some((id) => unsent.peek().has(id));
  }

  async #fetchAnswers() {
    const { watched, names } = this.#mission;
    const announcement = preNotificationPath(this.#mission);
    // A hospital must get a lost announcement back even if no screen shows the mission.
    const isAnnounced = Boolean(this.#store.item(names.answer(announcement)).peek());
    for (const path of new Set([...watched, ...(isAnnounced ? [announcement] : [])])) {
      const answer = await this.#api
        .get(path)
        .catch((error: unknown) => (isRefusal(error) ? null : Promise.reject(error)));
      if (path === announcement && this.#isStillHeld())
        await this.#repeatIfLost(answer as PreNotification | null);
      if (this.#isStillHeld()) void this.#store.remember([put(names.answer(path), answer ?? null)]);
    }
  }

  async #repeatIfLost(now: PreNotification | null) {
    const mission = this.#mission;
    const path = preNotificationPath(mission);
    if (mission.posts.peek().some((post) => post.path === path)) return;
    const before = this.#store.item(mission.names.answer(path)).peek() as PreNotification | null | undefined;
    const request = lostAnnouncement(mission, before, now ?? null);
    if (!request) return;
    // The server may have lost the destination too, although it had confirmed those entries.
    const destinations = mission.entries
      .peek()
      .filter((entry) => /\/(NummerZK|destination-name)$|^name\/hospital\//.test(entry.path));
    await mission.post(
      request,
      destinations.map(({ id }) => id),
    );
  }

  #isStillHeld(): boolean {
    return this.#store.item(this.#mission.names.mission).peek() !== undefined;
  }
}
