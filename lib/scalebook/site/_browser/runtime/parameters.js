// What `BaseParameters` takes from pydantic and from core/_coercion.py. The rest is translated.

import { isNumber } from "./arrays.js";
import { NUMBER } from "./builtins.js";
import { define, keyworded } from "./calls.js";
import { asFloats, asList, Dict, toArray } from "./collections.js";
import { errors, pythonOnly, refuse } from "./errors.js";
import { toList } from "./numpy.js";
import { attribute, finishClass, instance, valuesOf } from "./objects.js";
import { repr, str } from "./text.js";

/** `fields` has a default and an annotation for each name. */
export function parametersClass(name, bases, fields) {
  const names = Object.keys(fields);
  const defaults = Object.fromEntries(names.map((field) => [field, fields[field][0]]));
  const make = keyworded((_, pairs) => {
    const self = instance(make, defaults);
    if (pairs.length) attribute(self, "_set")(new Dict(pairs));
    return self;
  });
  const annotations = new Dict(names.map((field) => [field, { annotation: fields[field][1] }]));
  return finishClass(make, name, bases, { model_fields: annotations, $values: valuesOf(names) });
}

function invalid() {
  throw errors.Value();
}

const BOUNDS = {
  above: (x, bound) => x > bound,
  at_least: (x, bound) => x >= bound,
  below: (x, bound) => x < bound,
  at_most: (x, bound) => x <= bound,
};

function asNumber(value, isWhole, spec) {
  const text = typeof value === "string" ? value.trim().replaceAll("\u2212", "-") : "";
  const x = NUMBER.test(text) ? Number(text) : value;
  if (!Number.isFinite(x) || (isWhole && !Number.isInteger(x))) invalid();
  return spec.bounds.every(([side, bound]) => BOUNDS[side](x, bound)) ? x : invalid();
}

function asChoice(value, choices) {
  if (typeof value === "object" && value !== null) invalid();
  const spelling = str(value)
    .trim()
    .toLowerCase()
    .replace(/(\d)\.0+$/, "$1");
  return choices.find((choice) => str(choice).toLowerCase() === spelling) ?? invalid();
}

function asText(value) {
  const text = typeof value === "string" || Number.isInteger(value) ? str(value) : invalid();
  return text.trim() && !/(?![\x7f-\x84\x86-\x9f])[\p{Cc}\p{Cs}\u2028\u2029]/u.test(text)
    ? text
    : invalid();
}

/** The elements of "[a, b]", "(a, b)" or "a, b". Python reads more forms, as YAML. */
function listed(text) {
  const tuple = text.match(/^\((.*,.*|)\)$/s);
  const source = tuple ? `[${tuple[1]}]` : text.startsWith("[") ? text : `[${text}]`;
  const json = source.replace(/"[^"\\]*"|'[^']*'|[^\s,[\]][^,[\]]*/g, (word) => {
    if (/^(["']).*\1$/s.test(word)) return JSON.stringify(word.slice(1, -1));
    if (/^[!"#%&'*>?@`|]|[{}]|:(\s|$)|\s#/.test(word)) refuse(`Reading the list ${repr(text)}`);
    return JSON.stringify(word.trim());
  });
  try {
    return JSON.parse(json.replace(/("|\])\s*,\s*(?=\])/g, "$1"));
  } catch {
    return invalid();
  }
}

function coerced(given, type, depth, spec) {
  const value = toList(given);
  if (depth) {
    const items =
      typeof value === "string" ? listed(value.trim()) : isNumber(value) ? [value] : value;
    if (items === null || items instanceof Dict) invalid();
    const tuple = toArray(items).map((x) => coerced(x, type, depth - 1, spec));
    return type === "float" ? asFloats(tuple) : tuple;
  }
  if (Array.isArray(type)) return asChoice(value, type);
  if (type === "bool")
    return ["true", "yes", "1"].includes(asChoice(value, ["true", "yes", "1", "false", "no", "0"]));
  return type === "str" ? asText(value) : asNumber(value, type === "int", spec);
}

define(
  "scalebook.core._coercion.coerce",
  "value kind spec",
  (value, { type, depth, isOptional }, spec) => {
    const isNone =
      value === null || (typeof value === "string" && /^(none|null)?$/i.test(value.trim()));
    return isOptional && isNone ? null : coerced(value, type, depth, spec);
  },
);
define("scalebook.core._coercion.expectation", "kind spec", (kind) => kind.valid);

// These concern pandas, pydantic's records, and a warning that no solution keeps.
define("scalebook.core._coercion.with_decimal_commas", "value kind", () => null);
define("scalebook.core._labels.has_labels", "value", () => false);
define("scalebook.core:BaseParameters._record_set", "self names", () => null);
define(
  "scalebook.core:BaseParameters._without_pandas scalebook.core:BaseParameters.copy",
  "*",
  pythonOnly("Using pandas or pydantic"),
);

const asLists = (x) => (Array.isArray(x) ? asList(x.map(asLists)) : x);
define(
  "scalebook.core:BaseParameters.to_dict",
  "self",
  (self) => new Dict(Object.entries(self).map(([name, value]) => [name, asLists(value)])),
);

// The names of the letters from α to ω, with the final sigma.
const GREEK =
  `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho
  sigma sigma tau upsilon phi chi psi omega`.split(/\s+/);

define("scalebook.core._symbols.spell", "symbol", (symbol) => {
  const letters = [...symbol.normalize("NFKC").toLowerCase()];
  const spelt = letters.map((letter) => GREEK[letter.charCodeAt(0) - 0x3b1] ?? letter).join("");
  return spelt
    .replace(/[^a-z0-9]/g, "")
    .replaceAll("lamda", "lambda")
    .replace(/^var/, "");
});
