/** Where things go in the chart, so that no label covers another. */

import { MINUTE } from "../../time/index.ts";
import type { Track } from "./series.ts";

const TICK_MINUTES = [5, 10, 15, 30, 60, 120, 360, 720, 1440];
const TICK_SPACING = 52;
/** The chart's font is 12 units high. Text cannot be measured before it is on the page, or for print. */
const CHARACTER_WIDTH = 6.6;
const MARK_RADIUS = 9;

export const textWidth = (text: string): number => text.length * CHARACTER_WIDTH;

export interface Scale {
  left: number;
  right: number;
  x: (at: number) => number;
  ticks: number[];
}

export function timeScale(from: number, to: number, left: number, right: number): Scale {
  const inset = 14;
  const perMilli = (right - left - 2 * inset) / (to - from);
  const minutes = TICK_MINUTES.find((step) => step * MINUTE * perMilli >= TICK_SPACING) ?? 10_080;
  const step = minutes * MINUTE;
  const ticks = [];
  for (let at = Math.ceil(from / step) * step; at <= to; at += step) ticks.push(at);
  return { left, right, ticks, x: (at) => Math.round((left + inset + (at - from) * perMilli) * 10) / 10 };
}

/** Drops labels that would overlap. It keeps the latest, which matters most. */
export function thinned<T>(items: readonly T[], x: (item: T) => number, room: number): T[] {
  const kept: T[] = [];
  let edge = Infinity;
  for (const item of items.toReversed()) {
    if (x(item) > edge) continue;
    kept.push(item);
    edge = x(item) - room;
  }
  return kept.reverse();
}

export interface PlacedTrack extends Track {
  lane: number;
  /** `lane` is that of the first line. */
  text: { x: number; lane: number; anchor: "start" | "end"; lines: string[] };
}

/** Breaks between words, where a label is wider than the chart. */
function wrapped(label: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of label.split(" ")) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && textWidth(longer) <= width) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Packs tracks into lanes. A label goes after its marks, else before them, else on a lane above. */
export function packTracks(
  tracks: readonly Track[],
  { x, right }: Scale,
): { placed: PlacedTrack[]; lanes: number } {
  const taken: [from: number, to: number][][] = [];
  const isFree = (lane: number, from: number, to: number) =>
    (taken[lane] ?? []).every(([start, end]) => to < start || from > end);

  const placed = tracks.map((track): PlacedTrack => {
    const start = x(track.marks[0]?.at ?? 0) - MARK_RADIUS;
    const end = x(track.marks.at(-1)?.at ?? 0) + MARK_RADIUS;
    const lines = wrapped(track.label, right);
    const width = Math.max(...lines.map(textWidth));
    const beside = end + width <= right ? "after" : start - width >= 0 ? "before" : undefined;
    const side = (lines.length === 1 && beside) || "above";
    const textStart = {
      after: end,
      before: start - width,
      above: Math.max(0, Math.min(start, right - width)),
    }[side];
    const [from, to] = [Math.min(start, textStart), Math.max(end, textStart + width)];
    const extra = side === "above" ? lines.length : 0;
    const lanesFrom = (first: number) => Array.from({ length: extra + 1 }, (_, index) => first + index);
    let lane = 0;
    while (!lanesFrom(lane).every((one) => isFree(one, from, to))) lane++;
    for (const used of lanesFrom(lane)) (taken[used] ??= []).push([from, to]);
    const text =
      side === "before" ? { x: start, anchor: "end" as const } : { x: textStart, anchor: "start" as const };
    return { ...track, lane: lane + extra, text: { ...text, lane, lines } };
  });
  return { placed, lanes: taken.length };
}
