import type { Term } from "../../record/index.ts";

/** Reduces a word to how it sounds, so that "Zefalosporin" meets "Cephalosporin". */
function wordsOf(text: string): string[] {
  return text
    .toLowerCase()
    .replaceAll("ß", "s")
    .normalize("NFD")
    .replace(/\p{Mark}/gu, "")
    .replace(/([aou])e/g, "$1")
    .replaceAll("ph", "f")
    .replaceAll("th", "t")
    .replaceAll("y", "i")
    .replace(/[cz]/g, "k")
    .replace(/([a-z])\1/g, "$1")
    .split(/[^a-z0-9]+/)
    .filter(Boolean);
}

/** The fewest slips (a letter wrong, missing, extra, or two swapped) that make `typed` the start of `word`. */
function slips(typed: string, word: string): number {
  let twoAbove: number[] = [];
  let above = Array.from({ length: word.length + 1 }, (_, length) => length);
  for (let i = 1; i <= typed.length; i++) {
    const row = [i];
    for (let j = 1; j <= word.length; j++) {
      const swapped = typed[i - 1] === word[j - 2] && typed[i - 2] === word[j - 1];
      const costs = [
        (above[j] ?? Infinity) + 1,
        (row[j - 1] ?? Infinity) + 1,
        (above[j - 1] ?? Infinity) + Number(typed[i - 1] !== word[j - 1]),
        swapped ? (twoAbove[j - 2] ?? Infinity) + 1 : Infinity,
      ];
      row.push(Math.min(...costs));
    }
    [twoAbove, above] = [above, row];
  }
  return Math.min(...above);
}

/** Lower is better; Infinity is no match. */
function wordCost(typed: string, word: string): number {
  if (word === typed) return 0;
  if (word.startsWith(typed)) return 1;
  if (typed.length >= 3 && word.includes(typed)) return 3;
  const allowed = typed.length >= 7 ? 2 : typed.length >= 4 ? 1 : 0;
  const found = allowed > 0 ? slips(typed, word) : Infinity;
  return found <= allowed ? 3 + 2 * found : Infinity;
}

/** The terms that match every word typed, best first. `aliases` holds other names by term. */
export function searchTerms(
  terms: readonly Term[],
  query: string,
  aliases: Readonly<Record<string, string>>,
): Term[] {
  const typed = wordsOf(query);
  if (typed.length === 0) return [];
  const costOf = (term: Term) => {
    const sources: [words: string[], penalty: number][] = [
      [wordsOf(term.label), 0],
      [wordsOf(aliases[term.term] ?? ""), 0.5],
      [wordsOf(term.group), 4],
    ];
    const best = (part: string) =>
      Math.min(...sources.flatMap(([words, penalty]) => words.map((word) => wordCost(part, word) + penalty)));
    return typed.reduce((sum, part) => sum + best(part), 0);
  };
  return terms
    .map((term) => ({ term, cost: costOf(term) }))
    .filter(({ cost }) => cost < Infinity)
    .sort((a, b) => a.cost - b.cost || a.term.label.length - b.term.label.length)
    .map(({ term }) => term);
}
