export type TypedDate = { ok: true; date: string } | { ok: false; message: string };

/** Reads `17.4.1961`, `17041961`, `170461` or `1961-04-17` as a date that is not after `today`. */
export function readBirthDate(text: string, today: string): TypedDate {
  const typed = text.trim().replace(/^(\d{4})-(\d\d)-(\d\d)$/, "$3.$2.$1");
  const match =
    /^(\d\d)(\d\d)(\d\d|\d{4})$/.exec(typed) ?? /^(\d\d?)[.,/ -]+(\d\d?)[.,/ -]+(\d\d|\d{4})$/.exec(typed);
  if (!match)
    return { ok: false, message: "Bitte als Tag, Monat, Jahr eingeben, etwa 17.04.1961 oder 17041961." };

  const [, day = "", month = "", year = ""] = match;
  const inYear = (full: string) => `${full}-${month.padStart(2, "0")}-${day.padStart(2, "0")}`;
  const century = Number(today.slice(0, 2));
  const readings =
    year.length === 4 ? [inYear(year)] : [inYear(`${century}${year}`), inYear(`${century - 1}${year}`)];
  const date = readings.find((reading) => reading <= today);
  if (!date) return { ok: false, message: "Das Geburtsdatum liegt in der Zukunft." };

  const parsed = new Date(date);
  if (Number.isNaN(parsed.getTime()) || !parsed.toISOString().startsWith(date)) {
    return { ok: false, message: "Diesen Tag gibt es nicht." };
  }
  if (Number(today.slice(0, 4)) - parsed.getUTCFullYear() > 130) {
    return { ok: false, message: "Das Geburtsjahr liegt mehr als 130 Jahre zurück." };
  }
  return { ok: true, date };
}
