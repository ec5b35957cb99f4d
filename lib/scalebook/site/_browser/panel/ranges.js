// A slider's ends and step.
import { rounded } from "./format.js";

// Half the value either way, but not all the way to an open bound, where solves grow slow.
export function rangeAround(value, { type, bounds, cap }) {
  const reach = type === "int" ? 10 : Math.abs(value) / 2 || 0.5;
  const short = (bound) => value + 0.8 * (bound - value);
  const low = Math.max(
    value - reach,
    bounds.at_least ?? -Infinity,
    short(bounds.above ?? -Infinity),
  );
  const high = Math.min(value + reach, bounds.at_most ?? Infinity, short(bounds.below ?? Infinity));
  const step = type === "int" ? 1 : rounded(10 ** Math.floor(Math.log10((high - low) / 40 || 1)));
  const steps = (end) => rounded(end / step);
  const ends = [Math.ceil(steps(low)), Math.floor(steps(Math.min(high, cap ?? Infinity)))];
  return [...ends.map((count) => rounded(count * step)), step];
}
