/** A number with its unit, and a word that begins with a hyphen. */
const UNIT = /(\d[\d,/]* (?:(?:[µm]?g|ml|IE|mmol|mmHg|kg|Hub)(?:\/\w+)?(?!\p{L})|\/min|%|°C)|(?<= )-\p{L}+)/u;

/** The text, with no line ending between a dose and its unit. */
export function Unbroken({ text }: { text: string }) {
  return text.split(UNIT).map((part, index) => (index % 2 ? <span class="unbroken">{part}</span> : part));
}
