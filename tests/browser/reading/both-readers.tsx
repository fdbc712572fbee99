/** Runs in the page: draws the handover and the paper for a record, and says which lines each has dropped. */

import { render } from "preact";
import { CareRecord, type Rulebook, Rules } from "../../../web/src/record/index.ts";
import { Unsettled } from "../../../web/src/report/alerts.tsx";
import { HandoverSheet } from "../../../web/src/report/handover-sheet.tsx";
import { ProtocolSheet } from "../../../web/src/report/print/protocol-sheet.tsx";
import { summaryOf, unsettledOf } from "../../../web/src/summary/index.ts";
import { RecordView } from "../../../web/src/summary/view.ts";
import type { Generated } from "../../web/generated-records.ts";

const squeezed = (text: string) => text.replace(/\s+/g, "").toLowerCase();

export type Case = Pick<Generated, "case" | "entries">;

export function read({ case: { profile, zone, departed }, entries }: Case, rulebook: Rulebook) {
  const record = CareRecord.from(entries).without(departed);
  const view = new RecordView(record, new Rules(rulebook, profile, zone), {
    units: [],
    staff: [],
    hospitals: [],
  });
  // One tree for all records, so that a stale row would be found too.
  render(
    <main>
      <HandoverSheet view={view}>
        <Unsettled lines={unsettledOf(view)} />
      </HandoverSheet>
      <ProtocolSheet view={view} />
    </main>,
    document.body,
  );
  const shown = (selector: string) =>
    squeezed(document.querySelector<HTMLElement>(selector)?.innerText ?? "");
  const { sections, course, findings } = summaryOf(view);
  const dropped: string[] = [];
  for (const { id, lines } of sections) {
    const [handover, paper] = [".handover", ".protocol"].map((sheet) =>
      shown(`${sheet} [data-section="${id}"]`),
    );
    for (const { key, label, value, note, text, rank, paths } of lines) {
      // A finding is laid out from its two readings.
      const finding = findings.find(({ name, last }) => name === key && paths.includes(last.path));
      const { first, last } = finding ?? {};
      const parts = last
        ? [label + last.text + last.note, first?.text ?? "", first?.note ?? ""]
        : [value + note];
      const has = (all: string) =>
        parts.every((part) => all.includes(squeezed(part))) || all.includes(squeezed(text));
      if (!has(paper) || !paper.includes(squeezed(label))) dropped.push(`paper, ${id}: ${label} ${text}`);
      if (rank === "vital" && !has(handover)) dropped.push(`handover, ${id}: ${label} ${text}`);
    }
  }
  const rows = [...document.querySelectorAll<HTMLElement>(".protocol-course li")].map((row) =>
    squeezed(row.innerText),
  );
  course.forEach(({ writer, marks, text }, index) => {
    if (![writer, ...marks].every((part) => rows[index]?.includes(squeezed(part))))
      dropped.push(`paper, course: ${text}`);
  });
  return { dropped, sections: sections.map(({ id }) => id) };
}
