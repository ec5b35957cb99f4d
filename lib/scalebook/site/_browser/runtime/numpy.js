// Making, joining and searching arrays.

import {
  broadcast,
  commonKind,
  commonShape,
  copy,
  elements,
  fill,
  fromValues,
  isNumber,
  moveAxis,
  NDArray,
  onlyElement,
  packed,
  reshape,
  reshapeAsView,
  scalar,
  shapeOf,
  toNDArray,
  zeros,
} from "./arrays.js";
import { define, keyworded } from "./calls.js";
import { asList, contains, equal, len, times, toArray } from "./collections.js";
import { errors, pythonOnly, refuse } from "./errors.js";
import { nonzero } from "./indexing.js";
import { alongAxis, sumOf } from "./reductions.js";
import { combinations } from "./standard.js";

const kindFor = (type, otherwise = "f") =>
  type ? (type.$makes ?? refuse("This dtype")) : otherwise;

/** A type of number, which is both a conversion and a dtype. */
export const numberType = (kind, convert, has) =>
  Object.assign(convert, { $makes: kind, $has: has });

const full = (shape, value, kind) => fill(zeros(shapeOf(shape), kind), value);
const diagonal = (a) => a.view([Math.min(...a.shape)], [a.stride0 + a.stride1]);
const like = (make) => (x, type) => make(toNDArray(x).shape, kindFor(type, toNDArray(x).kind));
const asType = (x, type) => copy(toNDArray(x), kindFor(type, toNDArray(x).kind));
const atLeast1d = (x) => (toNDArray(x).ndim ? toNDArray(x) : reshape(x, 1));

export function toList(x) {
  if (!(x instanceof NDArray)) return x;
  return x.ndim ? asList(toArray(x).map(toList)) : scalar(x, onlyElement(x));
}

export function identity(size) {
  const matrix = zeros([size, size]);
  fill(diagonal(matrix), 1);
  return matrix;
}

export function linspace(low, high, count = 50, hasEnd = true) {
  if (!isNumber(low) || !isNumber(high)) refuse("linspace between arrays");
  const step = (high - low) / Math.max(count - hasEnd, 1);
  return fromValues(times(count, (k) => (hasEnd && k && k === count - 1 ? high : low + k * step)));
}

/** f of a number, or of each element. */
export function mapped(x, f, kind = "f") {
  return isNumber(x) ? f(+x) : fromValues(elements(x).map(f), kind, toNDArray(x).shape);
}

function concatenate(parts, axis = 0) {
  if (axis === null) return concatenate(toArray(parts).map((part) => reshape(part, -1)));
  const arrays = toArray(parts).map((part) => moveAxis(toNDArray(part), axis, 0));
  const inner = arrays[0].shape.slice(1);
  const result = zeros([arrays.reduce((n, x) => n + x.length0, 0), ...inner], commonKind(arrays));
  let at = result.offset;
  for (const array of arrays) {
    if (!equal(array.shape.slice(1), inner)) throw errors.Value("The arrays differ in shape.");
    result.data.set(elements(array), at);
    at += array.size;
  }
  return packed(moveAxis(result, 0, axis));
}

function repeat(x, repeats, axis = null) {
  const array = axis === null ? reshape(x, -1) : toNDArray(x);
  const counts = elements(broadcast(repeats, [array.shape.at(axis ?? 0)]));
  const spreadOut = (line, out) => {
    for (let k = 0, at = 0; k < line.length; at += counts[k++])
      out.fill(line[k], at, at + counts[k]);
  };
  return alongAxis(
    array,
    axis,
    sumOf(counts, 0, counts.length) - counts.length,
    spreadOut,
    array.kind,
  );
}

function searchSorted(grid, x, isRight) {
  let low = 0;
  for (let high = grid.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (Number.isNaN(x) || grid[middle] < x || (isRight && grid[middle] === x)) low = middle + 1;
    else high = middle;
  }
  return low;
}

function vector(x, name) {
  return toNDArray(x).ndim === 1 ? toNDArray(x) : refuse(`${name} of a table`);
}

const converter = (kind) =>
  numberType(kind, (x) => (isNumber(x) ? zeros([], kind).cast(x) : copy(toNDArray(x), kind)));
define("numpy.float64", "x", converter("f"));
define("numpy.int32 numpy.int64", "x", converter("i"));
define(
  "numpy.ndarray",
  "*",
  Object.assign(pythonOnly("np.ndarray()"), { $has: (x) => x instanceof NDArray }),
);
define("numpy.array ndarray.astype", "a dtype order", asType);
define("numpy.copy ndarray.copy", "a", (x) => asType(x));
define("numpy.asarray", "a dtype", (x, type) => {
  const array = toNDArray(x);
  return kindFor(type, array.kind) === array.kind ? array : asType(array, type);
});
define("numpy.ascontiguousarray", "a", (x) => packed(atLeast1d(x)));
define("numpy.atleast_1d", "a", atLeast1d);
define("numpy.zeros numpy.empty", "shape dtype", (shape, type) =>
  zeros(shapeOf(shape), kindFor(type)),
);
define("numpy.ones", "shape dtype", (shape, type) => full(shape, 1, kindFor(type)));
define("numpy.full", "shape fill_value dtype", (shape, x, type) =>
  full(shape, x, kindFor(type, toNDArray(x).kind)),
);
define("numpy.zeros_like numpy.empty_like", "a dtype", like(zeros));
define(
  "numpy.ones_like",
  "a dtype",
  like((shape, kind) => full(shape, 1, kind)),
);
define("numpy.full_like", "a fill_value dtype", (x, value, type) =>
  fill(like(zeros)(x, type), value),
);
define("numpy.eye numpy.identity", "N", identity);
define("numpy.linspace", "start stop num endpoint", linspace);
define("numpy.arange", "start stop step dtype", (first, last, step = 1, type = null) => {
  const [start, stop] = last === undefined ? [0, first] : [first, last];
  const values = times(Math.ceil((stop - start) / step), (k) => start + k * (start + step - start));
  return copy(
    fromValues(values, commonKind([start, stop, step])),
    kindFor(type, commonKind([start, stop, step])),
  );
});
define("numpy.geomspace", "start stop num", (low, high, count = 50) => {
  if (!(low > 0 && high > 0)) refuse("geomspace between numbers that are not positive");
  const logs = elements(linspace(Math.log10(low), Math.log10(high), count));
  return fromValues(logs.map((x, k) => (k === 0 ? low : k === count - 1 ? high : 10 ** x)));
});

