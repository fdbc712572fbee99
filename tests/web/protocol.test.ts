import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { packTracks, textWidth, timeScale } from "../../web/src/report/chart/layout.ts";
import { stretchesOf } from "../../web/src/report/chart/stretches.ts";
import { courseOf, unshownCount } from "../../web/src/summary/course.ts";
import { keepingAll, sidesAt } from "../../web/src/summary/disputes.ts";
import {
  doubtsOf,
  drugTotalsOf,
  marksOf,
  resuscitationOf,
  settleAsOne,
  settleAsSeparate,
} from "../../web/src/summary/index.ts";
import { Resuscitation } from "../../web/src/summary/resuscitation.ts";
import { RecordView } from "../../web/src/summary/view.ts";
import { CareRecord, entryJson, Rules } from "../../web/src/record/index.ts";
import { generateRecords } from "./generated-records.ts";

const rules = new Rules(await generateRecords(0, 0), "sqr-bw", "Europe/Berlin");
const viewOf = (record: CareRecord) =>
  new RecordView(record, rules, { units: [{ id: "nef", name: "NEF" }], staff: [], hospitals: [] });
const drugTotals = (record: CareRecord) => drugTotalsOf(viewOf(record));
const sameDoses = (record: CareRecord) => doubtsOf(viewOf(record));

const at = (clock: string) => `2026-03-10T${clock}:00+01:00`;
const drug = (clock: string, term: string, dose: string, dose_unit = "mg") => ({
  kind: "drug",
  at: at(clock),
  term,
  dose,
  dose_unit,
  route: "iv",
});
const cpr = (clock: string, step: string) => ({ kind: "cpr", at: at(clock), step });
const rhythm = (clock: string, code: string) => ({
  kind: "findings",
  at: at(clock),
  values: { EKGBefund: [code] },
});

let written = 0;

function write(
  record: CareRecord,
  unit: string,
  values: Record<string, unknown>,
  entered = "10:00",
): CareRecord {
  return record.with(
    Object.entries(values).map(([path, value]) => {
      const replaces = record.current(path).map(({ id }) => id);
      const json = entryJson({ path, value, unit, staff: "s", entered: at(entered), replaces });
      return [`e${String(written++).padStart(4, "0")}`, json];
    }),
  );
}

const events = (unit: string, list: unknown[], record = CareRecord.from()) =>
  write(record, unit, Object.fromEntries(list.map((event, index) => [`event/${unit}-${index}`, event])));
const merge = (a: CareRecord, b: CareRecord) =>
  a.with(b.entries.map((entry) => [entry.id, entryJson(entry)]));
const totals = (record: CareRecord) => drugTotals(record).map(({ total }) => total);

describe("running totals", () => {
  test("decimals add exactly", () => {
    assert.deepEqual(
      totals(events("nef", [drug("10:00", "fentanyl", "0.1"), drug("10:05", "fentanyl", "0.2")])),
      ["0,3 mg"],
    );
  });

  test("masses add in a unit that was used and suits the sum, and other units stay apart", () => {
    const doses = [
      drug("10:00", "fentanyl", "0.1"),
      drug("10:05", "fentanyl", "50", "µg"),
      drug("10:06", "glukose", "8", "g"),
      drug("10:07", "glukose", "20", "ml"),
      drug("10:08", "glukose", "500"),
    ];
    assert.deepEqual(totals(events("nef", doses)), ["150 µg", "8,5 g + 20 ml"]);
  });

  test("two preparations of one class stay apart", () => {
    const given = (preparation: string, clock = "10:00") => ({
      ...drug(clock, "ketamin-esketamin", "25"),
      preparation,
    });
    assert.deepEqual(
      totals(events("nef", [given("Ketamin"), given("Esketamin"), given("esketamin ", "10:05")])),
      ["25 mg", "50 mg"],
    );
  });

  test("each route has its share", () => {
    const doses = [
      { ...drug("10:00", "adrenalin", "5"), route: "inhaled" },
      drug("10:05", "adrenalin", "50", "µg"),
    ];
    assert.equal(
      drugTotals(events("nef", doses))[0]?.line.note,
      "in 2 Gaben: 5 mg inhalativ um 10:00, 50 µg i.v. um 10:05",
    );
  });

  test("a rate and a missing dose are named and not added", () => {
    const record = events("nef", [
      drug("10:00", "adrenalin", "1"),
      drug("10:04", "adrenalin", "", ""),
      drug("10:10", "adrenalin", "5", "µg/min"),
    ]);
    assert.deepEqual(totals(record), ["1 mg"]);
    assert.equal(drugTotals(record)[0]?.line.value, "1 mg + 1× ohne Dosis, läuft mit 5 µg/min i.v.");
  });

  test("a disputed dose is listed under each drug that it may be, and a withdrawn one is gone", () => {
    const before = events("nef", [
      drug("10:00", "morphin", "2"),
      drug("10:05", "morphin", "3"),
      drug("10:09", "morphin", "4"),
    ]);
    const ours = write(before, "nef", { "event/nef-1": drug("10:05", "morphin", "5"), "event/nef-2": null });
    const record = merge(ours, write(before, "rtw", { "event/nef-1": drug("10:05", "midazolam", "3") }));
    assert.deepEqual(totals(record), ["2 mg", ""]);
    assert.deepEqual(
      drugTotals(record).map(({ line }) => line.note.match(/nicht mitgezählt/g)?.length),
      [1, 1],
    );
  });
});

