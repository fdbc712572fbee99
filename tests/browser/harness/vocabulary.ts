import assert from "node:assert/strict";
import type { BrowserContext } from "playwright-core";
import { type Fact, factNamed } from "../../../web/src/record/vocabulary.ts";

function fact(more: Partial<Fact>): Fact {
  const plain = factNamed("insurer");
  assert.ok(plain);
  return { ...plain, ...more };
}

/** One of each type, on steps with and without cards of their own. */
export const FURTHER_FACTS = [
  fact({ name: "family-doctor", label: "Hausarzt", section: "history" }),
  fact({ name: "height", label: "Größe", type: "number", unit: "cm", possible: [1, 250], step: "therapie" }),
  fact({
    name: "floor",
    label: "Stockwerk",
    type: "choice",
    options: [{ value: "cellar", label: "Keller" }],
    step: "alarm",
  }),
  fact({ name: "pregnant", label: "Schwanger", type: "flag", section: "event", step: "befunde" }),
  fact({ name: "cleaned", label: "Fahrzeug gereinigt", type: "instant", scope: "unit", step: "uebergabe" }),
  fact({ name: "valuables", label: "Wertsachen", step: null }),
];

/** Serves the app as it would be built with these further entries in the vocabulary, and no other change. */
export function declaring(more: Partial<Record<"facts" | "findings" | "topics", readonly object[]>>) {
  return (context: BrowserContext) =>
    context.route("**/assets/*.js", async (route) => {
      const response = await route.fetch();
      const built = await response.text();
      const body = built.replace(
        /\b(facts|findings|topics):\[(?=\{name:.(?:family-name|airway|allergies).,label:)/g,
        (start, list: keyof typeof more) =>
          start + (more[list] ?? []).map((one) => `${JSON.stringify(one)},`).join(""),
      );
      await (body === built ? route.continue() : route.fulfill({ contentType: "text/javascript", body }));
    });
}
