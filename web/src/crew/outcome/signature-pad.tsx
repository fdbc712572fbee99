import { useRef } from "preact/hooks";
import { SIGNATURE_BOX } from "../../record/vocabulary.ts";

const { width, height } = SIGNATURE_BOX;
/** Points closer than this add size and no shape. */
const SMALLEST_STEP = 3;
/** Keeps a long scribble well within the size that an entry may have. */
const LONGEST_PATH = 12_000;

export function DrawnSignature({ path, label }: { path: string; label: string }) {
  return (
    <svg class="drawn-signature" viewBox={`0 0 ${width} ${height}`} role="img" aria-label={label}>
      <line x1="30" x2={width - 30} y1={height - 50} y2={height - 50} />
      <path d={path} />
    </svg>
  );
}

/** Draws SVG path data with a finger or a pen. */
export function SignaturePad({
  path,
  onDraw,
}: {
  path: string;
  onDraw: (extend: (path: string) => string) => void;
}) {
  const pen = useRef<{ id: number; x: number; y: number }>(undefined);
  const pointOf = (event: PointerEvent & { currentTarget: Element }) => {
    const box = event.currentTarget.getBoundingClientRect();
    const within = (share: number, size: number) => Math.round(Math.min(1, Math.max(0, share)) * size);
    return {
      id: event.pointerId,
      x: within((event.clientX - box.left) / box.width, width),
      y: within((event.clientY - box.top) / box.height, height),
    };
  };
  const add = (segment: string) => onDraw((drawn) => (drawn.length < LONGEST_PATH ? drawn + segment : drawn));
  const lift = (event: PointerEvent) => {
    if (pen.current?.id === event.pointerId) pen.current = undefined;
  };
  return (
    <div
      class="signature-pad"
      onPointerDown={(event) => {
        // A second contact is the ball of the hand.
        if (pen.current) return;
        event.currentTarget.setPointerCapture(event.pointerId);
        pen.current = pointOf(event);
        add(`M${pen.current.x} ${pen.current.y}h0`);
      }}
      onPointerMove={(event) => {
        const [from, to] = [pen.current, pointOf(event)];
        if (from?.id !== to.id || Math.hypot(to.x - from.x, to.y - from.y) < SMALLEST_STEP) return;
        pen.current = to;
        add(`L${to.x} ${to.y}`);
      }}
      onPointerUp={lift}
      onPointerCancel={lift}
    >
      <DrawnSignature path={path} label="Feld für die Unterschrift" />
    </div>
  );
}
