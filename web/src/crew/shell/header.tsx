import { device, type Mission } from "../../device/index.ts";
import { ageOf } from "../../summary/index.ts";
import { formatDay } from "../../time/index.ts";
import {
  Button,
  DisputedBadge,
  IconButton,
  ListRow,
  present,
  Sheet,
  theme,
  toggleTheme,
} from "../../ui/index.ts";
import { SyncIndicator } from "../access/sync-indicator.tsx";
import { patientName } from "../mission/identity.ts";
import { sexOf } from "../entry/sex-entry.tsx";
import { gapsOf } from "../mission/missing.ts";
import { OpenItems } from "./open-items.tsx";
import { entered } from "../mission/reading.ts";
import { MAIN_STEPS, SCREENS, type Step, stepHref } from "../mission/steps.ts";
import { viewOf } from "../mission/view.ts";
import { useAssessed } from "./use-assessed.ts";

const ageText = (mission: Mission) => ageOf(viewOf(mission))?.text;

/** Who this is about, on every screen, so that two patients of one mission are not mixed up. */
export function MissionHeader({ mission }: { mission: Mission }) {
  const record = mission.record.value;
  const isDisputed = (...names: string[]) => names.some((name) => record.isDisputed(`patient/${name}`));

  const born = entered(mission, "Geburtsdatum");
  const order = entered(mission, "Primaerschluessel");
  const details = [
    useAssessed(mission, ageText),
    sexOf(mission)?.label,
    born && `*${formatDay(born)}`,
    order && `Nr. ${order}`,
    device().unitName(mission.unit),
  ];

  return (
    <div class="mission-head">
      <IconButton icon="back" label="Zur Einsatzliste" href="#/" />
      <div class="mission-patient">
        <strong>{patientName(record)}</strong>
        <span>
          {isDisputed("family-name", "given-name", "Geburtsdatum", "Geschlecht", "Alter") && (
            <DisputedBadge />
          )}{" "}
          {details.filter(Boolean).join(" · ")}
        </span>
      </div>
      <SyncIndicator />
      <Button
        variant="quiet"
        class="icon-only to-resuscitation"
        icon="heart"
        aria-label="Zur Reanimation"
        href={stepHref(mission, "reanimation")}
      />
      <IconButton
        icon="more"
        label="Menü"
        onClick={() => void present((close) => <Menu mission={mission} close={close} />)}
      />
    </div>
  );
}

export const FURTHER_STEPS = (Object.keys(SCREENS) as Step[]).filter((step) => !MAIN_STEPS.includes(step));

function Menu({ mission, close }: { mission: Mission; close: () => void }) {
  const night = theme.value === "night";
  const showOpenItems = () => {
    close();
    void present((closeList) => (
      <Sheet title="Noch offen" onClose={closeList}>
        <OpenItems mission={mission} />
      </Sheet>
    ));
  };
  return (
    <Sheet title="Menü" onClose={close}>
      <ul class="list">
        <ListRow icon="checklist" title="Noch offen" end={gapsOf(mission).length} onClick={showOpenItems} />
        {FURTHER_STEPS.map((step) => (
          <ListRow
            key={step}
            icon={SCREENS[step].icon}
            title={SCREENS[step].label}
            href={stepHref(mission, step)}
            onClick={() => close()}
          />
        ))}
        <ListRow
          icon={night ? "sun" : "moon"}
          title={night ? "Tagansicht" : "Nachtansicht"}
          onClick={toggleTheme}
        />
      </ul>
    </Sheet>
  );
}
