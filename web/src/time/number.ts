/** Values are decimal text with a point, as the record stores them, so no digit is lost to rounding. */
export type TypedNumber =
  | { kind: "number"; value: string }
  /** "5.000": a person must say which is meant. */
  | { kind: "ambiguous"; asDecimal: string; asThousands: string }
  | { kind: "invalid"; message: string };

function canonical(whole: string, fraction = ""): string {
  const decimals = fraction.replace(/0+$/, "");
  return (whole.replace(/^0+/, "") || "0") + (decimals && `.${decimals}`);
}

/** Reads a number with a decimal comma or point. It never guesses whether a mark groups thousands. */
export function readNumber(text: string): TypedNumber {
  const typed = text.trim();
  const [, lead, group] = /^([1-9]\d{0,2})[.,](\d{3})$/.exec(typed) ?? [];
  // We print 1,125 and must read it back; we never print 5,000, which may be typed on a keypad with only a comma.
  if (lead && group && (typed.includes(".") || group.endsWith("0"))) {
    return { kind: "ambiguous", asDecimal: canonical(lead, group), asThousands: lead + group };
  }
  const plain = /^(\d*)(?:[.,](\d*))?$/.exec(typed);
  if (plain && /\d/.test(typed)) return { kind: "number", value: canonical(plain[1] ?? "", plain[2]) };
  const grouped = /^([1-9]\d{0,2}(?:[.\s]\d{3})+)(?:,(\d+))?$/.exec(typed);
  if (grouped) return { kind: "number", value: canonical((grouped[1] ?? "").replace(/\D/g, ""), grouped[2]) };
  return { kind: "invalid", message: "Bitte eine Zahl eingeben, etwa 5 oder 0,5." };
}

/** `0,5` and `5000`: a decimal comma, and never a thousands mark. */
export function formatNumber(value: string | number): string {
  // Twelve digits hide the binary noise of sums such as 0.1 + 0.2.
  return String(typeof value === "number" ? Number(value.toPrecision(12)) : value).replace(".", ",");
}
