// The parts of the standard library that papers and the shared checks use.

import { NDArray, onlyElement } from "./arrays.js";
import { sorted, whole } from "./builtins.js";
import { cached, define, keyworded, library, withKeywords } from "./calls.js";
import { asList, Dict, equal, iterable, times, toArray } from "./collections.js";
import { power } from "./elementwise.js";
import { errors, pythonOnly, refuse } from "./errors.js";
import { isInstance } from "./objects.js";
import { operators } from "./operators.js";
import { erfc } from "./special.js";
import { bracketed, repr } from "./text.js";

/** A function of `math`, which raises where numpy's gives NaN or an infinity. */
function checked(compute) {
  return (...args) => {
    const numbers = args.map((x) => (x instanceof NDArray ? onlyElement(x) : x));
    const result = compute(...numbers);
    if (Number.isFinite(result) || numbers.some(Number.isNaN)) return result;
    if (!Number.isNaN(result) && !numbers.every(Number.isFinite)) return result;
    const isOverflow = Math.abs(result) === Infinity && numbers[0] > 0;
    throw isOverflow ? errors.Overflow("math range error") : errors.Value("math domain error");
  };
}

define("math.exp", "x", checked(Math.exp));
define("math.expm1", "x", checked(Math.expm1));
define(
  "math.log",
  "x base",
  checked((x, base) => Math.log(x) / (base === undefined ? 1 : Math.log(base))),
);
define("math.log1p", "x", checked(Math.log1p));
define("math.log2", "x", checked(Math.log2));
define("math.log10", "x", checked(Math.log10));
define("math.sqrt", "x", checked(Math.sqrt));
define("math.pow", "x y", checked(power));
define("math.sin", "x", checked(Math.sin));
define("math.cos", "x", checked(Math.cos));
define("math.tanh", "x", checked(Math.tanh));
define("math.atan", "x", checked(Math.atan));
define("math.hypot", "*", checked(Math.hypot));
define("math.fabs", "x", checked(Math.abs));
define("math.erf", "x", (x) =>
  Math.abs(x) < 1e-4 ? (2 * (x - x ** 3 / 3)) / Math.sqrt(Math.PI) : 1 - erfc(x),
);
define("math.floor", "x", (x) => whole(Math.floor(x)));
define("math.ceil", "x", (x) => whole(Math.ceil(x)));
define("math.prod", "items", (items) => toArray(items).reduce((a, b) => operators.Mult(a, b), 1));
define("math.comb", "n k", (n, k) =>
  times(k, (i) => i).reduce((ways, i) => (ways * (n - i)) / (i + 1), 1),
);

export function combinations(sequences) {
  const extend = (rows, items) => rows.flatMap((first) => items.map((x) => [...first, x]));
  return sequences.map(toArray).reduce(extend, [[]]).values();
}

define(
  "itertools.product",
  "*",
  keyworded((sequences, pairs) => combinations(times(pairs[0]?.[1] ?? 1, () => sequences).flat())),
);
define("itertools.pairwise", "items", (items) => {
  const all = toArray(items);
  return all
    .slice(1)
    .map((x, k) => [all[k], x])
    .values();
});
define("itertools.groupby", "iterable key", (items, key = (x) => x) => {
  const runs = [];
  for (const x of iterable(items)) {
    if (!runs.length || !equal(runs.at(-1)[0], key(x))) runs.push([key(x), []]);
    runs.at(-1)[1].push(x);
  }
  return runs.values();
});
define("functools.cache", "f", cached);
define(
  "functools.partial",
  "*",
  keyworded(([f, ...first], fixedPairs) =>
    keyworded((args, pairs) => withKeywords(f, [...first, ...args], [...fixedPairs, ...pairs])),
  ),
);
define("contextlib.suppress", "*", (...types) => ({
  enter: () => null,
  suppresses: (error) => isInstance(error, types),
}));

// A page has one thread, and cannot ask how much memory is free.
define("concurrent.futures.ThreadPoolExecutor", "max_workers", () => ({
  enter: () => ({ map: (...args) => toArray(library["builtins.map"](...args)).values() }),
}));
define("numba.config", "*", {});
define("psutil.virtual_memory", "*", pythonOnly("A problem of this size"));

/** The patterns that mean the same in both languages. JavaScript refuses most of the others. */
const pattern = (source, flags = "") =>
  new RegExp(source.replaceAll("(?P<", "(?<").replaceAll("\\w", "[\\p{L}\\p{N}_]"), `u${flags}`);

define("re.sub", "pattern repl string", (source, template, text) =>
  text.replace(pattern(source, "g"), (...groups) =>
    template.replace(/\\(\d)/g, (_, k) => groups[k] ?? ""),
  ),
);
define("re.fullmatch", "pattern string", (source, text) => {
  const found = text.match(pattern(`^(?:${source})$`));
  return found && { groupdict: () => new Dict(Object.entries(found.groups ?? {})) };
});
const DOTALL = 16;
define("re.match", "pattern string flags", (source, text, flags = 0) => {
  if (flags && flags !== DOTALL) refuse("This flag of a pattern");
  return pattern(`^(?:${source})`, flags ? "s" : "").test(text) ? {} : null;
});
define("fnmatch.fnmatchcase", "name pat", (name, glob) => {
  const source = glob
    .replace(/[$()+.\\^{|}]/g, "\\$&")
    .replaceAll("?", ".")
    .replaceAll("*", ".*");
  return pattern(`^${source.replaceAll("[!", "[^")}$`, "s").test(name);
});

/** The letters that two texts share: their longest common run, and the same on each side of it. */
function lettersShared(a, b) {
  let best = { i: 0, j: 0, size: 0 };
  for (let i = 0; i < a.length; i++) {
    for (let j = 0; j < b.length; j++) {
      let size = 0;
      while (i + size < a.length && a[i + size] === b[j + size]) size++;
      if (size > best.size) best = { i, j, size };
    }
  }
  const { i, j, size } = best;
  if (!size) return 0;
  return (
    size +
    lettersShared(a.slice(0, i), b.slice(0, j)) +
    lettersShared(a.slice(i + size), b.slice(j + size))
  );
}

define(
  "difflib.get_close_matches",
  "word possibilities n cutoff",
  (word, choices, count = 3, cutoff = 0.6) => {
    const scored = toArray(choices).map((x) => [
      (2 * lettersShared(x, word)) / (x.length + word.length),
      x,
    ]);
    const best = sorted(
      scored.filter(([score]) => score >= cutoff),
      null,
      true,
    );
    return asList(best.slice(0, count).map(([, x]) => x));
  },
);

/** `repr`, cut short as `reprlib` cuts it. */
function shortRepr(x, depth = 6) {
  const shown = (items, most, print) => {
    if (!depth && items.length) return ["..."];
    return [...items.slice(0, most).map(print), ...(items.length > most ? ["..."] : [])];
  };
  const inner = (item) => shortRepr(item, depth - 1);
  if (Array.isArray(x)) return bracketed(x, shown(x, 6, inner));
  if (x instanceof Dict)
    return bracketed(
      x,
      shown(sorted(x), 4, (key) => `${inner(key)}: ${inner(x.get(key))}`),
    );
  if (typeof x !== "string" || repr(x.slice(0, 30)).length <= 30) return repr(x);
  const text = repr(x.slice(0, 13) + x.slice(-14));
  return `${text.slice(0, 13)}...${text.slice(-14)}`;
}
define("reprlib.repr", "x", (x) => shortRepr(x));
