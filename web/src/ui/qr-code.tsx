import { useEffect, useState } from "preact/hooks";
import { reportFailure } from "./toast-queue.ts";

/** Black on white in either theme, because not every camera reads an inverted code. */
export function QrCode({ text, label, size = 220 }: { text: string; label: string; size?: number }) {
  const [encoded, setEncoded] = useState<{ text: string; rows: boolean[][] }>();
  useEffect(() => {
    // The encoder builds its tables when it is loaded, which would hold up every start.
    import("qr")
      .then(({ default: encode }) => setEncoded({ text, rows: encode(text, "raw", { border: 4 }) }))
      .catch(() => reportFailure("Der QR-Code lässt sich gerade nicht anzeigen. Bitte den Code eintippen."));
  }, [text]);
  if (encoded?.text !== text) return <svg width={size} height={size} aria-hidden="true" />;
  const { rows } = encoded;
  const modules = rows.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg
      role="img"
      aria-label={label}
      width={size}
      height={size}
      viewBox={`0 0 ${rows.length} ${rows.length}`}
    >
      <rect width="100%" height="100%" rx="1.5" fill="#fff" />
      <path d={modules.join("")} fill="#000" shape-rendering="crispEdges" />
    </svg>
  );
}
