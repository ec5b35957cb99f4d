// Sums, extremes, sorting and the other functions that work along an axis.

import {
  elements,
  fill,
  moveAxis,
  onlyElement,
  packed,
  product,
  reshape,
  scalar,
  toNDArray,
  zeros,
} from "./arrays.js";
import { define } from "./calls.js";
import { errors, refuse } from "./errors.js";
import { getItem, position, Slice } from "./indexing.js";
import { operators, quietOperators } from "./operators.js";

/** By halves, as numpy does, to keep the rounding error small. */
export function sumOf(x, low, high) {
  if (high - low > 128) return sumOf(x, low, (low + high) >> 1) + sumOf(x, (low + high) >> 1, high);
  let total = 0;
  for (let k = low; k < high; k++) total += x[k];
  return total;
}

/** The address of the first NaN, or else of the first largest of `sign` times x. */
function extreme(x, low, high, sign) {
  if (low === high) throw errors.Value("An empty array has no extreme.");
  let best = low;
  for (let k = low; k < high; k++) {
    if (Number.isNaN(x[k])) return k;
    if (sign * x[k] > sign * x[best]) best = k;
  }
  return best;
}

function countNonzero(x, low, high) {
  let count = 0;
  for (let k = low; k < high; k++) count += x[k] !== 0;
  return count;
}

/** The array packed with this axis last. With no axis, it is flattened. */
const linesOf = (array, axis) => (axis === null ? array.flat : packed(moveAxis(array, axis, -1)));
const counting = (kind) => (kind === "b" ? "i" : kind);

/** `reduce(data, low, high)` gives a line's value, and `kindFrom` the result's kind. */
function reduction(reduce, kindFrom) {
  return (x, axis = null, keepsAxis = false) => {
    if (Array.isArray(axis) || typeof keepsAxis !== "boolean")
      refuse("A reduction with these arguments");
    const array = toNDArray(x);
    const { data, offset, shape } = linesOf(array, axis);
    const length = shape.at(-1);
    const result = zeros(shape.slice(0, -1), kindFrom(array.kind));
    for (let k = 0; k < result.size; k++) {
      result.data[result.offset + k] = reduce(data, offset + k * length, offset + (k + 1) * length);
    }
    if (!keepsAxis) return result.ndim ? result : scalar(result, onlyElement(result));
    return reshape(
      result,
      array.shape.map((n, k) => (k === position(axis ?? k, array.ndim) ? 1 : n)),
    );
  };
}

/** `change(line, out)` fills a new line, which is longer by `growth`. */
export function alongAxis(x, axis, growth, change, kind = "f") {
  const lines = linesOf(toNDArray(x), axis);
  const length = lines.shape.at(-1);
  const newLength = Math.max(length + growth, 0);
  const result = zeros([...lines.shape.slice(0, -1), newLength], kind);
  const [from, to] = [elements(lines), elements(result)];
  for (let k = 0; k * newLength < to.length; k++) {
    change(
      from.subarray(k * length, (k + 1) * length),
      to.subarray(k * newLength, (k + 1) * newLength),
    );
  }
  return axis === null ? result : moveAxis(result, -1, axis);
}

const ownKind = (kind) => kind;
const sum = define(
  "numpy.sum ndarray.sum number.sum",
  "a axis keepdims",
  reduction(sumOf, counting),
);
const mean = reduction(
  (x, low, high) => sumOf(x, low, high) / (high - low),
  () => "f",
);
define("numpy.mean ndarray.mean", "a axis keepdims", mean);

