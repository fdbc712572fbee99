import type { Mission } from "../../device/index.ts";
import { Icon } from "../../ui/index.ts";
import { allergiesOf } from "./history.ts";

export function Allergies({ mission }: { mission: Mission }) {
  const allergies = allergiesOf(mission);
  if (!allergies) return null;
  return (
    <p class="allergies">
      <Icon name="warning" size={16} /> Allergien: {allergies}
    </p>
  );
}
