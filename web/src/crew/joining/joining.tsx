import { ApiError, Unreachable, type Method } from "../../api/index.ts";
import { device, documentIdOf, grouped, type Mission, readCode } from "../../device/index.ts";
import type { RecordPreview } from "../../generated/RecordPreview.ts";
import { formatTime } from "../../time/index.ts";
import { Button, ListRow, present, Sheet, toast } from "../../ui/index.ts";
import { isFinished } from "../mission/reading.ts";
import { go, missionHref } from "../mission/route.ts";
import { identityOf, particularsOf, patientName } from "../mission/identity.ts";
import { CodeScanner } from "../access/code-scanner.tsx";
import { Comparison, IdentityCard, type Preview } from "./comparison.tsx";
import "./joining.css";

/** A crew at a patient's side does not wait longer than this for a weak network. */
const PREVIEW_WITHIN_MS = 3000;

export async function fetchPreview(method: Method, path: string, body?: unknown): Promise<Preview> {
  try {
    return await device().api.request<RecordPreview>(method, path, { body, timeoutMs: PREVIEW_WITHIN_MS });
  } catch (error) {
    if (error instanceof ApiError && error.status === 410) throw error;
    if (error instanceof ApiError) return error.status === 404 ? "unknown" : "offline";
    if (error instanceof Unreachable) return "offline";
    throw error;
  }
}

async function previewOf(code: string): Promise<Preview> {
  const held = device().mission(await documentIdOf(code));
  const preview = await fetchPreview("POST", "/records/previews", { code });
  return typeof preview === "string" && held ? identityOf(held.record.peek()) : preview;
}

function codeIn(text: string): string {
  const read = readCode(text);
  if ("error" in read) throw new Error(read.error);
  return read.code;
}

function askForCode(title: string, action: string): Promise<string | undefined> {
  return present<string>((close) => (
    <Sheet title={title} onClose={() => close()}>
      <p>Die andere Besatzung findet ihren Code im Einsatz unter „Besatzungen“.</p>
      <CodeScanner label="Einsatzcode" action={action} onCode={(text) => close(codeIn(text))} />
    </Sheet>
  ));
}

export async function joinMission() {
  const code = await askForCode("Einsatz beitreten", "Beitreten");
  if (code) await joinOrLink(code);
}

/** For the link in a QR code that the system's camera has opened. */
export async function followJoinLink(text: string) {
  await joinOrLink(codeIn(text));
}

export async function linkWithCode(mission: Mission) {
  const code = await askForCode("Protokolle verknüpfen", "Weiter");
  if (!code) return;
  if (device().mission(await documentIdOf(code)) === mission)
    throw new Error("Dieser Code gehört schon zu diesem Protokoll.");
  await confirmLink(mission, code, await previewOf(code));
}

async function joinOrLink(code: string) {
  const held = device().mission(await documentIdOf(code));
  if (held) return go(missionHref(held.id));
  const preview = await previewOf(code);
  const running = device()
    .missions.peek()
    .filter((mission) => !isFinished(mission) && !mission.signature.peek());
  // A mistyped code would begin an empty record of its own, so that case is worth a question too.
  const choice =
    running.length > 0 || preview === "unknown" ? await askHowToJoin(code, preview, running) : "join";
  if (choice === "join") go(missionHref((await device().join(code)).id));
  else if (choice && (await confirmLink(choice, code, preview))) go(missionHref(choice.id));
}

function askHowToJoin(code: string, preview: Preview, running: readonly Mission[]) {
  const zone = device().setup.peek().time_zone;
  return present<Mission | "join">((close) => (
    <Sheet
      title="Einsatz beitreten"
      onClose={() => close()}
      footer={
        <Button wide large variant="primary" onClick={() => close("join")}>
          {running.length > 0 ? "Als neuen Patienten beitreten" : "Trotzdem beitreten"}
        </Button>
      }
    >
      <IdentityCard heading={`Code ${grouped(code)}`} preview={preview} />
      {running.length > 0 && (
        <div>
          <h3>Oder haben wir diesen Patienten schon begonnen?</h3>
          <ul class="list">
            {running.map((mission) => (
              <ListRow
                key={mission.id}
                icon="link"
                title={patientName(mission.record.value)}
                detail={[formatTime(mission.startedAt, zone), particularsOf(identityOf(mission.record.value))]
                  .filter(Boolean)
                  .join(" · ")}
                onClick={() => close(mission)}
              />
            ))}
          </ul>
        </div>
      )}
    </Sheet>
  ));
}

/** True for one patient, false for two, and nothing if the sheet was just closed. */
export function askIfOnePatient(
  mission: Mission,
  other: Preview,
  otherHeading: string,
): Promise<boolean | undefined> {
  return present<boolean>((close) => (
    <Sheet
      title="Ist das derselbe Patient?"
      onClose={() => close()}
      footer={
        <div class="row spread grow">
          <Button onClick={() => close(false)}>Nein</Button>
          <Button variant="primary" icon="link" onClick={() => close(true)}>
            Ja, verknüpfen
          </Button>
        </div>
      }
    >
      <Comparison mission={mission} other={other} otherHeading={otherHeading} />
    </Sheet>
  ));
}

async function confirmLink(mission: Mission, code: string, preview: Preview): Promise<boolean> {
  if (!(await askIfOnePatient(mission, preview, `Code ${grouped(code)}`))) return false;
  await mission.link(code);
  if (!device().sync.peek().connected)
    toast("Die Verknüpfung ist gespeichert und gilt, sobald es Netz gibt.");
  return true;
}
