// Python's built-in functions and types.

import { isNumber, NDArray, onlyElement } from "./arrays.js";
import { define, keyworded } from "./calls.js";
import {
  asList,
  Dict,
  isLess,
  iterable,
  iterator,
  len,
  merge,
  setOf,
  times,
  toArray,
  truth,
} from "./collections.js";
import { roundToEven } from "./elementwise.js";
import { errors, refuse } from "./errors.js";
import { Slice } from "./indexing.js";
import { numberType } from "./numpy.js";
import { operators } from "./operators.js";
import { fixed, repr, str } from "./text.js";

function toFloat(x = 0) {
  if (isNumber(x)) return +x;
  if (x instanceof NDArray) return onlyElement(x);
  if (typeof x !== "string") throw errors.Type("float() takes a number or a text.");
  const words = { inf: Infinity, "-inf": -Infinity, nan: NaN };
  if (Object.hasOwn(words, x)) return words[x];
  return NUMBER.test(x) ? Number(x) : refuse(`Reading ${repr(x)} as a number`);
}

export function whole(x) {
  if (Number.isNaN(x)) throw errors.Value("cannot convert float NaN to integer");
  if (!Number.isFinite(x)) throw errors.Overflow("cannot convert float infinity to integer");
  return x + 0; // an int has no minus zero
}

/** Whether x is of this type of number. A whole one may be either. */
const isNumberOf = (isFloat) => (x) => {
  if (Number.isInteger(x)) refuse("Telling an int from a float");
  return typeof x === (isFloat ? "number" : "boolean");
};
const typed = (make, has) => Object.assign(make, { $has: has });

export const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;

define("builtins.float", "x", numberType("f", toFloat, isNumberOf(true)));
define(
  "builtins.int",
  "x",
  numberType("i", (x) => whole(Math.trunc(toFloat(x))), isNumberOf(false)),
);
define(
  "builtins.bool numpy.bool_",
  "x",
  numberType(
    "b",
    (x) => truth(x),
    (x) => typeof x === "boolean",
  ),
);
define(
  "builtins.str",
  "x",
  typed(str, (x) => typeof x === "string"),
);
define(
  "builtins.list",
  "x",
  typed(
    (x = []) => asList(toArray(x)),
    (x) => x?.$isList === true,
  ),
);
define(
  "builtins.tuple",
  "x",
  typed(
    (x = []) => toArray(x),
    (x) => x?.$isTuple ?? (Array.isArray(x) && !x.$isList),
  ),
);
define(
  "builtins.set builtins.frozenset",
  "x",
  typed(setOf, (x) => x?.$isSet === true),
);
define(
  "builtins.dict collections.abc.Mapping",
  "*",
  typed(
    keyworded(([items], pairs) => merge(merge(new Dict(), items), pairs)),
    (x) => x instanceof Dict && !x.$isSet,
  ),
);
define(
  "builtins:dict.fromkeys",
  "keys value",
  (keys, value = null) => new Dict(toArray(keys).map((key) => [key, value])),
);
define("numbers.Integral", "*", { $has: (x) => isNumber(x) && Number.isInteger(+x) });
define("numbers.Real", "*", { $has: isNumber });
define(
  "builtins.slice",
  "*",
  (...ends) => new Slice(...(ends.length > 1 ? ends : [null, ...ends])),
);
define("builtins.range", "*", (...ends) => {
  const [start, stop, step = 1] = ends.length > 1 ? ends : [0, ...ends];
  return times(Math.ceil((stop - start) / step), (k) => start + k * step);
});

function* zip(sequences, isStrict) {
  const sources = sequences.map(iterator);
  while (sources.length) {
    const values = [];
    for (const source of sources) {
      const { done, value } = source.next();
      if (done) {
        const isUneven = isStrict && (values.length || sources.some((other) => !other.next().done));
        if (isUneven) throw errors.Value("zip() arguments differ in length");
        return;
      }
      values.push(value);
    }
    yield values;
  }
}

define(
  "builtins.zip",
  "*",
  keyworded((sequences, pairs) => zip(sequences, pairs[0]?.[1])),
);
define("builtins.map", "*", function* (f, ...sequences) {
  if (sequences.length === 1) for (const x of iterable(sequences[0])) yield f(x);
  else for (const values of zip(sequences, false)) yield f(...values);
});
define("builtins.filter", "f items", function* (f, items) {
  for (const x of iterable(items)) if (truth(f ? f(x) : x)) yield x;
});
define("builtins.enumerate", "iterable start", function* (items, start = 0) {
  let count = start;
  for (const x of iterable(items)) yield [count++, x];
});
define("builtins.reversed", "items", (items) => toArray(items).reverse().values());
define("builtins.iter", "items", iterator);
define("builtins.next", "items other", (source, other) => {
  const { done, value } = source.next();
  if (done && other === undefined) throw errors.Stop();
  return done ? other : value;
});

export function sorted(items, key = null, isReversed = false) {
  const pairs = toArray(items).map((x) => [key ? key(x) : x, x]);
  pairs.sort(([a], [b]) => (isReversed ? -1 : 1) * (isLess(a, b) ? -1 : +isLess(b, a)));
  return asList(pairs.map(([, x]) => x));
}

/** `min` or `max`, which keep the first of equals, and so the first where either is NaN. */
function choosing(isBetter) {
  return keyworded((args, pairs) => {
    const { key, default: other } = pairs.length ? Object.fromEntries(pairs) : {};
    const items = args.length > 1 ? args : toArray(args[0]);
    if (!items.length && other === undefined) throw errors.Value("The sequence is empty.");
    const keys = key ? items.map((x) => key(x)) : items;
    let best = 0;
    for (let k = 1; k < keys.length; k++) if (isBetter(keys[k], keys[best])) best = k;
    return items.length ? items[best] : other;
  });
}

function hasAny(items, wanted) {
  for (const x of iterable(items)) if (truth(x) === wanted) return true;
  return false;
}

define("builtins.sorted", "iterable key reverse", sorted);
define("list.sort", "items key reverse", (items, key, isReversed) => {
  items.splice(0, items.length, ...sorted(items, key, isReversed));
  return null;
});
define("builtins.min", "*", choosing(isLess));
define(
  "builtins.max",
  "*",
  choosing((a, b) => isLess(b, a)),
);
define("builtins.any", "items", (items) => hasAny(items, true));
define("builtins.all", "items", (items) => !hasAny(items, false));
define("builtins.sum", "iterable start", (items, start = 0) =>
  toArray(items).reduce((a, b) => operators.Add(a, b), start),
);
define("builtins.len", "x", len);
define("builtins.pow", "base exp", (a, b) => operators.Pow(a, b));
define("builtins.divmod", "a b", (a, b) => [operators.FloorDiv(a, b), operators.Mod(a, b)]);
define(
  "builtins.print",
  "*",
  keyworded(() => null),
);
define("builtins.round", "number ndigits", (x, digits = null) => {
  if (digits === null) return whole(roundToEven(x));
  if (digits < 0) return roundToEven(x / 10 ** -digits) * 10 ** -digits;
  return Number.isFinite(x) ? Math.sign(x) * Number(fixed(Math.abs(x), digits)) : x;
});
