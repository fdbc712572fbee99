/** The summary's lines, and the words that they are made of. */

import type { LineTone } from "../generated/LineTone.ts";
import type { SummaryLine } from "../generated/SummaryLine.ts";
import type { SummarySection } from "../generated/SummarySection.ts";
import { say, VOCABULARY } from "../record/vocabulary.ts";

/** A part that may be left out. */
export type Part = string | false | undefined;
export type Placed = readonly [section: string, line: SummaryLine];

export const joined = (parts: readonly Part[], separator: string): string =>
  parts.filter(Boolean).join(separator);
export const distinct = <T>(items: readonly T[]): T[] => [...new Set(items)];
export const noted = (value: string, note: Part): string => (note ? `${value} (${note})` : value);
export const pathsOf = (items: readonly { path: string }[]): string[] => items.map(({ path }) => path);

/** Both readings of a figure that depends on so many doubted events. */
export function either(low: string | number, high: string | number, doubted: number): string {
  if (low === high || low === "") return String(high);
  return doubted === 1 ? [low, high].join(say("or")) : say("between", low, high);
}

export const toneOf = (isUnsettled: boolean, isAlert = false): LineTone =>
  isUnsettled ? "unsettled" : isAlert ? "alert" : "plain";

/** It is plain and vital until said otherwise. */
export function lineOf(
  key: string,
  label: string,
  value: string,
  notes: readonly Part[] = [],
  paths: string[] = [],
  tone: LineTone = "plain",
): SummaryLine {
  const note = joined(notes, "; ");
  return {
    key,
    label,
    text: noted(value, note),
    value,
    note,
    tone,
    rank: "vital",
    identifying: false,
    unit: null,
    paths,
  };
}

export const missingLine = (key: string, label: string): SummaryLine =>
  lineOf(key, label, say("missing"), [], [], "missing");

/** In the vocabulary's order. One without lines is left out. */
export const sectionsOf = (placed: readonly Placed[]): SummarySection[] =>
  VOCABULARY.sections
    .map(({ id, title }) => ({
      id,
      title,
      lines: placed.flatMap(([own, line]) => (own === id ? [line] : [])),
    }))
    .filter(({ lines }) => lines.length > 0);
