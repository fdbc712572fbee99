import encodeQR from "qr";
import { useMemo } from "preact/hooks";

/** Black on white in either theme, because not every camera reads an inverted code. */
export function QrCode({ text, label, size = 220 }: { text: string; label: string; size?: number }) {
  const rows = useMemo(() => encodeQR(text, "raw", { border: 4 }), [text]);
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
