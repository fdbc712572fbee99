// Stands in for the crew's screens: the shipped device, worked through its interface.

import { device, gate, type Mission, preNotificationRequest } from "../../web/src/device/index.ts";

/** Tells the simulation what the app would now show as saved. */
declare function saved(what: string): void;

let mission: Mission;
const idsOf = (entries: readonly { id: string }[]) => entries.map(({ id }) => id).sort();

const crew = {
  async open(link: { token: string; staff: string; pin: string }, code: string) {
    await gate.start();
    if (gate.phase.value !== "unlocked") await gate.enterWith(link);
    mission = await device().join(code);
    while (!mission.isLoaded.value) await new Promise((resolve) => setTimeout(resolve, 5));
    return mission.id;
  },
  write(path: string, value: unknown) {
    const written = mission.write(path, value);
    void written.saved.then(() => written.ids.forEach((id) => saved(`entry ${id}`)));
    return written.ids;
  },
  announce(note: string) {
    const request = preNotificationRequest(mission, {
      hospital: "klinikum",
      arrival_at: new Date().toISOString(),
      note,
    });
    void mission.post(request).then(() => saved(`request ${note}`));
  },
  sign: () => void mission.sign(),
  wake: () => device().syncNow(),
  view() {
    const signature = mission.signature.value;
    const heads = mission.status.value?.units.find(({ id }) => id === mission.unit)?.signature?.heads;
    return {
      state: device().sync.value.state,
      entries: idsOf(mission.entries.value),
      unsent: [...mission.unsent.value],
      signature: signature && { state: signature.state, seen: idsOf(signature.record.entries) },
      signedOnServer: heads && idsOf(mission.recordAt(heads)?.entries ?? []),
    };
  },
};

export type Crew = typeof crew;
Object.assign(globalThis, { crew });
