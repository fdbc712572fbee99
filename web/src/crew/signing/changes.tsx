import type { ComponentChildren } from "preact";
import { RecordView } from "../../summary/view.ts";
import {
  disputeText,
  isCopiedName,
  nameLabel,
  nameText,
  partsOf,
  pathLabel,
  valueText,
} from "../../summary/path-wording.ts";
import type { CareRecord, SignatureDifference } from "../../record/index.ts";

interface Props {
  view: RecordView;
  signed: CareRecord;
  difference: SignatureDifference;
}

function Change(props: { label: string; before: string; after: string; children?: ComponentChildren }) {
  const { label, before, after } = props;
  return (
    <li>
      <span class="muted">{label}</span>
      <span class="free-text">
        {before && before !== after && (
          <>
            <span class="visually-hidden">vorher </span>
            <s>{before}</s> <span aria-hidden="true">→</span> <span class="visually-hidden">jetzt </span>
          </>
        )}
        <b>{after || "keine Angabe"}</b>
      </span>
      {props.children}
    </li>
  );
}

function textAt(view: RecordView, path: string): string {
  if (view.record.isDisputed(path)) return `strittig: ${disputeText(view, path)}`;
  const [entry] = view.record.current(path);
  return entry ? valueText(view, path, entry.value) : "";
}

/** Only what has changed since the unit signed: entries, and what they did to its data set. */
export function Changes({ view, signed, difference }: Props) {
  const then = new RecordView(signed, view.rules, view.names, view.status);
  const ids = new Set([...difference.own_entries, ...difference.replacing_entries]);
  const entries = view.record.entries.filter(({ id }) => ids.has(id));
  const paths = [...new Set(entries.map(({ path }) => path))].filter((path) => !isCopiedName(path));
  const entered = new Set(paths.map((path) => partsOf(path).name));
  const fields = difference.fields.filter(
    ({ name }) => !entered.has(name) || view.rules.field(name)?.repeats,
  );
  const words = (at: RecordView, name: string, values: string[]) =>
    values.map((text) => nameText(at, name, text)).join(", ");
  return (
    <ul class="changes">
      {paths.length + fields.length === 0 && <li>Nur Namen aus den Stammdaten wurden ergänzt.</li>}
      {paths.map((path) => {
        const [before, after] = [textAt(then, path), textAt(view, path)];
        const writers = new Set(
          entries.filter((entry) => entry.path === path).map((entry) => view.writer(entry)),
        );
        const act = before === "" ? "neu" : before === after ? "bestätigt" : "geändert";
        return (
          <Change
            key={path}
            label={path.startsWith("event/") ? "Verlauf" : pathLabel(view, path)}
            before={before}
            after={after}
          >
            <span class="muted small">
              {act} von {[...writers].join(" und ")}
            </span>
          </Change>
        );
      })}
      {fields.map(({ name, before, after }) => (
        <Change
          key={name}
          label={nameLabel(view, name)}
          before={words(then, name, before)}
          after={words(view, name, after)}
        />
      ))}
    </ul>
  );
}
