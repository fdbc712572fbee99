import { device, type Mission } from "../../device/index.ts";
import { Banner, Button } from "../../ui/index.ts";
import { Refusals } from "../access/refusals.tsx";
import { askIfOnePatient, fetchPreview } from "./joining.tsx";
import { moveOut } from "./leaving.ts";

type Props = { mission: Mission };

/** What is undecided about who belongs to the record, and what the server has refused. Usually nothing. */
export function JoinRequests({ mission: { id } }: { mission: Mission }) {
  const mission = device().mission(id);
  if (!mission) return null;
  return (
    <>
      <Refusals mission={mission} />
      <OwnMembership mission={mission} />
      <LateJoins mission={mission} />
      <Links mission={mission} />
    </>
  );
}

const isDecided = (mission: Mission, path: string) =>
  mission.outbox.value.some((posted) => posted.path === path);

function OwnMembership({ mission }: Props) {
  const action = <Button onClick={() => moveOut(mission)}>In eigenes Protokoll umziehen</Button>;
  if (mission.isOut.value) {
    return (
      <Banner tone="danger" title="Wir gehören nicht zu diesem Protokoll." action={action}>
        Die Verwaltung oder eine andere Besatzung hat so entschieden. Unsere Einträge zählen hier nicht, sind
        aber auf dem Gerät.
      </Banner>
    );
  }
  if (mission.membership.value !== "waiting") return null;
  return (
    <Banner tone="warning" icon="clock" title="Wartet auf Aufnahme">
      Das Protokoll ist schon abgeschlossen, oder wir hatten es verlassen. Eine seiner Besatzungen oder die
      Verwaltung muss zustimmen. Bis dahin bleibt alles auf dem Gerät.
    </Banner>
  );
}

function LateJoins({ mission }: Props) {
  const pathOf = (unit: string) => `/records/${mission.id}/members/${unit}/decision`;
  const decide = (unit: string, approve: boolean) =>
    mission.post({ path: pathOf(unit), body: { approve }, label: `Beitritt von ${device().unitName(unit)}` });
  const waiting = mission.status.value?.waiting.filter(
    (unit) => unit !== mission.unit && !isDecided(mission, pathOf(unit)),
  );
  return (
    <>
      {waiting?.map((unit) => (
        <Banner
          key={unit}
          icon="people"
          title={`${device().unitName(unit)} möchte beitreten.`}
          action={
            <div class="row">
              <Button onClick={() => decide(unit, false)}>Ablehnen</Button>
              <Button variant="primary" onClick={() => decide(unit, true)}>
                Aufnehmen
              </Button>
            </div>
          }
        >
          Die Besatzung sieht dann das ganze Protokoll.
        </Banner>
      ))}
    </>
  );
}

function Links({ mission }: Props) {
  const { links = [], documents = [] } = mission.status.value ?? {};
  const proposed = links.filter(({ state }) => state === "proposed");
  const pathOf = (far: string) => `/records/${mission.id}/links/${far}`;
  const asking = proposed.filter(({ other }) => documents.includes(other)).map(({ document }) => document);
  const check = async (far: string) => {
    const approve = await askIfOnePatient(
      mission,
      await fetchPreview("GET", pathOf(far)),
      "Das andere Protokoll",
    );
    if (approve !== undefined)
      await mission.post({ path: `${pathOf(far)}/decision`, body: { approve }, label: "Verknüpfung" });
  };
  return (
    <>
      {asking
        .filter((far) => !isDecided(mission, `${pathOf(far)}/decision`))
        .map((far) => (
          <Banner
            key={far}
            icon="link"
            title="Derselbe Patient?"
            action={
              <Button variant="primary" onClick={() => check(far)}>
                Vergleichen
              </Button>
            }
          >
            Ein anderes Protokoll könnte zu diesem Patienten gehören.
          </Banner>
        ))}
      {proposed.length > asking.length && (
        <Banner tone="neutral" icon="link">
          Eine Verknüpfung wartet auf die Zustimmung der anderen Besatzung.
        </Banner>
      )}
      {!device().sync.value.connected && mission.links.value.some(({ sent }) => !sent) && (
        <Banner tone="neutral" icon="link">
          Die Verknüpfung gilt, sobald es wieder Netz gibt.
        </Banner>
      )}
    </>
  );
}
