import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatClock, formatNumber } from "../../time/index.ts";
import type { RecordView } from "../../summary/view.ts";
import { packTracks, type Scale, textWidth, thinned, timeScale } from "./layout.ts";
import { chartVersion, type Point, type Series, seriesOf, type Track } from "./series.ts";
import { stretchesOf } from "./stretches.ts";
import "./chart.css";

const LEFT = 62;
const TOP = 20;
const PLOT_HEIGHT = 170;
const AXIS_HEIGHT = 22;
const LINE = 19;
const MARK_WIDTH = 7;
const DIGIT_WIDTH = 7;
/** The highest pulse or pressure that MIND takes. Beyond it lies a typing error, drawn at the edge. */
const CEILING = 300;

/** Shapes differ as well as colours, for black-and-white print. Each is drawn from its centre. */
const SHAPES = {
  pulse: "m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0",
  systolic: "l-4.5-7h9z",
  diastolic: "l-4.5 7h9z",
  drug: "m0-5.5l5.5 5.5-5.5 5.5-5.5-5.5z",
  measure: "m-4-4h8v8h-8z",
  cpr: "m-4-5l9 5-9 5z",
  shock: "m2-7l-7 8h4l-1 6 7-8h-4z",
} as const;

type Shape = keyof typeof SHAPES;
type Spot = { x: number; y: number; disputed: boolean };

/** All marks of one shape as a single path, and the disputed ones as another. */
function Marks({ shape, spots }: { shape: Shape; spots: readonly Spot[] }) {
  const path = (disputed: boolean) =>
    spots
      .filter((spot) => spot.disputed === disputed)
      .map(({ x, y }) => `M${x} ${y}${SHAPES[shape]}`)
      .join("");
  const [settled, disputed] = [path(false), path(true)];
  return (
    <>
      {settled && <path class={`chart-${shape}`} d={settled} />}
      {disputed && <path class="chart-disputed" d={disputed} />}
    </>
  );
}

function Plot({ series: { pulse, pressure, arrests }, scale }: { series: Series; scale: Scale }) {
  const highest = Math.max(0, ...[...pulse, ...pressure].map(({ value }) => value ?? 0));
  const top = Math.min(CEILING, Math.max(200, Math.ceil((highest + 10) / 50) * 50));
  const y = (value: number) => Math.round(TOP + PLOT_HEIGHT * (1 - Math.min(value, top) / top));
  const spots = (points: readonly Point[]) =>
    points
      .filter(({ value }) => value !== undefined)
      .map(({ at, value = 0, disputed }) => ({ x: scale.x(at), y: y(value), disputed }));
  const line = (points: readonly Point[]) =>
    stretchesOf(points, arrests)
      .filter((stretch) => stretch.length > 1)
      .map(
        (stretch) =>
          `M${spots(stretch)
            .map((spot) => `${spot.x} ${spot.y}`)
            .join("L")}`,
      )
      .join("");
  const lower = pressure.map(({ at, diastolic, disputed }) => ({ at, disputed, value: diastolic }));
  // Marks that would run into each other give way to lines.
  const crowded = Math.max(pulse.length, pressure.length) * MARK_WIDTH > scale.right - scale.left;
  const offTheLine = (points: readonly Point[]) => [
    ...points.filter(({ disputed }) => disputed),
    ...stretchesOf(points, arrests).flatMap((stretch) => (stretch.length === 1 ? stretch : [])),
  ];
  const marked = (points: readonly Point[]) => spots(crowded ? offTheLine(points) : points);
  const bars = (crowded ? [] : pressure).flatMap(({ at, value, diastolic }) =>
    value === undefined || diastolic === undefined ? [] : `M${scale.x(at)} ${y(value)}V${y(diastolic)}`,
  );
  const levels = Array.from({ length: top / 50 + 1 }, (_, index) => index * 50);
  return (
    <>
      <path
        class="chart-grid"
        d={levels.map((level) => `M${scale.left} ${y(level)}H${scale.right}`).join("")}
      />
      {levels.map((level) => (
        <text key={level} class="chart-axis" x={LEFT - 6} y={y(level) + 4} text-anchor="end">
          {level}
        </text>
      ))}
      <path class="chart-bar" d={bars.join("")} />
      {crowded && <path class="chart-bar" d={line(pressure) + line(lower)} />}
      <path class="chart-line" d={line(pulse)} />
      <Marks shape="systolic" spots={marked(pressure)} />
      <Marks shape="diastolic" spots={marked(lower)} />
      <Marks shape="pulse" spots={marked(pulse)} />
    </>
  );
}