describe("the same dose from two crews", () => {
  const both = (ours: unknown[], theirs: unknown[]) => events("rtw", theirs, events("nef", ours));
  const twice = () => both([drug("10:00", "fentanyl", "0.1")], [drug("10:03", "fentanyl", "100", "µg")]);
  const pairIn = (record: CareRecord) => sameDoses(record)[0] ?? assert.fail("no hint");

  test("is noticed across units of mass", () => assert.equal(sameDoses(twice()).length, 1));

  test("is not suspected of one crew, another amount, or a quarter of an hour later", () => {
    const first = drug("10:00", "morphin", "2");
    assert.deepEqual(sameDoses(both([first, drug("10:02", "morphin", "2")], [])), []);
    assert.deepEqual(sameDoses(both([first], [drug("10:01", "morphin", "3")])), []);
    assert.deepEqual(sameDoses(both([first], [drug("10:15", "morphin", "2")])), []);
  });

  test("is not suspected of crews that take turns with adrenaline in an arrest", () => {
    const ours = [cpr("10:00", "compressions"), drug("10:02", "adrenalin", "1")];
    assert.equal(sameDoses(both(ours, [drug("10:06", "adrenalin", "1")])).length, 0);
    assert.equal(sameDoses(both(ours, [drug("10:03", "adrenalin", "1")])).length, 1);
  });

  test("leaves one dose when both crews say at once that it was one", () => {
    const record = twice();
    const [ours, theirs] = ["nef", "rtw"].map((unit) =>
      write(record, unit, settleAsOne(record, pairIn(record))),
    );
    const merged = merge(ours!, theirs!);
    assert.deepEqual([totals(merged), merged.conflicts, sameDoses(merged)], [["0,1 mg"], [], []]);
  });

  test("keeps the amount when only the second entry has it", () => {
    const record = both([drug("10:00", "amiodaron", "", "")], [drug("10:01", "amiodaron", "300")]);
    assert.deepEqual(totals(write(record, "nef", settleAsOne(record, pairIn(record)))), ["300 mg"]);
  });

  test("is not asked about again once it was two, which is no correction", () => {
    const record = twice();
    const settled = write(record, "nef", settleAsSeparate(record, pairIn(record)));
    assert.deepEqual([totals(settled), sameDoses(settled)], [["200 µg"], []]);
    assert.deepEqual(
      courseOf(settled).flatMap((item) => marksOf(viewOf(settled), item)),
      [],
    );
  });

  test("becomes a conflict when the crews answer differently", () => {
    const record = twice();
    const merged = merge(
      write(record, "nef", settleAsOne(record, pairIn(record))),
      write(record, "rtw", settleAsSeparate(record, pairIn(record))),
    );
    assert.equal(merged.conflicts.length, 1);
  });
});

