import { device } from "../../device/index.ts";
import type { HeldMission } from "../../device/missions/held-mission.ts";
import { askToConfirm, toast } from "../../ui/index.ts";
import { go, missionHref } from "../access/route.ts";

export async function leave(mission: HeldMission) {
  const text = mission.hasOwnWork()
    ? "Unsere Einträge ziehen in ein neues Protokoll um und zählen hier nicht mehr. Die der anderen Besatzungen bleiben hier."
    : "Wir haben hier nichts eingetragen. Der Einsatz verschwindet von diesem Gerät.";
  if (!(await askToConfirm({ title: "Protokoll verlassen?", text, confirm: "Verlassen", danger: true })))
    return;
  await moveOut(mission);
}

export async function moveOut(mission: HeldMission) {
  const successor = await device().leave(mission);
  go(successor ? missionHref(successor.id) : "#/", { replace: true });
  toast(
    successor ? "Unsere Einträge stehen jetzt in einem eigenen Protokoll." : "Der Einsatz ist verlassen.",
  );
}