/** Whole numbers share one element, in which each digit has its place. An element each takes far longer to lay out. */
function NumberRow({ label, points, scale, y }: Series["rows"][number] & { scale: Scale; y: number }) {
  const shown = thinned(points, ({ at }) => scale.x(at), textWidth("100 "));
  const isPlain = ({ value, disputed }: Point) => Number.isInteger(value) && !disputed;
  const plain = shown.filter(isPlain).map(({ at, value }) => ({ at, digits: `${value}` }));
  const places = plain.flatMap(({ at, digits }) =>
    Array.from(
      digits,
      (_, index) => Math.round(scale.x(at)) + (index - (digits.length - 1) / 2) * DIGIT_WIDTH,
    ),
  );
  return (
    <>
      <text class="chart-axis" x={LEFT - 6} y={y} text-anchor="end">
        {label}
      </text>
      <text class="chart-value" x={places.join(" ") || undefined} y={y} text-anchor="middle">
        {plain.map(({ digits }) => digits).join("")}
      </text>
      {shown
        .filter((point) => !isPlain(point))
        .map(({ at, value, disputed }) => (
          <text
            key={at}
            class={disputed ? "chart-value disputed" : "chart-value"}
            x={scale.x(at)}
            y={y}
            text-anchor="middle"
          >
            {disputed ? "?" : value === undefined ? "–" : formatNumber(`${value}`)}
          </text>
        ))}
    </>
  );
}

function Drawing({ series, zone, width }: { series: Series; zone: string; width: number }) {
  const scale = timeScale(series.from, series.to, LEFT, width - 1);
  const hasPlot = [...series.pulse, ...series.pressure].some(({ value }) => value !== undefined);
  const plotEnd = TOP + (hasPlot ? PLOT_HEIGHT : 0);
  const rowsTop = plotEnd + AXIS_HEIGHT;
  const rows = [
    { label: "RR sys", points: series.pressure },
    { label: "HF", points: series.pulse },
    ...series.rows,
  ].filter(({ points }) => points.length > 0);
  const tracksTop = rowsTop + rows.length * LINE + 6;
  const { placed, lanes } = packTracks(series.tracks, scale);
  const laneY = (lane: number) => tracksTop + (lane + 0.5) * LINE + 3;
  const height = tracksTop + lanes * LINE + 6;
  const verticals = (times: number[]) => times.map((at) => `M${scale.x(at)} ${TOP}V${plotEnd}`).join("");
  const marksOf = (kind: Track["kind"]) =>
    placed
      .filter((track) => track.kind === kind)
      .flatMap(({ marks, lane }) =>
        marks.map(({ at, disputed }) => ({ x: scale.x(at), y: laneY(lane), disputed })),
      );
  const joins = placed.map(
    ({ marks, lane }) => `M${scale.x(marks[0]?.at ?? 0)} ${laneY(lane)}H${scale.x(marks.at(-1)?.at ?? 0)}`,
  );

  return (
    <svg
      viewBox={`0 0 ${width} ${height}`}
      role="img"
      aria-label="Kurve der Vitalwerte mit Medikamenten und Maßnahmen. Alle Werte stehen auch im Verlauf."
    >
      {series.arrests.map(({ from, to }, index) => {
        const [left, right] = [scale.x(Math.max(from, series.from)), scale.x(Math.min(to, series.to))];
        const bottom = hasPlot ? plotEnd : height;
        return <path key={index} class="chart-arrest" d={`M${left} ${TOP}H${right}V${bottom}H${left}Z`} />;
      })}
      <path
        class="chart-grid"
        d={verticals(scale.ticks) + `M0 ${rowsTop}H${width}M0 ${tracksTop}H${width}`}
      />
      <path class="chart-phase" d={verticals(series.phases.map(({ at }) => at))} />
      {thinned(series.phases, ({ at }) => Math.min(scale.x(at), width - 28), textWidth("Transport")).map(
        ({ at, label }) => (
          <text
            key={label}
            class="chart-axis"
            x={Math.min(scale.x(at), width - 28)}
            y={TOP - 7}
            text-anchor="middle"
          >
            {label}
          </text>
        ),
      )}
      {scale.ticks.map((at) => (
        <text
          key={at}
          class="chart-axis"
          x={Math.min(scale.x(at), width - 17)}
          y={plotEnd + 16}
          text-anchor="middle"
        >
          {formatClock(at, zone).slice(0, 5)}
        </text>
      ))}
      {hasPlot && <Plot series={series} scale={scale} />}
      {rows.map((row, index) => (
        <NumberRow key={row.label} {...row} scale={scale} y={rowsTop + (index + 1) * LINE - 2} />
      ))}
      <path class="chart-join" d={joins.join("")} />
      {(["measure", "drug", "cpr", "shock"] as const).map((kind) => (
        <Marks key={kind} shape={kind} spots={marksOf(kind)} />
      ))}
      {placed.flatMap(({ label, text, marks }) =>
        text.lines.map((line, index) => (
          <text
            key={`${index} ${label}`}
            class={marks.some(({ disputed }) => disputed) ? "chart-label disputed" : "chart-label"}
            x={text.x}
            y={laneY(text.lane + index) + 4}
            text-anchor={text.anchor}
          >
            {line}
          </text>
        )),
      )}
    </svg>
  );
}

