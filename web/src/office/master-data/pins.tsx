import { useEffect, useRef, useState } from "preact/hooks";
import { api, useAction } from "../../account/index.ts";
import type { StaffListing } from "../../generated/StaffListing.ts";
import { askToConfirm, Banner, Button, Sheet } from "../../ui/index.ts";
import { counted, stationName } from "../shell/index.ts";

const DIGITS = 6;

function randomPin(): string {
  const [random = 0n] = crypto.getRandomValues(new BigUint64Array(1));
  return String(random % 10n ** BigInt(DIGITS)).padStart(DIGITS, "0");
}

/** Gives each person a random PIN, and shows the PINs this once, as slips to cut out. */
export function PinSheet({ staff, onClose }: { staff: readonly StaffListing[]; onClose: () => void }) {
  const [slips, setSlips] = useState<{ member: StaffListing; pin: string }[]>([]);
  const action = useAction();
  const closed = useRef(false);
  useEffect(() => () => void (closed.current = true), []);

  const issue = async () => {
    for (const member of staff.slice(slips.length)) {
      if (closed.current) return;
      const pin = randomPin();
      await api.put(`/staff/${member.id}`, { ...member, pin, expected: member });
      setSlips((issued) => [...issued, { member, pin }]);
    }
  };
  const leave = async () => {
    const text = "Die PINs lassen sich danach nicht mehr anzeigen, nur neu vergeben.";
    if (
      slips.length === 0 ||
      (await askToConfirm({ title: "Sind die PINs gedruckt oder notiert?", text, confirm: "Ja, schließen" }))
    )
      onClose();
  };
  const footer =
    slips.length < staff.length ? (
      <Button variant="primary" disabled={action.busy} onClick={() => action.run(issue)}>
        {action.busy
          ? `${slips.length} von ${staff.length} …`
          : `${counted(staff.length - slips.length, "PIN", "PINs")} erzeugen`}
      </Button>
    ) : (
      <Button variant="primary" icon="print" onClick={() => print()}>
        Drucken
      </Button>
    );
  return (
    <Sheet title="PINs erzeugen" onClose={leave} footer={footer}>
      <p class="no-print">
        Jede Person ohne PIN bekommt eine zufällige mit {DIGITS} Ziffern. Sie wird nur jetzt angezeigt:
        drucken, ausschneiden und persönlich übergeben.
      </p>
      {action.error && <Banner tone="danger">{action.error}</Banner>}
      <ul class="list pin-slips">
        {slips.map(({ member, pin }) => (
          <li key={member.id} class="row">
            <span class="grow">
              <strong>{member.name}</strong>
              <span class="list-row-detail">{stationName(member.station)}</span>
            </span>
            <code>{pin}</code>
          </li>
        ))}
      </ul>
    </Sheet>
  );
}