function middleOf(x, low, high) {
  const sorted = x.slice(low, high).sort(); // NaN goes last
  if (Number.isNaN(sorted.at(-1))) return Number.NaN;
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
define(
  "numpy.median",
  "a axis",
  reduction(middleOf, () => "f"),
);
define(
  "numpy.prod ndarray.prod",
  "a axis keepdims",
  reduction((x, low, high) => product(x.subarray(low, high)), counting),
);
define(
  "numpy.max ndarray.max",
  "a axis keepdims",
  reduction((x, low, high) => x[extreme(x, low, high, 1)], ownKind),
);
define(
  "numpy.min ndarray.min",
  "a axis keepdims",
  reduction((x, low, high) => x[extreme(x, low, high, -1)], ownKind),
);
define(
  "numpy.argmax ndarray.argmax",
  "a axis",
  reduction(
    (x, low, high) => extreme(x, low, high, 1) - low,
    () => "i",
  ),
);
define(
  "numpy.argmin ndarray.argmin",
  "a axis",
  reduction(
    (x, low, high) => extreme(x, low, high, -1) - low,
    () => "i",
  ),
);
define(
  "numpy.count_nonzero",
  "a axis",
  reduction(countNonzero, () => "i"),
);
define(
  "numpy.any ndarray.any number.any",
  "a axis keepdims",
  reduction(
    (x, low, high) => countNonzero(x, low, high) > 0,
    () => "b",
  ),
);
define(
  "numpy.all ndarray.all number.all",
  "a axis keepdims",
  reduction(
    (x, low, high) => countNonzero(x, low, high) === high - low,
    () => "b",
  ),
);

function variance(x, axis = null) {
  const gaps = operators.Sub(toNDArray(x), mean(x, axis, true));
  return mean(operators.Mult(gaps, gaps), axis);
}
define("numpy.var ndarray.var", "a axis", variance);
define("numpy.std ndarray.std", "a axis", (x, axis) => quietOperators.Pow(variance(x, axis), 0.5));
define("numpy.average", "a axis weights", (x, axis = null, weights = null) => {
  if (weights === null) return mean(x, axis);
  if (toNDArray(x).ndim !== toNDArray(weights).ndim)
    refuse("An average with weights of another shape");
  return operators.Div(sum(operators.Mult(toNDArray(x), weights), axis), sum(weights, axis));
});

function running(start, combine) {
  const accumulate = (line, out) => {
    for (let k = 0, total = start; k < line.length; k++) out[k] = total = combine(total, line[k]);
  };
  return (x, axis = null) => alongAxis(x, axis, 0, accumulate, counting(toNDArray(x).kind));
}
const cumsum = define(
  "numpy.cumsum ndarray.cumsum",
  "a axis",
  running(0, (a, b) => a + b),
);
define(
  "numpy.cumprod ndarray.cumprod",
  "a axis",
  running(1, (a, b) => a * b),
);
define("numpy:add.accumulate", "array axis out", (x, axis = 0, out = null) =>
  out ? fill(out, cumsum(x, axis)) : cumsum(x, axis),
);

define("numpy.diff", "a n axis", (x, count = 1, axis = -1) => {
  let lines = moveAxis(toNDArray(x), axis, 0);
  for (let k = 0; k < count; k++) {
    const ends = [new Slice(1, null), new Slice(null, -1)].map((part) => getItem(lines, part));
    lines = (lines.kind === "b" ? operators.NotEq : operators.Sub)(...ends);
  }
  return moveAxis(lines, 0, axis);
});

/** A stable merge sort with NaN last. It is several times as fast as `sort` with a comparison. */
function sortedOrder(values, out) {
  const count = values.length;
  let order = new Int32Array(count);
  let merged = new Int32Array(count);
  for (let k = 0; k < count; k++) order[k] = k;
  for (let width = 1; width < count; width *= 2) {
    for (let low = 0; low < count; low += 2 * width) {
      const middle = Math.min(low + width, count);
      const high = Math.min(middle + width, count);
      for (let k = low, i = low, j = middle; k < high; k++) {
        const isLeft =
          j >= high ||
          (i < middle && (values[order[i]] <= values[order[j]] || Number.isNaN(values[order[j]])));
        merged[k] = isLeft ? order[i++] : order[j++];
      }
    }
    [order, merged] = [merged, order];
  }
  out.set(order);
}
define("numpy.argsort ndarray.argsort", "a axis kind", (x, axis = -1) =>
  alongAxis(x, axis, 0, sortedOrder, "i"),
);
define("numpy.sort", "a axis kind", (x, axis = -1) =>
  alongAxis(x, axis, 0, (line, out) => out.set(line.slice().sort()), toNDArray(x).kind),
);
