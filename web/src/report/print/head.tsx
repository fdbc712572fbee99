import { summaryOf } from "../../summary/index.ts";
import type { RecordView } from "../../summary/view.ts";
import { formatDate } from "../../time/index.ts";

function stateOf({ status, unsent }: RecordView): { mark: string; detail: string; settled: boolean } {
  if (!status?.export) return { mark: "Entwurf", detail: "noch nicht abgeschlossen", settled: false };
  const detail = `Fassung ${status.export.revision}`;
  return status.state === "final" && unsent.size === 0
    ? { mark: "Abgeschlossen", detail, settled: true }
    : { mark: "Mit offenen Nachträgen", detail: `nach ${detail}`, settled: false };
}

const listed = (parts: readonly (string | undefined)[], separator: string) =>
  [...new Set(parts.filter(Boolean))].join(separator);

/** What every page carries: whose protocol it is, who wrote it, and whether it is final. */
export function Head({ view }: { view: RecordView }) {
  const { sections, units } = summaryOf(view);
  const state = stateOf(view);
  const identity = sections.find(({ id }) => id === "identity")?.lines;
  const [name, born, age] = ["name", "Geburtsdatum", "age"].map((key) =>
    identity?.find((line) => line.key === key),
  );
  const ofUnits = (fact: string) => units.flatMap(({ facts }) => facts[fact] ?? []);
  const orders = units.map((unit) => listed([unit.name, unit.facts["Primaerschluessel"]?.[0]], " Nr. "));
  return (
    <div class="protocol-head">
      <div>
        <h2>Einsatzprotokoll</h2>{" "}
        <span>{[formatDate(view.began, view.rules.timeZone), ...orders].join(" · ")}</span>
        <p class="protocol-service">
          {listed([...ofUnits("service-name"), ...ofUnits("station-name")], " · ")}
        </p>
        <p class="protocol-patient">
          <b>{name?.tone === "missing" ? `${name.label} ${name.value}` : name?.value}</b>
          {born ? ` · geb. ${born.value}` : age && ` · ${age.value}`}
        </p>
      </div>
      <p class={state.settled ? "protocol-state" : "protocol-state open"}>
        <b>{state.mark}</b> {state.detail}
      </p>
    </div>
  );
}
