import { batch, computed, untracked } from "@preact/signals";
import type { Values } from "../interface/mission.ts";
import { tombstone, recordItems, RECORDS, type Tombstone, type MissionItem } from "../storage/items.ts";
import { put, type Commit, type Put } from "../storage/store.ts";
import { HeldDocument } from "./held-document.ts";
import { HeldMission, type Surroundings } from "./held-mission.ts";
import { documentIdOf, newCode } from "./join-code.ts";

/** The missions on the device: how they come, and how they go. */
export class HeldMissions {
  readonly #around: Surroundings;
  readonly #documents = new Map<string, HeldDocument>();
  readonly #missions = new Map<string, HeldMission>();

  /** Oldest first. A unit that both started and joined has two, even once they are linked. */
  readonly all = computed(() => {
    const { store } = this.#around;
    const names = store.names(RECORDS).filter((name) => name.split("/")[2] === "mission");
    const items = names.flatMap((name) => store.item<MissionItem>(name).value ?? []);
    return items.map((item) => this.#missionOf(item)).sort((a, b) => a.startedAt - b.startedAt);
  });

  /** Newest first, and one for each patient. */
  readonly listed = computed(() =>
    this.all.value.filter((mission) => this.find(mission.id) === mission).reverse(),
  );

  constructor(around: Omit<Surroundings, "document">) {
    this.#around = { ...around, document: (id) => this.#documentOf(id) };
  }

  /** Of linked missions, the unit goes on in the one that it began first. */
  find(document: string): HeldMission | undefined {
    return this.all.value.find((mission) => mission.documents.value.some(({ id }) => id === document));
  }

  async refresh(documents: Iterable<string> = this.#documents.keys()) {
    await Promise.all([...documents].map((id) => this.#documents.get(id)?.refresh()));
  }

  /** Resolves as soon as the mission can be shown. It is saved like any entry. */
  async enter(code: string, values: Values = {}): Promise<HeldMission> {
    const id = await documentIdOf(code);
    const held = this.find(id);
    if (held) return held;
    const item = this.#newItem(id, code);
    const mission = this.#missionOf(item);
    await mission.own.refresh();
    batch(() => {
      void this.#around.store.save({ items: [put(tombstone(id), undefined)], documents: [id] });
      this.#around.store.show([put(tombstone(id), undefined)]);
      mission.writeAll(values);
      this.#around.store.show([put(mission.names.mission, item)]);
    });
    this.#around.scheduleRequests(id);
    return mission;
  }

  /** Takes on a record that the control centre assigned, or that another tablet of the vehicle began. */
  async adopt(id: string, code: string) {
    const item: MissionItem = { ...this.#newItem(id, code), assigned: true };
    const names = recordItems(id);
    const items = [put(names.mission, item), put(names.membership, "member"), put(tombstone(id), undefined)];
    await this.#around.store.save({ items, documents: [id] });
  }

  /** Leaves a record, and moves what the unit itself has said into a new one, if there is any. */
  async leave(mission: HeldMission): Promise<HeldMission | undefined> {
    const { store } = this.#around;
    const code = newCode();
    const item = this.#newItem(await documentIdOf(code), code);
    const leaving = this.withLinked(mission);
    await store.idle();
    await this.refresh(mission.documents.peek().map(({ id }) => id));

    const entries = mission.entriesOnLeaving();
    const hasWork = mission.workOnLeaving().moves;
    const note: Tombstone = {
      reason: "left",
      at: Date.now(),
      unsent: true,
      successor: hasWork ? item.id : undefined,
    };
    const removal = this.#removal(leaving, note, "regardless");
    await store.save({
      ...removal,
      items: [...removal.items, ...(hasWork ? [put(recordItems(item.id).mission, item)] : [])],
      ...(hasWork && { documents: [item.id], append: { document: item.id, entries } }),
    });
    this.#forget(leaving, removal);
    return hasWork ? this.#missionOf(item) : undefined;
  }

  /** Rejects with `StillInUse` if something has been written since the mission was last read. */
  async expire(mission: HeldMission) {
    const missions = this.withLinked(mission);
    const removal = this.#removal(missions, { reason: "kept-long-enough", at: Date.now() }, "unchanged");
    await this.#around.store.save(removal);
    this.#forget(missions, removal);
  }

  async erase(missions: readonly HeldMission[]) {
    const removal = this.#removal(missions, undefined, "regardless");
    await this.#around.store.save(removal);
    this.#forget(missions, removal);
  }

  withLinked(mission: HeldMission): HeldMission[] {
    return this.all
      .peek()
      .filter((other) => other === mission || this.find(other.id) === this.find(mission.id));
  }

  #removal(
    missions: readonly HeldMission[],
    note: Tombstone | undefined,
    when: "unchanged" | "regardless",
  ): Commit & { items: Put[] } {
    const { store } = this.#around;
    const documentsOf = ({ id, names }: HeldMission) => [id, ...(store.item(names.everLinked).peek() ?? [])];
    const stillNeeded = this.all
      .peek()
      .filter((other) => !missions.includes(other))
      .flatMap(documentsOf);
    const documents = missions.flatMap(documentsOf).filter((id) => !stillNeeded.includes(id));
    const current = missions.flatMap((mission) => mission.documents.peek());
    const positionOf = (id: string) =>
      current.find((document) => document.id === id)?.position ?? "regardless";
    return {
      items: missions.flatMap(({ id, names }) => [
        ...store.names(names.all).map((name) => put(name, undefined)),
        put(tombstone(id), note),
      ]),
      remove: new Map(documents.map((id) => [id, when === "regardless" ? when : positionOf(id)])),
    };
  }

  #forget(missions: readonly HeldMission[], { remove }: Commit) {
    for (const { id } of missions) this.#missions.delete(id);
    for (const id of remove?.keys() ?? []) this.#documents.delete(id);
  }

  #newItem(id: string, code: string): MissionItem {
    const { unit, profile } = this.#around.setup.peek();
    return { id, code, unit: unit.id, profile, startedAt: Date.now() };
  }

  #missionOf(item: MissionItem): HeldMission {
    const known = this.#missions.get(item.id);
    if (known?.startedAt === item.startedAt) return known;
    // Another tab has removed the mission and taken it on again, so what this one holds of it is void.
    if (known) this.#documents.delete(item.id);
    const mission = untracked(() => new HeldMission(this.#around, item));
    this.#missions.set(item.id, mission);
    return mission;
  }

  #documentOf(id: string): HeldDocument {
    const document = this.#documents.get(id) ?? new HeldDocument(this.#around.store, id);
    this.#documents.set(id, document);
    return document;
  }
}
