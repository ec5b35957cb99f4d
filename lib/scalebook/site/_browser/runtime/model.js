// What a page sees of a paper: `solve`, with its warnings and its progress.

import { elements, NDArray } from "./arrays.js";
import { cached, define, withKeywords } from "./calls.js";
import { asList, Dict, toArray } from "./collections.js";
import { NeedsPython } from "./errors.js";
import { toList } from "./numpy.js";
import { attribute, isInstance } from "./objects.js";

let collectors = [];

/** A `with` block in which warnings go to `choose(collectors)`. */
function collecting(choose, value) {
  const outer = collectors;
  return {
    enter() {
      collectors = choose(outer);
      return value;
    },
    exit() {
      collectors = outer;
    },
  };
}

define("scalebook._warnings.warn", "message", (message) => {
  for (const messages of collectors) if (!messages.includes(message)) messages.push(message);
  return null;
});
define("scalebook._warnings.quiet", "", () => collecting(() => [], null));
define("scalebook._warnings.collected", "", () => {
  const messages = asList([]);
  return collecting((outer) => [...outer, messages], messages);
});

const MILLISECONDS_BETWEEN_REPORTS = 100;
let work = { count: 0, report: null, reportedAt: 0 };

/** Count a call of a kernel from Python code. */
export function counted(kernel) {
  work.count++;
  if (work.report && Date.now() - work.reportedAt >= MILLISECONDS_BETWEEN_REPORTS) {
    work.reportedAt = Date.now();
    work.report(work.count);
  }
  return kernel;
}

function fromJson(x) {
  if (Array.isArray(x)) return asList(x.map(fromJson));
  if (typeof x !== "object" || x === null) return x ?? null;
  return new Dict(Object.entries(x).map(([name, value]) => [name, fromJson(value)]));
}

const plain = (table, convert) =>
  Object.fromEntries([...table].map(([name, x]) => [name, convert(x, name)]));
const plainList = (items) =>
  items instanceof NDArray ? Array.from(elements(items)) : toArray(items).map(toList);

/**
 * `solve(values, progress)` applies the values to the defaults, and never throws. It returns
 * {results, residuals, warnings, labels, curves}, or else {error, message, expected}, where
 * `expected` is false for a fault. A long solve calls `progress` with its count of kernel calls.
 */
export function model(Parameters, solve, ScalebookError) {
  const describe = cached((type, name) => attribute(type, "describe")(name));
  const summary = (solution) => ({
    results: Object.fromEntries(solution.results),
    residuals: Object.fromEntries(solution.residuals),
    warnings: [...solution.warnings],
    labels: plain(solution.results, (_, name) => {
      const { label, unit, meaning } = describe(solution.$class, name);
      return { label, unit, meaning };
    }),
    curves: toArray(attribute(solution, "curves")()).map((curve) => ({
      ...curve,
      x: plainList(curve.x),
      series: plain(curve.series, plainList),
    })),
  });
  return {
    solve(values, progress) {
      work = { count: 0, report: progress, reportedAt: Date.now() };
      try {
        return summary(
          solve(withKeywords(attribute(Parameters(), "replace"), [], [...fromJson(values ?? {})])),
        );
      } catch (error) {
        const expected = isInstance(error, [ScalebookError, NeedsPython]);
        return { error: String(error?.name), message: String(error?.message), expected };
      }
    },
  };
}