function Key({ shape, children }: { shape: Shape; children: string }) {
  return (
    <span>
      <svg width="14" height="14" viewBox="-7 -7 14 14" aria-hidden="true">
        <Marks
          shape={shape}
          spots={[{ x: 0, y: shape === "systolic" ? 4 : shape === "diastolic" ? -4 : 0, disputed: false }]}
        />
      </svg>
      {children}
    </span>
  );
}

/** Pulse and pressure over time, further vitals as numbers, and below them what was given and done. */
export function VitalsChart({ view, width }: { view: RecordView; width?: number }) {
  const figure = useRef<HTMLElement>(null);
  const [room, setRoom] = useState(0);
  useLayoutEffect(() => {
    const element = figure.current;
    if (!element || width) return;
    const observer = new ResizeObserver(() => setRoom(element.clientWidth));
    observer.observe(element);
    setRoom(element.clientWidth);
    return () => observer.disconnect();
  }, [width]);

  const series = useMemo(() => seriesOf(view), [chartVersion(view)]);
  const [drawn, zone] = [width ?? room, view.rules.timeZone];
  const drawing = useMemo(
    () => series && drawn > 0 && <Drawing series={series} zone={zone} width={drawn} />,
    [series, zone, drawn],
  );
  const legend = useMemo(() => series && <Legend series={series} />, [series]);
  return (
    <figure ref={figure} class={series ? "chart" : "chart muted"}>
      {drawing}
      {legend ?? "Die Kurve beginnt mit dem ersten Befund."}
    </figure>
  );
}

function Legend({ series }: { series: Series }) {
  const points = [...series.pulse, ...series.pressure, ...series.rows.flatMap((row) => row.points)];
  const has = (kind: Track["kind"]) => series.tracks.some((track) => track.kind === kind);
  return (
    <figcaption>
      {series.pulse.length > 0 && <Key shape="pulse">HF /min</Key>}
      {series.pressure.length > 0 && <Key shape="systolic">RR sys</Key>}
      {series.pressure.some(({ diastolic }) => diastolic) && <Key shape="diastolic">RR dia</Key>}
      {has("drug") && <Key shape="drug">Medikament</Key>}
      {has("measure") && <Key shape="measure">Maßnahme</Key>}
      {has("cpr") && <Key shape="cpr">Reanimation</Key>}
      {has("shock") && <Key shape="shock">Schock</Key>}
      {series.arrests.length > 0 && (
        <span>
          <svg width="14" height="14" aria-hidden="true">
            <path class="chart-arrest" d="M1 1H13V13H1Z" />
          </svg>
          Kreislaufstillstand
        </span>
      )}
      {points.some(({ value }) => value === undefined) && (
        <span>– = nicht messbar oder nicht beurteilbar</span>
      )}
      {points.some(({ disputed }) => disputed) && <span>? = strittig</span>}
      {series.leftOut > 0 && <strong>Nicht gezeichnet, weil Stunden entfernt: {series.leftOut}</strong>}
    </figcaption>
  );
}
