// Numbers and names as the book's tables write them.
import { element } from "./dom.js";

const withMinus = (text) => text.replace("-", "−");
const raised = (power) => String(power).replace(/./g, (x) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[x] ?? "⁻");

export function figure(value, digits = 4) {
  if (!Number.isFinite(value)) return "";
  if (value === 0) return "0";
  const size = Math.abs(value);
  if (size >= 10 ** (digits - 1) && size < 1e9) {
    return withMinus(value.toLocaleString("en-US", { maximumFractionDigits: 0 }));
  }
  const [mantissa, power] = value.toExponential(digits - 1).split("e");
  if (power >= -4 && power < digits) return withMinus(value.toPrecision(digits));
  return `${withMinus(mantissa)} × 10${raised(Number(power))}`;
}

export const signed = (value) => (value > 0 ? "+" : "") + figure(value, 3);

// Without the noise of binary fractions, as in 0.30000000000000004.
export const rounded = (value) => Number(value.toPrecision(12));

// For an axis, where zeros at the end say nothing.
export function brief(value, digits = 12) {
  const size = Math.abs(value);
  if (size && (size < 1e-4 || size >= 1e7)) return figure(value, 3).replace(/\.?0+ ×/, " ×");
  const options = { maximumSignificantDigits: digits, useGrouping: size >= 1e4 };
  return withMinus((value || 0).toLocaleString("en-US", options));
}

// Text in which "ρ_θ" has a real subscript. A name such as hac_lags is left as it is.
export function subscripted(text) {
  const parts = text.split(/(?<=(?:^|[^\p{L}_])\p{L})_([\p{L}\d]+(?:,\d\w*)?)/u);
  return parts.map((part, i) => (i % 2 ? element("sub", {}, part) : part));
}

export const spaced = (name) => String(name).replaceAll("_", " ");

// A name in code that may wrap after its dots and underscores.
export const breakable = (name) =>
  name.split(/(?<=[a-z][._])/).flatMap((part) => [part, element("wbr")]);
