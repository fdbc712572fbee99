import { formatDay } from "./format.ts";
import { formatNumber, readNumber } from "./number.ts";
import { readBirthDate } from "./typed-date.ts";

/** How a stored value is typed and shown. `read` reads whatever `show` gives. */
export interface Spelling {
  read(text: string): { value: string } | { message: string };
  show(value: string): string;
  /** Whether the text can be saved while the field still has the focus. */
  isComplete?(text: string): boolean;
}

export const pastDate = (today: string): Spelling => ({
  read(text) {
    const typed = readBirthDate(text, today);
    return typed.ok ? { value: typed.date } : typed;
  },
  show: formatDay,
  isComplete: (text) => /^(\d{8}|\d\d?\.\d\d?\.\d{4})$/.test(text),
});

export const DECIMAL: Spelling = {
  read(text) {
    const typed = readNumber(text);
    if (typed.kind === "ambiguous") {
      return {
        message: `Ist ${formatNumber(typed.asDecimal)} oder ${typed.asThousands} gemeint? Bitte so eingeben.`,
      };
    }
    return typed;
  },
  show: formatNumber,
};

/** Stored as `064:10`. Typed as `64`, `0,5`, `8 Monate` or `1 J 3 M`. */
export const AGE: Spelling = {
  read(text) {
    const [, years, months] =
      /^(?:(\d{1,3}(?:[.,]\d\d?)?)(?![\d\s]*m)\s*(?:j[a-z.]*)?)?\s*(?:(\d\d?)\s*m[a-z.]*)?$/i.exec(text) ??
      [];
    if (years === undefined && months === undefined)
      return { message: "Bitte Jahre eingeben, etwa 70 oder 0,5." };
    const total = Math.round(Number((years ?? "0").replace(",", ".")) * 12) + Number(months ?? 0);
    return {
      value: `${String(Math.floor(total / 12)).padStart(3, "0")}:${String(total % 12).padStart(2, "0")}`,
    };
  },
  show(value) {
    const [years = NaN, months = NaN] = value.split(":").map(Number);
    if (Number.isNaN(years + months)) return value;
    return months === 0 ? String(years) : `${years} J ${months} M`;
  },
};
