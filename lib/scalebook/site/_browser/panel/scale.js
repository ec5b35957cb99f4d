// An axis: round ticks that span the values, and each value's place between two pixels.
import { rounded } from "./format.js";

const multiples = (first, last, step) =>
  Array.from({ length: Math.max(last - first + 1, 0) }, (_, i) => rounded((first + i) * step));

function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * [1, 2, 5, 10].find((factor) => factor * power >= least * 0.999);
}

// `isPadded` carries the ends out to the next ticks, which also steadies a moving chart.
export function axis(values, { isLog, count, isPadded }) {
  const [forth, back] = isLog ? [Math.log10, (x) => rounded(10 ** x)] : [(x) => x, (x) => x];
  const points = values.filter(Number.isFinite).map(forth).filter(Number.isFinite);
  let [low, high] = points.length ? [Math.min(...points), Math.max(...points)] : [0, 1];
  if (high - low <= 1e-9 * Math.max(Math.abs(high), 1e-3)) {
    const margin = Math.abs(high) < 1e-9 ? 1 : Math.abs(high) / 10;
    [low, high] = [low - margin, high + margin];
  }
  const step = Math.max(roundStep((high - low) / count), isLog ? 1 : 0);
  if (isPadded)
    [low, high] = [Math.floor(low / step + 1e-9) * step, Math.ceil(high / step - 1e-9) * step];
  let ticks = multiples(Math.ceil(low / step - 1e-9), Math.floor(high / step + 1e-9), step).map(
    back,
  );
  if (isLog && ticks.length < 2) ticks = axis([low, high].map(back), { count }).ticks;
  // A value's share of the way along the axis; NaN if it has no place there.
  const share = (value) => (Number.isFinite(value) ? (forth(value) - low) / (high - low) : NaN);
  return { ticks, share };
}
