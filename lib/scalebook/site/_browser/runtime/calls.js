// Python's calling conventions, and the table of functions that the translator may use.
// Names that begin with $ are the runtime's own: no Python name can meet them.

import { Dict, fingerprint, times } from "./collections.js";
import { refuse } from "./errors.js";

export const library = {};
export const methods = new Map(
  ["ndarray", "number", "str", "list", "dict", "set"].map((type) => [type, new Map()]),
);

/** Declare `f` under each of `names`. The translator reads the two texts; "*" takes any arguments. */
export function define(names, signature, f) {
  if (signature !== "*") named(f, signature.split(" "));
  for (const name of names.split(" ")) {
    const [owner, member] = name.split(".");
    if (methods.has(owner)) methods.get(owner).set(member, f);
    else library[name] = f;
  }
  return f;
}

export function named(f, names) {
  f.$names = names;
  return f;
}

/** A function from `call(args, pairs)`, which reads its own keywords. */
export function keyworded(call) {
  const f = (...args) => call(args, []);
  f.$call = call;
  return f;
}

export function withKeywords(f, args, pairs) {
  if (f.$call) return f.$call(args, pairs);
  for (const [name, value] of pairs) {
    const at = f.$names?.indexOf(name) ?? -1;
    if (at < 0) refuse(`The keyword ${name}`);
    args[at] = value;
  }
  return f(...args);
}

/** A function with *args or **kwargs. `f` takes its named arguments first, then those two. */
export function starred(f, names, positional, hasRest) {
  return keyworded((args, pairs) => {
    const values = times(names.length, (k) => (k < positional ? args[k] : undefined));
    const others = new Dict();
    for (const [name, value] of pairs) {
      if (name && names.includes(name)) values[names.indexOf(name)] = value;
      else others.set(name, value);
    }
    return hasRest ? f(...values, args.slice(positional), others) : f(...values, others);
  });
}

export function bound(f, self) {
  return keyworded((args, pairs) => {
    if (args.length >= f.$names?.length) refuse("A method with so many arguments");
    return withKeywords(f, [self, ...args], pairs);
  });
}

const MOST_CACHED = 256;

export function cached(f) {
  const seen = new Map();
  return keyworded((args, pairs) => {
    const key = fingerprint([args, pairs]);
    if (!seen.has(key)) {
      if (seen.size >= MOST_CACHED) seen.delete(seen.keys().next().value);
      seen.set(key, withKeywords(f, args, pairs));
    }
    return seen.get(key);
  });
}