define("ndarray.tolist number.tolist number.item", "a", toList);
define("ndarray.item", "a", (array) => scalar(array, onlyElement(array)));
define("numpy.size", "a", (x) => toNDArray(x).size);
define("numpy.ndim", "a", (x) => toNDArray(x).ndim);
define("numpy.shape", "a", (x) => toNDArray(x).shape);
define("numpy.reshape ndarray.reshape", "*", reshapeAsView);
define("numpy.ravel ndarray.ravel", "a", (x) => reshape(x, -1));
define("ndarray.flatten", "a", (array) => copy(array.flat));
define("numpy.transpose ndarray.transpose", "a", (x) => toNDArray(x).T);
define("numpy.moveaxis", "a source destination", moveAxis);
define("numpy.broadcast_to", "array shape", (x, shape) => broadcast(x, shapeOf(shape)));
define("numpy.broadcast_arrays", "*", (...all) =>
  all.map((x) => broadcast(x, commonShape(all.map(toNDArray)))),
);
define("ndarray.diagonal", "a", diagonal);
define("numpy.diag", "v", (x) => {
  const array = toNDArray(x);
  if (array.ndim > 1) return diagonal(array);
  const matrix = zeros([array.size, array.size], array.kind);
  fill(diagonal(matrix), array);
  return matrix;
});

define("numpy.concatenate", "arrays axis", concatenate);
define("numpy.append", "arr values", (a, b) => concatenate([reshape(a, -1), reshape(b, -1)]));
define("numpy.stack", "arrays axis", (parts, axis = 0) =>
  moveAxis(toNDArray(toArray(parts)), 0, axis),
);
define("numpy.vstack", "tup", (parts) =>
  concatenate(toArray(parts).map((x) => (toNDArray(x).ndim > 1 ? x : reshape(x, 1, -1)))),
);
define("numpy.column_stack", "tup", (parts) =>
  concatenate(
    toArray(parts).map((x) => (toNDArray(x).ndim > 1 ? x : reshape(x, -1, 1))),
    1,
  ),
);
define("numpy.hstack", "tup", (parts) => {
  const arrays = toArray(parts).map(atLeast1d);
  return concatenate(arrays, arrays[0].ndim > 1 ? 1 : 0);
});
define("numpy.repeat ndarray.repeat", "a repeats axis", repeat);
define("numpy.tile", "A reps", (x, count) => {
  if (!isNumber(count)) refuse("tile in several directions");
  return concatenate(
    times(count, () => atLeast1d(x)),
    -1,
  );
});
define("numpy.pad", "array pad_width", (x, widths) => {
  const [before, after] = toArray(broadcast(widths, [2])).map((n) => zeros([n], "b"));
  return concatenate([before, vector(x, "pad"), after]);
});

define("numpy.nonzero ndarray.nonzero", "a", nonzero);
define("numpy.flatnonzero", "a", (x) => nonzero(reshape(x, -1))[0]);
define("numpy.ix_", "rows columns", (rows, columns) => {
  const [first, second] = [rows, columns].map((x) =>
    toNDArray(x).kind === "b" ? nonzero(x)[0] : x,
  );
  return [reshape(first, -1, 1), reshape(second, 1, -1)];
});
define("numpy.ndindex", "*", (...shape) =>
  combinations(shape.flat().map((n) => times(n, (k) => k))),
);
define("numpy.isin", "element test_elements", (items, all) =>
  Array.isArray(items) && items.some((x) => typeof x === "string")
    ? fromValues(
        items.map((x) => contains(all, x)),
        "b",
      )
    : mapped(items, (x) => contains(all, x), "b"),
);
define("numpy.searchsorted ndarray.searchsorted", "a v side", (x, points, side) => {
  const grid = elements(x);
  return mapped(points, (point) => searchSorted(grid, point, side === "right"), "i");
});
define("numpy.bincount", "x weights minlength", (x, weights = null, least = 0) => {
  const [bins, amounts] = [elements(x), elements(broadcast(weights ?? 1, [len(x)]))];
  const result = zeros(
    [bins.reduce((most, k) => Math.max(most, k + 1), least)],
    weights ? "f" : "i",
  );
  for (let k = 0; k < bins.length; k++) result.data[result.offset + bins[k]] += amounts[k];
  return result;
});
define("numpy.interp", "x xp fp", (points, nodes, values) => {
  const [xs, ys] = [elements(nodes), elements(values)];
  return mapped(points, (x) => {
    const k = searchSorted(xs, x, true) - 1;
    if (k < 0 || k === xs.length - 1 || x === xs[k])
      return Number.isNaN(x) ? x : ys[Math.max(k, 0)];
    return ((ys[k + 1] - ys[k]) / (xs[k + 1] - xs[k])) * (x - xs[k]) + ys[k];
  });
});
define(
  "numpy.errstate",
  "*",
  keyworded((_, modes) => {
    if (modes.some(([, mode]) => mode === "raise")) refuse("np.errstate with 'raise'");
    return { enter: () => null };
  }),
);
