import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { createInterface } from "node:readline";
import type { PatientSummary } from "../../web/src/generated/PatientSummary.ts";
import type { SummaryContext } from "../../web/src/generated/SummaryContext.ts";
import type {
  Assessment,
  CareRecord,
  Rulebook,
  Rules,
  SignatureDifference,
} from "../../web/src/record/index.ts";
import { RecordView } from "../../web/src/summary/view.ts";

const root = resolve(import.meta.dirname, "../..");
const program = resolve(root, process.env.CARGO_TARGET_DIR ?? "target", "debug/examples/generated-records");

/** A generated record, with what the Rust side makes of it. */
export interface Generated {
  case: {
    seed: number;
    rulebook: number;
    profile: string;
    zone: string;
    departed: string[];
    signed_count: number;
    signer: string;
  };
  entries: [string, string][];
  unreadable: string[];
  timeline: string[];
  assessment: Assessment;
  difference: SignatureDifference;
  context: SummaryContext;
  summary: PatientSummary;
}

/** The record with the names and clocks that the Rust side had. */
export function viewWith(record: CareRecord, rules: Rules, context: SummaryContext): RecordView {
  const named = (all: object) => Object.entries(all).map(([id, name]) => ({ id, name }));
  const hospitals = context.hospitals.map(({ id, name, number }) => ({ id, name, nummer_zk: number }));
  const names = { units: named(context.units), staff: named(context.staff), hospitals };
  const units = names.units
    .filter(({ id }) => record.units.includes(id))
    .map((unit) => ({ ...unit, master_data: context.master_data[unit.id] }));
  return new RecordView(record, rules, names, { units, staff: [], clocks: context.clocks });
}

/** Runs the Rust generator, and hands over each record. Gives MIND3.1 as shipped. */
export async function generateRecords(
  seed: number,
  count: number,
  take: (generated: Generated, rulebook: Rulebook) => void = () => {},
): Promise<Rulebook> {
  if (!existsSync(program)) throw new Error(`${program} is missing; \`cargo test --workspace\` builds it`);
  const child = spawn(program, [String(seed), String(count)], { stdio: ["ignore", "pipe", "inherit"] });
  const closed = once(child, "close");
  let rulebooks: Rulebook[] | undefined;
  try {
    for await (const line of createInterface({ input: child.stdout })) {
      if (rulebooks) {
        const generated: Generated = JSON.parse(line);
        take(generated, rulebooks[generated.case.rulebook]!);
      } else rulebooks = JSON.parse(line);
    }
  } catch (error) {
    child.kill();
    throw error;
  }
  const [status] = await closed;
  if (status !== 0 || !rulebooks?.[0]) throw new Error(`generated-records ended with status ${status}`);
  return rulebooks[0];
}