describe("the timeline", () => {
  test("keeps an event with the crew that recorded it, and names who changed it", () => {
    const record = write(
      events("rtw", [drug("10:00", "morphin", "2")]),
      "nef",
      { "event/rtw-0": drug("10:00", "morphin", "3") },
      "10:30",
    );
    assert.deepEqual(
      courseOf(record).map((item) => [item.origin.unit, marksOf(viewOf(record), item), item.late]),
      [["rtw", ["korrigiert 10:30 von NEF, vorher: 2 mg i.v."], false]],
    );
  });

  test("shows what is withdrawn, late or without a time, and counts what it cannot show", () => {
    const list = [
      drug("10:00", "morphin", "2"),
      drug("09:30", "morphin", "1"),
      { ...drug("10:00", "morphin", "1"), at: "soon" },
      { kind: "x-ray" },
    ];
    const record = write(events("rtw", list), "rtw", { "event/rtw-0": null }).with([["broken", "{"]]);
    assert.deepEqual(
      courseOf(record).map(({ path, state, late, at: time }) => [path, state, late, time !== undefined]),
      [
        ["event/rtw-1", "valid", true, true],
        ["event/rtw-0", "withdrawn", false, true],
        ["event/rtw-2", "valid", false, false],
      ],
    );
    assert.equal(unshownCount(record), 2);
  });

  test("shows each side of a conflict with its own crew, also after a decision was undone twice", () => {
    const path = "patient/Geschlecht";
    let record = merge(
      write(CareRecord.from(), "rtw", { [path]: "01" }),
      write(CareRecord.from(), "nef", { [path]: "02" }),
    );
    for (const entered of ["10:10", "10:20"]) {
      const decided = write(record, "nef", { [path]: "02" }, entered);
      record = merge(
        write(decided, "nef", { [path]: "02" }, entered),
        write(decided, "nef", { [path]: "01" }, entered),
      );
      assert.deepEqual(
        sidesAt(record, path).map(({ value, entries }) => [value, entries.map(({ unit }) => unit)]),
        [
          ["01", ["rtw"]],
          ["02", ["nef"]],
        ],
      );
    }
  });

  test("keeps both versions of a note once, also when both crews ask for that", () => {
    const note = (text: string) => ({ kind: "note", at: at("10:00"), text });
    const before = events("rtw", [note("Penicillin")]);
    const disputed = merge(
      write(before, "rtw", { "event/rtw-0": note("Penicillin, Latex") }),
      write(before, "nef", { "event/rtw-0": note("Penicillin, Jod") }),
    );
    const values = keepingAll("event/rtw-0", sidesAt(disputed, "event/rtw-0")) ?? {};
    const settled = merge(write(disputed, "rtw", values), write(disputed, "nef", values));
    assert.deepEqual(settled.conflicts, []);
    assert.deepEqual(
      courseOf(settled)
        .map(({ origin }) => origin.unit)
        .sort(),
      ["nef", "rtw"],
    );
    assert.deepEqual(settled.timeline.map(({ event }) => event.kind === "note" && event.text).sort(), [
      "Penicillin, Jod",
      "Penicillin, Latex",
    ]);
  });
});

