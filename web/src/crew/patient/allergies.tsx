import type { Mission } from "../../device/index.ts";
import { isWarning } from "../../report/alerts.tsx";
import { alertsOf, drugTotalsOf } from "../../summary/index.ts";
import { Icon, useTrailing } from "../../ui/index.ts";
import { viewOf } from "../mission/view.ts";

/** From so many characters on, they may have to scroll. */
const LONG = 250;

/** The allergies whatever is known of them, and any other of the four alerts that warns. */
export function Allergies({ mission }: { mission: Mission }) {
  const view = useTrailing(viewOf(mission));
  // The crews need no warning of what they have just given themselves.
  const isGiven = (path: string) => drugTotalsOf(view).some(({ paths }) => paths.includes(path));
  const shown = alertsOf(view)
    .map(({ id, title, lines }) => {
      const current = lines.filter(({ tone, paths }) => tone !== "overtaken" && !paths.some(isGiven));
      return {
        id,
        warns: current.some(isWarning),
        text: `${title}: ${current.map(({ text }) => text).join("; ")}`,
      };
    })
    .filter(({ id, warns }) => warns || id === "allergies");
  const isLong = shown.reduce((sum, { text }) => sum + text.length, 0) > LONG;
  return (
    <div class={isLong ? "allergies long" : "allergies"} tabIndex={isLong ? 0 : undefined}>
      {shown.map(({ id, warns, text }) => (
        <p key={id} class={warns ? "warns" : undefined}>
          {warns && <Icon name="warning" size={16} />} {text}
        </p>
      ))}
    </div>
  );
}
