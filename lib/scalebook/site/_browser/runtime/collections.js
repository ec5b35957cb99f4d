// A tuple is an Array, a list is an Array marked `$isList`, and None is null.

import { isNumber, NDArray, onlyElement } from "./arrays.js";
import { define, keyworded } from "./calls.js";
import { errors, refuse } from "./errors.js";
import { getItem, position, row } from "./indexing.js";
import { operators } from "./operators.js";
import { repr } from "./text.js";

export function asList(items) {
  items.$isList = true;
  return items;
}

/** Mark a sequence that holds floats, whole or not, for the array that may be made from it. */
export function asFloats(items) {
  items.$kind = "f";
  return items;
}

export const sameType = (model, items) => (model.$isList ? asList(items) : items);

export function times(count, make) {
  const items = [];
  for (let k = 0; k < count; k++) items.push(make(k));
  return items;
}

const identities = new WeakMap();
let identityCount = 0;

/** A text that is the same for equal keys. */
export function fingerprint(x) {
  if (typeof x === "string") return `${x.length}'${x}`;
  if (x === null || typeof x === "number" || typeof x === "boolean")
    return `${x === null ? x : +x}`;
  if (Array.isArray(x) || x.$values) return `(${(x.$values?.() ?? x).map(fingerprint)})`;
  if (!identities.has(x)) identities.set(x, `#${identityCount++}`);
  return identities.get(x);
}

/** A Map that finds a tuple by its value. A set is one whose values are unused. */
export class Dict extends Map {
  constructor(pairs = []) {
    super();
    for (const [key, value] of pairs) this.set(key, value);
  }

