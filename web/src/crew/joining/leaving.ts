import { device, type Mission } from "../../device/index.ts";
import { askToConfirm, toast } from "../../ui/index.ts";
import { go, missionHref } from "../mission/route.ts";

export async function leave(mission: Mission) {
  const { moves, staysBehind } = mission.workOnLeaving();
  const text = [
    moves
      ? "Unsere Einträge ziehen in ein neues Protokoll um und zählen hier nicht mehr. Die der anderen Besatzungen bleiben hier."
      : "Wir haben hier nichts Eigenes eingetragen. Der Einsatz verschwindet von diesem Gerät.",
    staysBehind &&
      "Was wir an Einträgen anderer korrigiert, zurückgezogen oder entschieden haben, zieht nicht mit und gilt auch hier nicht mehr. Bitte der anderen Besatzung Bescheid sagen.",
  ]
    .filter(Boolean)
    .join(" ");
  if (!(await askToConfirm({ title: "Protokoll verlassen?", text, confirm: "Verlassen", danger: true })))
    return;
  await moveOut(mission);
}

export async function moveOut(mission: Mission) {
  const successor = await device().leave(mission);
  go(successor ? missionHref(successor.id) : "#/", { replace: true });
  toast(
    successor ? "Unsere Einträge stehen jetzt in einem eigenen Protokoll." : "Der Einsatz ist verlassen.",
  );
}
