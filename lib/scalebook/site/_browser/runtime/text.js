// Printing and formatting, as Python does it. A whole float prints as an int: they are one number.

import { isNumber } from "./arrays.js";
import { define, keyworded } from "./calls.js";
import { asList, Dict, len, toArray } from "./collections.js";
import { refuse } from "./errors.js";

const twoDigitExponent = (text) => text.replace(/e([+-])(\d)$/, "e$10$2");

function numberText(x) {
  if (!Number.isFinite(x)) return Number.isNaN(x) ? "nan" : x > 0 ? "inf" : "-inf";
  const isPlain = x === 0 || (Math.abs(x) >= 1e-4 && Math.abs(x) < 1e16);
  return isPlain ? String(x) : twoDigitExponent(x.toExponential());
}

function quoted(text) {
  const mark = text.includes("'") && !text.includes('"') ? '"' : "'";
  const escapes = { "\n": "\\n", "\r": "\\r", "\t": "\\t", "\\": "\\\\", [mark]: `\\${mark}` };
  const escaped = text.replace(/[\\'"]|(?! )[\p{C}\p{Z}]/gu, (letter) => {
    const code = letter.codePointAt(0);
    if (letter in escapes || "'\"".includes(letter)) return escapes[letter] ?? letter;
    const [prefix, width] = code < 256 ? ["x", 2] : code < 65536 ? ["u", 4] : ["U", 8];
    return `\\${prefix}${code.toString(16).padStart(width, "0")}`;
  });
  return mark + escaped + mark;
}

export function bracketed(items, texts) {
  if (items instanceof Dict) return `{${texts.join(", ")}}`;
  return items.$isList
    ? `[${texts.join(", ")}]`
    : `(${texts.join(", ")}${len(items) === 1 ? "," : ""})`;
}

export function repr(x) {
  if (x === null) return "None";
  if (typeof x === "boolean") return x ? "True" : "False";
  if (typeof x === "number") return numberText(x);
  if (typeof x === "string") return quoted(x);
  if (Array.isArray(x)) return bracketed(x, x.map(repr));
  if (!(x instanceof Dict) || x.$isSet) refuse("Printing an array or an object");
  return bracketed(
    x,
    [...x].map((pair) => pair.map(repr).join(": ")),
  );
}

export const str = (x = "") =>
  typeof x === "string" ? x : x instanceof Error ? x.message : repr(x);

/** `print(digits)`, but with an exact tie rounded to even, where JavaScript rounds it up. */
function toEven(print, digits) {
  const tie = print(digits + 40).match(/^(.*[02468])\.?50{39}(e.*)?$/);
  return tie ? tie[1] + (tie[2] ?? "") : print(digits);
}

export function fixed(size, digits) {
  if (size >= 1e21) return `${BigInt(size)}${digits ? "." : ""}${"0".repeat(digits)}`;
  return toEven((count) => size.toFixed(count), digits);
}

const scientific = (size, digits) =>
  twoDigitExponent(toEven((count) => size.toExponential(count), digits));

function general(size, digits) {
  const long = scientific(size, digits - 1);
  const exponent = Number(long.split("e")[1]);
  const text = exponent < -4 || exponent >= digits ? long : fixed(size, digits - 1 - exponent);
  return text.replace(/(\.\d*?)0+(e|$)/, "$1$2").replace(/\.(e|$)/, "$1");
}

function unsignedText(size, precision, type) {
  const digits = Number(precision ?? 6);
  if (!Number.isFinite(size)) return numberText(size) + (type === "%" ? "%" : "");
  if (type === "f") return fixed(size, digits);
  if (type === "%") return `${fixed(100 * size, digits)}%`;
  if (type === "e") return scientific(size, digits);
  if (type === "g") return general(size, Math.max(digits, 1));
  return precision ? refuse("A precision without one of e, f, g and %") : numberText(size);
}

const SPEC = /^(?:(.)?([<>^]))?([-+ ])?(0)?(\d+)?([,_])?(?:\.(\d+))?([defgs%])?$/u;

export function format(x, spec = "") {
  if (!spec) return str(x);
  const parts = spec.match(SPEC) ?? refuse(`The format ${spec}`);
  const [, filler, align, plus, zero, width = 0, separator, precision, type] = parts;
  let text = x;
  if (typeof x === "string") {
    if (precision) text = [...x].slice(0, precision).join("");
  } else {
    if (!isNumber(x) || (zero && (separator || align))) refuse(`The format ${spec} of this value`);
    const sign = x < 0 || Object.is(x, -0) ? "-" : (plus ?? "").replace("-", "");
    text = unsignedText(Math.abs(x), precision, type);
    if (separator)
      text = text.replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, separator));
    text = sign + text.padStart(zero ? width - sign.length : 0, "0");
  }
  const room = Math.max(width - len(text), 0);
  const before = { "<": 0, ">": room, "^": room >> 1 }[align ?? (isNumber(x) ? ">" : "<")];
  return (filler ?? " ").repeat(before) + text + (filler ?? " ").repeat(room - before);
}

function filledIn([template, ...args], pairs) {
  const values = new Map([...args.map((x, k) => [String(k), x]), ...pairs]);
  let next = 0;
  return template.replace(/\{\{|\}\}|\{([^{}:]*)(?::([^{}]*))?\}/g, (whole, field, spec) => {
    if (field === undefined) return whole[0];
    const name = field || String(next++);
    return values.has(name) ? format(values.get(name), spec) : refuse(`The format ${whole}`);
  });
}

const anyOf = (ends) => (Array.isArray(ends) ? ends : [ends]);

define("builtins.repr", "x", repr);
define("builtins.format", "x spec", format);
define("str.format", "*", keyworded(filledIn));
define("str.join", "text items", (text, items) => toArray(items).join(text));
define("str.lower", "text", (text) => text.toLowerCase());
define("str.upper", "text", (text) => text.toUpperCase());
define("str.strip", "text", (text) => text.trim());
define(
  "str.capitalize",
  "text",
  (text) => text.slice(0, 1).toUpperCase() + text.slice(1).toLowerCase(),
);
define("str.replace", "text old new", (text, old, other) => text.replaceAll(old, () => other));
define("str.startswith", "text start", (text, start) =>
  anyOf(start).some((x) => text.startsWith(x)),
);
define("str.endswith", "text end", (text, end) => anyOf(end).some((x) => text.endsWith(x)));
define("str.removeprefix", "text start", (text, x) =>
  text.startsWith(x) ? text.slice(x.length) : text,
);
define("str.removesuffix", "text end", (text, x) =>
  x && text.endsWith(x) ? text.slice(0, -x.length) : text,
);
define("str.split", "text sep", (text, mark) =>
  asList(mark ? text.split(mark) : (text.match(/\S+/g) ?? []).slice()),
);
define("str.partition", "text mark", (text, mark) => {
  const at = text.indexOf(mark);
  return at < 0 ? [text, "", ""] : [text.slice(0, at), mark, text.slice(at + mark.length)];
});