  #stored(key) {
    if (typeof key === "boolean") return super.has(+key) ? +key : key;
    if (key === 0 || key === 1) return super.has(key === 1) ? key === 1 : key;
    if (typeof key !== "object" || key === null) return key;
    const text = fingerprint(key);
    this.$keys ??= new Map();
    if (!this.$keys.has(text)) this.$keys.set(text, key);
    return this.$keys.get(text);
  }

  has(key) {
    return super.has(this.#stored(key));
  }

  get(key) {
    return super.get(this.#stored(key));
  }

  set(key, value) {
    return super.set(this.#stored(key), value);
  }

  delete(key) {
    return super.delete(this.#stored(key));
  }
}

export function setOf(items = []) {
  return Object.assign(new Dict(toArray(items).map((x) => [x, null])), { $isSet: true });
}

function* rowsOf(array) {
  for (let k = 0; k < len(array); k++) yield row(array, k);
}

export function iterable(x) {
  if (Array.isArray(x) || typeof x === "string") return x;
  if (x instanceof NDArray) return rowsOf(x);
  if (x instanceof Dict) return x.keys();
  if (x?.$isTuple) return x.$values();
  if (!x?.next) throw errors.Type("The object is not iterable.");
  // JavaScript would close a generator when a loop over it breaks. Python lets it go on.
  return { [Symbol.iterator]: () => ({ next: () => x.next() }) };
}

export const iterator = (x) => (x?.next ? x : iterable(x)[Symbol.iterator]());
export const toArray = (x) =>
  x instanceof NDArray ? times(len(x), (k) => row(x, k)) : [...iterable(x)];
export const indexable = (x) => (Array.isArray(x) || x instanceof NDArray ? x : toArray(x));

export function len(x) {
  if (x instanceof NDArray && x.ndim) return x.length0;
  if (Array.isArray(x)) return x.length;
  if (x instanceof Dict) return x.size;
  if (typeof x === "string" || x?.$isTuple) return toArray(x).length;
  throw errors.Type("The object has no len().");
}

/** The `count` values of an assignment, of which the one at `star` takes all that is over. */
export function unpack(x, count, star) {
  return Array.isArray(x) && x.length === count && star === undefined ? x : spread(x, count, star);
}

function spread(x, count, star) {
  const items = x.$isTuple ? x.$values() : toArray(x);
  if (star !== undefined && items.length >= count - 1) {
    items.splice(star, 0, asList(items.splice(star, items.length - count + 1)));
  }
  if (items.length !== count) throw errors.Value(`Expected ${count} values, not ${items.length}.`);
  return items;
}

export function truth(x) {
  if (typeof x !== "object" || x === null) return typeof x === "number" ? x !== 0 : Boolean(x);
  if (x instanceof NDArray) return onlyElement(x) !== 0;
  return Array.isArray(x) || x instanceof Dict ? len(x) > 0 : true;
}

export function equal(a, b) {
  if (a === b) return true;
  if (a instanceof NDArray || b instanceof NDArray) return truth(operators.Eq(a, b));
  if (isNumber(a) && isNumber(b)) return +a === +b;
  if (a instanceof Dict && b instanceof Dict) {
    return a.size === b.size && [...a].every(([key, x]) => b.has(key) && equal(x, b.get(key)));
  }
  const [first, second] = [a, b].map((x) => (Array.isArray(x) ? x : x?.$values?.()));
  const typeOf = (x) => (x.$isTuple ? undefined : (x.$class ?? x.$isList));
  if (!first || !second || typeOf(a) !== typeOf(b)) return false;
  return first.length === second.length && first.every((x, k) => equal(x, second[k]));
}

/** Python's `a < b`, which orders tuples by their first difference. */
export function isLess(a, b) {
  if (typeof a !== "object" && typeof b !== "object") return a < b;
  if (a instanceof NDArray || b instanceof NDArray) return truth(operators.Lt(a, b));
  if (a instanceof Dict) refuse("Ordering sets");
  const [first, second] = [toArray(a), toArray(b)];
  const at = first.findIndex((x, k) => k >= second.length || !equal(x, second[k]));
  return at < 0
    ? first.length < second.length
    : at < second.length && isLess(first[at], second[at]);
}

export function contains(all, x) {
  if (typeof all === "string") return all.includes(x);
  if (all instanceof Dict) return all.has(x);
  return toArray(all instanceof NDArray ? all.flat : all).some((y) => equal(x, y));
}

export function merge(target, pairs = []) {
  for (const [key, x] of pairs instanceof Dict ? pairs : toArray(pairs).map(toArray)) {
    target.set(key, x);
  }
  return target;
}

/** What a method returns that only changes its object. */
const done = () => null;

define("list.append", "items x", (items, x) => done(items.push(x)));
define("list.extend", "items others", (items, others) => done(items.push(...toArray(others))));
define("list.insert", "items at x", (items, at, x) => done(items.splice(at, 0, x)));
define("list.pop", "items at", (items, at = -1) => items.splice(position(at, items.length), 1)[0]);
define("list.copy", "items", (items) => asList([...items]));
define("list.count", "items x", (items, x) => items.filter((y) => equal(x, y)).length);
define("list.index", "items x", (items, x) => {
  const at = items.findIndex((y) => equal(x, y));
  if (at < 0) throw errors.Value(`${repr(x)} is not in list`);
  return at;
});
define("dict.items", "table", (table) => [...table]);
define("dict.keys", "table", (table) => setOf(table));
define("dict.values", "table", (table) => [...table.values()]);
define("dict.copy", "table", (table) => new Dict(table));
define("dict.get", "table key other", (table, key, other = null) =>
  table.has(key) ? table.get(key) : other,
);
define(
  "dict.update",
  "*",
  keyworded(([table, other], pairs) => done(merge(merge(table, other), pairs))),
);
define("dict.setdefault", "table key x", (table, key, x = null) =>
  (table.has(key) ? table : table.set(key, x)).get(key),
);
define("dict.pop", "table key other", (table, key, other) => {
  const value = other === undefined || table.has(key) ? getItem(table, key) : other;
  table.delete(key);
  return value;
});
define("set.add", "items x", (items, x) => done(items.set(x, null)));
define("set.isdisjoint", "items others", (items, others) =>
  toArray(others).every((x) => !items.has(x)),
);
