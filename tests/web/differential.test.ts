import assert from "node:assert/strict";
import { test } from "node:test";
import {
  assess,
  assessOwn,
  CareRecord,
  errorsOf,
  Rules,
  signatureDifference,
  signatureHolds,
} from "../../web/src/record/index.ts";
import { summaryOf } from "../../web/src/summary/index.ts";
import { generateRecords, viewWith } from "./generated-records.ts";

const SEED = Number(process.env.DIFFERENTIAL_SEED ?? 1);
const COUNT = 2000;

/** A projection never lacks a section and never holds what is not allowed, and this one is only in files. */
const ONLY_IN_FILES = ["section-missing", "section-not-allowed", "field-not-allowed", "code-repeated"];

test(`TypeScript and Rust agree on ${COUNT} generated records`, async () => {
  const unseen = { rules: new Set<string>(), fields: new Set<string>() };
  const counts = { records: 0, complete: 0, disputed: 0, holding: 0, late: 0, doubted: 0, corrected: 0 };

  await generateRecords(SEED, COUNT, (expected, rulebook) => {
    const { seed, profile, zone, departed, signed_count, signer } = expected.case;
    const rules = new Rules(rulebook, profile, zone);
    const signed = CareRecord.from(expected.entries.slice(0, signed_count));
    const record = signed.with(expected.entries.slice(signed_count)).without(departed);
    const actual = {
      ...expected,
      unreadable: record.unreadable.map(({ id }) => id),
      timeline: record.timeline.map(({ id }) => id),
      assessment: assess(rules, record),
      difference: signatureDifference(rules, signed, record, signer),
      summary: summaryOf(viewWith(record, rules, expected.context)),
    };
    try {
      assert.deepEqual(actual, expected);
      for (const own of expected.assessment.units) assert.deepEqual(assessOwn(rules, record, own.unit), own);
    } catch (cause) {
      throw new Error(`They differ on seed ${seed}`, { cause });
    }

    if (counts.records++ === 0) {
      const ids = [
        ...Object.keys(rulebook.messages),
        ...rulebook.profiles.flatMap((each) => each.rules.map(({ id }) => id)),
      ];
      unseen.rules = new Set(ids.filter((id) => !ONLY_IN_FILES.includes(id)));
      unseen.fields = new Set(rulebook.fields.map(({ name }) => name));
    }
    const { units, conflicts } = actual.assessment;
    for (const unit of units) {
      for (const { rule } of unit.findings) unseen.rules.delete(rule);
      for (const [name, field] of Object.entries(unit.fields)) if (field.exported) unseen.fields.delete(name);
    }
    counts.complete += Number(units.every((unit) => errorsOf(unit).length === 0));
    counts.disputed += Number(conflicts.length > 0);
    counts.holding += Number(signatureHolds(actual.difference));
    counts.doubted += Number(actual.summary.doubts.length > 0);
    counts.corrected += Number(JSON.stringify(actual.summary.sections).includes("korrigiert"));
    counts.late += Number(units.some((unit) => unit.late_events.length > 0));
  });

  assert.equal(counts.records, COUNT);
  for (const [what, count] of Object.entries(counts))
    assert.ok(count >= 200, `only ${count} records were ${what}`);
  assert.deepEqual([...unseen.fields], [], "every field is exported at least once");
  // Scores are always computed, so a record cannot break the two rules about them.
  assert.deepEqual([...unseen.rules].sort(), ["death-without-naca-7", "delta-mees-differs"]);
});
