import type { Mission } from "../../device/index.ts";
import type { SummaryLine } from "../../generated/SummaryLine.ts";
import { unsettledOf } from "../../summary/index.ts";
import { Banner, useTrailing } from "../../ui/index.ts";
import { viewOf } from "../mission/view.ts";

/** Disputes and doubts have cards, on which a tap settles them. All else that is unsettled can only be told. */
export const isOnlyTold = ({ key }: SummaryLine) => key !== "dispute" && key !== "doubt";

interface Props {
  mission: Mission;
  /** Only lines of these kinds. */
  keys?: readonly string[];
  /** Otherwise they follow an entry a moment later, which keeps a tap quick. */
  atOnce?: boolean;
}

export function UnsettledNotices({ mission, keys, atOnce }: Props) {
  return unsettledOf(useTrailing(viewOf(mission), !atOnce))
    .filter((line) => keys?.includes(line.key) ?? isOnlyTold(line))
    .map(({ label, text }, index) => (
      <Banner key={index} tone="warning" title={label}>
        <span class="free-text">{text}</span>
      </Banner>
    ));
}
