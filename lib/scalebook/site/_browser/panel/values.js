// A parameter's value as text, and back. Text that is no value stays text, for the model to refuse.

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
// Many phones' keypads have a comma and no point. But "1,000" may be a thousand, and stays text.
const DECIMAL_COMMA = /^(?![+-]?[1-9]\d{0,2},\d{3}$)([+-]?\d*),/;
const TRUTH = { true: true, yes: true, 1: true, false: false, no: false, 0: false };

export const same = (one, other) => JSON.stringify(one) === JSON.stringify(other);

export function written(value) {
  if (value === null) return "none";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

// `depth` counts the levels of lists around the field's elements.
export function parsed(text, field, depth = field.depth) {
  const word = text.trim().toLowerCase().replaceAll("−", "-");
  if (field.isOptional && depth === field.depth && /^(|none|null)$/.test(word)) return null;
  if (depth) return listed(text.trim()).map((part) => parsed(part, field, depth - 1));
  if (field.choices) return field.choices.find((x) => String(x).toLowerCase() === word) ?? text;
  if (field.type === "bool") return Object.hasOwn(TRUTH, word) ? TRUTH[word] : text;
  const digits = word.replace(DECIMAL_COMMA, "$1.");
  const isNumber = field.type !== "str" && NUMBER.test(digits) && Number.isFinite(Number(digits));
  return isNumber ? Number(digits) : text;
}

// The texts of the elements of "[1, 2]" or "1, 2".
function listed(text) {
  const inner = text.replace(/^[[(](.*)[\])]$/s, "$1").replace(/,\s*$/, "");
  try {
    return JSON.parse(`[${inner}]`).map(written);
  } catch {
    return inner.split(",").map((part) => part.trim());
  }
}
