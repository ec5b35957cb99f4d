// A line chart. Like `drawBars`, it returns its node and the stops that a pointer can rest on.
import { shape } from "./dom.js";
import { brief } from "./format.js";
import { axis } from "./scale.js";

const [TOP, RIGHT, BOTTOM] = [8, 14, 36];
const DIGIT_WIDTH = 6.5;

export const colorOf = (index) => `var(--live-series-${index % 6})`;

// The baseline's points need not be yours, so its value is read off its line.
function valueAt(curve, name, x) {
  const values = curve?.series[name];
  if (!values) return NaN;
  if (curve.x.includes(x)) return values[curve.x.indexOf(x)] ?? NaN;
  const i = curve.x.findIndex((next, j) => (next - x) * (curve.x[j - 1] - x) < 0);
  const weight = (x - curve.x[i - 1]) / (curve.x[i] - curve.x[i - 1]);
  return (1 - weight) * (values[i - 1] ?? NaN) + weight * (values[i] ?? NaN);
}

export function drawLines(baseline, yours, names, width) {
  const curve = yours ?? baseline;
  const both = [baseline, yours].filter(Boolean);
  const height = Math.round(Math.min(Math.max(0.46 * width, 170), 240));
  const across = axis(
    both.flatMap((one) => one.x),
    { isLog: curve.log_x, count: width / 60 },
  );
  const heights = both.flatMap((one) => Object.values(one.series).flat());
  const up = axis(heights, { isLog: curve.log_y, count: 5, isPadded: true });
  const left = 10 + DIGIT_WIDTH * Math.max(4, ...up.ticks.map((tick) => brief(tick).length));
  const floor = height - BOTTOM;
  const X = (value) => left + across.share(value) * (width - left - RIGHT);
  const Y = (value) => floor - up.share(value) * (floor - TOP);

  function line(one, name, kind) {
    let isBroken = true;
    const moves = (one?.series[name] ?? []).map((value, i) => {
      const [x, y, letter] = [X(one.x[i]), Y(value), isBroken ? "M" : "L"];
      isBroken = !Number.isFinite(x + y);
      return isBroken ? "" : `${letter}${x.toFixed(1)},${y.toFixed(1)}`;
    });
    return shape("path", {
      d: moves.join(""),
      class: kind,
      style: `--color: ${colorOf(names.indexOf(name))}`,
    });
  }

  const cursor = shape("g", { class: "live-cursor" });
  const node = shape(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
    up.ticks.flatMap((tick) => [
      shape("line", {
        x1: left,
        x2: width - RIGHT,
        y1: Y(tick),
        y2: Y(tick),
        class: tick === 0 && "live-zero",
      }),
      shape("text", { x: left - 6, y: Y(tick) + 4, "text-anchor": "end" }, brief(tick)),
    ]),
    across.ticks.flatMap((tick) => [
      shape("line", { x1: X(tick), x2: X(tick), y1: floor, y2: floor + 4 }),
      shape("text", { x: X(tick), y: floor + 16 }, brief(tick)),
    ]),
    shape("text", { x: (left + width - RIGHT) / 2, y: height - 4 }, curve.x_label),
    names.map((name) => line(baseline, name, "live-baseline")),
    names.map((name) => line(yours, name, "live-yours")),
    cursor,
  );
  // The values appear in the half that the pointer is not in, above or below the lines there.
  const points = both.flatMap((one) =>
    Object.values(one.series).flatMap((values) => values.map((y, i) => [X(one.x[i]), Y(y)])),
  );
  const places = ["left", "right"].map((side) => {
    const half = points.filter(([x]) => x < width / 2 === (side === "left"));
    const isHigh = half.filter(([, y]) => y < floor / 2).length > half.length / 2;
    const edge = side === "left" ? `${left}px` : "0";
    return { [side]: edge, ...(isHigh ? { bottom: `${BOTTOM}px` } : { top: "0" }) };
  });
  const stops = curve.x
    .filter((x) => Number.isFinite(X(x)))
    .map((x) => {
      const rows = names.map((name) => [name, valueAt(baseline, name, x), valueAt(yours, name, x)]);
      const mark = () => {
        const dots = rows.flatMap(([, ...values], i) =>
          values.map(
            (value, j) =>
              Number.isFinite(Y(value)) &&
              shape("circle", {
                cx: X(x),
                cy: Y(value),
                r: 3.5,
                class: j ? "live-yours" : "live-baseline",
                style: `--color: ${colorOf(i)}`,
              }),
          ),
        );
        cursor.replaceChildren(
          shape("line", { x1: X(x), x2: X(x), y1: TOP, y2: floor }),
          ...dots.filter(Boolean),
        );
      };
      const place = places[X(x) > width / 2 ? 0 : 1];
      return {
        title: `${curve.x_label}: ${brief(x, 4)}`,
        rows,
        mark,
        place,
        distance: (pointer) => Math.abs(pointer.x - X(x)),
      };
    });
  return { node, stops, unmark: () => cursor.replaceChildren() };
}