describe("a resuscitation", () => {
  const state = (...list: unknown[]) => new Resuscitation(events("nef", list));
  const phase = (...list: unknown[]) => resuscitationOf(viewOf(events("nef", list))).phase;
  const started = cpr("10:05", "compressions");

  test("repeats only a dose that a crew entered during an arrest", () => {
    assert.equal(state(drug("10:00", "adrenalin", "0.5"), started).doseToRepeat("adrenalin"), undefined);
    const first = [started, drug("10:07", "adrenalin", "1"), cpr("10:10", "rosc")];
    assert.equal(state(...first).doseToRepeat("adrenalin"), undefined);
    const again = state(...first, drug("10:12", "adrenalin", "10", "µg"), cpr("10:15", "compressions"));
    assert.deepEqual(again.doseToRepeat("adrenalin"), { dose: "1", dose_unit: "mg", route: "iv" });
  });

  test("offers that dose for an earlier tap of the same arrest, and never one of amiodarone", () => {
    const over = state(
      started,
      drug("10:07", "adrenalin", "1"),
      drug("10:08", "amiodaron", "300"),
      cpr("10:15", "rosc"),
    );
    const during = Date.parse(at("10:11"));
    assert.deepEqual(
      [over.doseToRepeat("adrenalin", during)?.dose, over.doseToRepeat("amiodaron", during)],
      ["1", undefined],
    );
  });

  test("still counts a dose that both crews filled in differently, and repeats neither", () => {
    const tapped = events("nef", [
      started,
      drug("10:07", "adrenalin", "1"),
      drug("10:11", "adrenalin", "", ""),
    ]);
    const fill = (unit: string, dose: string) =>
      write(tapped, unit, { "event/nef-2": drug("10:11", "adrenalin", dose) });
    const disputed = new Resuscitation(merge(fill("nef", "1"), fill("rtw", "10")));
    assert.equal(disputed.doses("adrenalin").at(-1)?.at, Date.parse(at("10:11")));
    assert.equal(disputed.doseToRepeat("adrenalin"), undefined);
  });

  test("ends with a ROSC that has the same time as the last shock", () => {
    assert.equal(phase(started, cpr("10:10", "rosc"), cpr("10:10", "shock"), rhythm("10:10", "09")), "rosc");
  });

  test("starts again with an arrest rhythm after a ROSC, but not after the stop", () => {
    assert.equal(phase(started, cpr("10:10", "rosc"), rhythm("10:12", "09")), "running");
    assert.equal(phase(started, cpr("10:40", "stopped"), rhythm("10:42", "11")), "stopped");
  });

  test("proposes a death on scene after the stop, and not during a transport", () => {
    const stopped = events("nef", [started, cpr("10:40", "stopped")]);
    const proposal = (record: CareRecord, unit: string) => new Resuscitation(record).deathOnScene(unit);
    assert.equal(state(started).deathOnScene("nef"), undefined);
    assert.deepEqual(proposal(stopped, "nef"), { "patient/KHAUF": "01", "unit/nef/RDVersorgung": "01" });
    const accepted = write(stopped, "nef", proposal(stopped, "nef") ?? {});
    assert.deepEqual(
      [proposal(accepted, "nef"), proposal(accepted, "rtw")],
      [undefined, { "unit/rtw/RDVersorgung": "01" }],
    );
    assert.equal(
      proposal(write(stopped, "rtw", { "unit/rtw/ZeitTransportbeginn": at("10:30") }), "nef"),
      undefined,
    );
  });
});

test("the chart's labels stay inside it and off each other, on a phone and on paper", () => {
  const tracks = Array.from({ length: 24 }, (_, index) => ({
    kind: "drug" as const,
    label: "word ".repeat(1 + ((index * 7) % 15)).trim(),
    marks: [(index * 37) % 60, (index * 11) % 60]
      .sort((a, b) => a - b)
      .map((minute) => ({ at: minute * 60_000, disputed: false })),
  }));
  for (const width of [294, 800]) {
    const boxes = packTracks(tracks, timeScale(0, 3_600_000, 54, width)).placed.flatMap(({ label, text }) => {
      assert.equal(text.lines.join(" "), label);
      return text.lines.map((line, index) => {
        const from = text.anchor === "end" ? text.x - textWidth(line) : text.x;
        return { lane: text.lane + index, from, to: from + textWidth(line) };
      });
    });
    for (const box of boxes) {
      assert.ok(box.from >= 0 && box.to <= width + 0.01);
      assert.ok(
        boxes.every(
          (other) => other === box || other.lane !== box.lane || other.to < box.from || other.from > box.to,
        ),
      );
    }
  }
});

test("the chart's line ends at an arrest, at a long gap and at a value that could not be measured", () => {
  const minutes = [0, 5, 10, 12, 15, 20, 41, 45, 50, 55];
  const points = minutes.map((minute) => ({
    at: minute * 60_000,
    value: minute === 50 ? undefined : 80,
    disputed: false,
  }));
  const stretches = stretchesOf(points, [{ from: 10 * 60_000, to: 15 * 60_000 }]);
  assert.deepEqual(
    stretches.map((stretch) => stretch.map((point) => point.at / 60_000)),
    [[0, 5], [10], [12], [15, 20], [41, 45], [55]],
  );
});
