import type { Mission } from "../../device/index.ts";
import {
  type CareRecord,
  type SignatureDifference,
  signatureDifference,
  signatureHolds,
} from "../../record/index.ts";
import { millis } from "../../time/index.ts";

export interface Signed {
  staff: string;
  at: number;
  /** Set if the office signed in the unit's place. */
  officeReason?: string;
}

/** Where the unit's own signature stands. */
export type SignatureState =
  | { kind: "unsigned"; refusal?: string }
  /** On this device only. */
  | ({ kind: "waiting" } & Signed)
  /** Sent, and it holds as far as the device can tell, but the server has not said so. */
  | ({ kind: "unconfirmed" } & Signed)
  | ({ kind: "confirmed" } & Signed)
  /** `change` is missing until the device has what was signed. */
  | ({ kind: "outdated"; change?: { signed: CareRecord; difference: SignatureDifference } } & Signed);

/** Reactive. The device works it out itself, because offline the server's word is old. */
export function signatureStateOf(mission: Mission): SignatureState {
  const { unit } = mission;
  const local = mission.signature.value;
  const known = mission.status.value?.units.find(({ id }) => id === unit);
  const signatures: { by: Signed; signed: CareRecord | undefined; waiting: boolean }[] = [];
  if (known?.signature) {
    const { staff, at, heads, departed, office_reason } = known.signature;
    const by = { staff, at: millis(at), officeReason: office_reason ?? undefined };
    signatures.push({ by, signed: mission.recordAt(heads, departed), waiting: false });
  }
  if (local && local.state !== "refused") {
    signatures.push({
      by: { staff: local.staff, at: local.at },
      signed: local.record,
      waiting: local.state === "waiting",
    });
  }

  const judged = signatures.map(({ by, signed, waiting }): SignatureState => {
    if (!signed)
      return { kind: known?.signed && mission.unsent.value.size === 0 ? "confirmed" : "outdated", ...by };
    const difference = signatureDifference(mission.rules.value, signed, mission.record.value, unit);
    if (!signatureHolds(difference)) return { kind: "outdated", change: { signed, difference }, ...by };
    return { kind: waiting ? "waiting" : known?.signed ? "confirmed" : "unconfirmed", ...by };
  });
  const holding =
    judged.find(({ kind }) => kind === "confirmed") ?? judged.findLast(({ kind }) => kind !== "outdated");
  if (holding) return holding;
  if (local?.state === "refused") return { kind: "unsigned", refusal: local.reason };
  // The signature that covers most is the latest, whatever the clocks say.
  const covered = (signing: SignatureState) =>
    signing.kind === "outdated" ? (signing.change?.signed.entries.length ?? 0) : 0;
  return judged.sort((a, b) => covered(b) - covered(a))[0] ?? { kind: "unsigned" };
}
