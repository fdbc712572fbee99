import { device, type Mission } from "../../device/index.ts";
import { Badge, Banner } from "../../ui/index.ts";
import { differences, identityOf, nameOf, particularsOf, type Identity } from "../mission/identity.ts";

/** What the server says of the other record: its patient, that it has no such record, or nothing. */
export type Preview = Identity | "unknown" | "offline";

const WITHOUT_IDENTITY = {
  offline:
    "Ohne Netz sind die Angaben nicht abrufbar. Bitte mit dem Bildschirm der anderen Besatzung vergleichen.",
  unknown:
    "Der Server kennt diesen Code noch nicht. Entweder ist die andere Besatzung ohne Netz, oder der Code ist vertippt. Bitte mit ihrem Bildschirm vergleichen.",
};

export function IdentityCard({ heading, preview }: { heading: string; preview: Preview }) {
  return (
    <div class="identity-card" role="group" aria-label={heading}>
      <span class="muted small">{heading}</span>
      {typeof preview === "string" ? (
        <p>{WITHOUT_IDENTITY[preview]}</p>
      ) : (
        <>
          <strong>{nameOf(preview)}</strong>
          <span>{particularsOf(preview)}</span>
          <span class="row">
            {preview.units.map((unit) => (
              <Badge key={unit} icon="ambulance">
                {device().unitName(unit)}
              </Badge>
            ))}
          </span>
        </>
      )}
    </div>
  );
}

/** Both patients side by side, for a person to say whether they are one. */
export function Comparison({
  mission,
  other,
  otherHeading,
}: {
  mission: Mission;
  other: Preview;
  otherHeading: string;
}) {
  const own = identityOf(mission.record.value);
  const differing = typeof other === "string" ? [] : differences(own, other);
  return (
    <>
      <div class="identity-pair">
        <IdentityCard heading="Unser Protokoll" preview={own} />
        <IdentityCard heading={otherHeading} preview={other} />
      </div>
      {differing.length > 0 && (
        <Banner tone="warning" title={`Verschieden: ${differing.join(", ")}`}>
          Bitte genau prüfen, ob es derselbe Patient ist.
        </Banner>
      )}
      <p class="muted">
        Verknüpft sind beide ein Protokoll mit allen Einträgen. Trennen kann sie die Verwaltung.
      </p>
    </>
  );
}
