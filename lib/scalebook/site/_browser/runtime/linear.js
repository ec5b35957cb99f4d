// Products, linear systems and polynomials.

import {
  commonKind,
  copy,
  elements,
  fromValues,
  moveAxis,
  onlyElement,
  packed,
  reshape,
  toNDArray,
  zeros,
} from "./arrays.js";
import { define } from "./calls.js";
import { asFloats, len, times, toArray } from "./collections.js";
import { errors, refuse } from "./errors.js";
import { identity, linspace, mapped } from "./numpy.js";
import { operators } from "./operators.js";
import { alongAxis } from "./reductions.js";

function dot(x, from, y, start, count) {
  let total = 0;
  for (let k = 0; k < count; k++) total += x[from + k] * y[start + k];
  return total;
}

/** Add to a row of `result` the product of a row of `a` and all of `b`, four terms at a time. */
function addRowProduct(result, to, a, from, b, width) {
  const [x, y, z] = [a.data, b.data, result.data];
  let k = 0;
  for (; k + 4 <= b.length0; k += 4) {
    const [p, q, r, s] = [x[from + k], x[from + k + 1], x[from + k + 2], x[from + k + 3]];
    for (let j = 0, at = b.offset + k * width; j < width; j++, at++) {
      z[to + j] += p * y[at] + q * y[at + width] + r * y[at + 2 * width] + s * y[at + 3 * width];
    }
  }
  for (; k < b.length0; k++) {
    for (let j = 0; j < width; j++) z[to + j] += x[from + k] * y[b.offset + k * width + j];
  }
}

export function matmul(left, right) {
  const [a, b] = [packed(toNDArray(left)), packed(toNDArray(right))];
  if (!a.ndim || !b.ndim || b.ndim > 2) refuse("A product with other than vectors and matrices");
  const inner = b.length0;
  if (a.shape.at(-1) !== inner) throw errors.Value("The shapes in a product do not match.");
  if (a.kind === "b" && b.kind === "b") refuse("A product of two masks");
  const result = zeros([...a.shape.slice(0, -1), ...b.shape.slice(1)], commonKind([a, b]));
  const width = b.ndim > 1 ? b.length1 : 1;
  for (let i = 0; i * width < result.size; i++) {
    const [to, from] = [result.offset + i * width, a.offset + i * inner];
    if (width === 1) result.data[to] = dot(a.data, from, b.data, b.offset, inner);
    else addRowProduct(result, to, a, from, b, width);
  }
  return result.ndim ? result : onlyElement(result);
}

/** Subtract `factor` times the row `source` from the row `target`. */
function subtractRow(matrix, width, target, source, factor) {
  for (let k = 0; k < width; k++) matrix[target * width + k] -= factor * matrix[source * width + k];
}

function swapRows(matrix, width, i, j) {
  const first = matrix.slice(i * width, (i + 1) * width);
  matrix.copyWithin(i * width, j * width, (j + 1) * width).set(first, j * width);
}

/** Gaussian elimination with partial pivoting. */
function solveLinear(matrix, right) {
  const result = copy(toNDArray(right), "f");
  const [a, x, n] = [elements(copy(toNDArray(matrix))), elements(result), len(matrix)];
  if (a.length !== n * n || len(result) !== n) throw errors.LinAlg("The shapes do not match.");
  const width = x.length / n;
  for (let column = 0; column < n; column++) {
    let pivot = column;
    for (let i = column + 1; i < n; i++) {
      if (Math.abs(a[i * n + column]) > Math.abs(a[pivot * n + column])) pivot = i;
    }
    if (a[pivot * n + column] === 0) throw errors.LinAlg("Singular matrix");
    swapRows(a, n, column, pivot);
    swapRows(x, width, column, pivot);
    for (let i = column + 1; i < n; i++) {
      const factor = a[i * n + column] / a[column * n + column];
      subtractRow(a, n, i, column, factor);
      subtractRow(x, width, i, column, factor);
    }
  }
  for (let i = n - 1; i >= 0; i--) {
    for (let j = i + 1; j < n; j++) subtractRow(x, width, i, j, a[i * n + j]);
    for (let k = 0; k < width; k++) x[i * width + k] /= a[i * n + i];
  }
  return result;
}

const outer = (compute) => (a, b) =>
  compute(reshape(a, [...toNDArray(a).shape, ...toNDArray(b).shape.map(() => 1)]), b);

define("numpy.dot ndarray.dot numpy.matmul", "a b", matmul);
define("numpy.linalg.solve", "a b", solveLinear);
define("numpy.linalg.inv", "a", (matrix) => solveLinear(matrix, identity(len(matrix))));
define("numpy.linalg.norm", "x", (x) => Math.sqrt(matmul(reshape(x, -1), reshape(x, -1))));
define("numpy.outer", "a b", (a, b) => outer(operators.Mult)(reshape(a, -1), reshape(b, -1)));
define("numpy:subtract.outer", "a b", outer(operators.Sub));
define("numpy.kron", "a b", (a, b) => {
  if (a.ndim !== 2 || b.ndim !== 2) refuse("kron of other than two matrices");
  const blocks = moveAxis(outer(operators.Mult)(a, b), 2, 1);
  return reshape(blocks, a.length0 * b.length0, a.length1 * b.length1);
});
define("numpy.convolve", "a v", (a, b) => {
  const [x, y] = [elements(a), elements(b)];
  const term = (k) => x.reduce((total, value, i) => total + value * (y[k - i] ?? 0), 0);
  return fromValues(times(x.length + y.length - 1, term), commonKind([a, b].map(toNDArray)));
});

/** A root of the Legendre polynomial of this degree, by Newton's method, and its weight. */
function legendreNode(degree, index) {
  let x = -Math.cos((Math.PI * (index + 0.75)) / (degree + 0.5));
  let slope = 0;
  for (let round = 0; round < 8; round++) {
    let [value, previous] = [1, 0];
    for (let k = 1; k <= degree; k++) {
      [value, previous] = [((2 * k - 1) * x * value - (k - 1) * previous) / k, value];
    }
    slope = (degree * (x * value - previous)) / (x * x - 1);
    x -= value / slope;
  }
  return [x, 2 / ((1 - x * x) * slope * slope)];
}
define("numpy.polynomial.legendre.leggauss", "deg", (degree) =>
  toArray(toNDArray(times(degree, (k) => asFloats(legendreNode(degree, k)))).T).map(packed),
);

function chebyshevTerms(points, degree) {
  const rows = toArray(reshape(points, -1)).map((x) => {
    const terms = [1, x];
    for (let k = 2; k <= degree; k++) terms.push(2 * x * terms[k - 1] - terms[k - 2]);
    return asFloats(terms.slice(0, degree + 1));
  });
  return toNDArray(rows);
}
define("numpy.polynomial.chebyshev.chebvander", "x deg", chebyshevTerms);
define("numpy.polynomial.chebyshev.chebval", "x c", (points, coefficients) => {
  if (toNDArray(coefficients).ndim > 1) refuse("chebval of several series");
  return mapped(points, (x) =>
    onlyElement(matmul(chebyshevTerms(x, len(coefficients) - 1), coefficients)),
  );
});
define("numpy.polynomial.chebyshev.chebpts2", "npts", (count) =>
  mapped(linspace(-Math.PI, 0, count), Math.cos),
);
define("numpy.polynomial.chebyshev.chebder", "c", (series) =>
  alongAxis(series, 0, -1, (c, out) => {
    for (let k = c.length - 1; k > 0; k--) out[k - 1] = (out[k + 1] ?? 0) + 2 * k * c[k];
    out[0] /= 2;
  }),
);
define(
  "numpy.polynomial.chebyshev.chebint",
  "c m k lbnd",
  (series, order, constants, start = 0) => {
    if (order !== undefined || constants !== undefined) refuse("chebint with m or k");
    return alongAxis(series, 0, 1, (c, out) => {
      for (let k = 1; k <= c.length; k++)
        out[k] = ((k === 1 ? 2 : 1) * c[k - 1] - (c[k + 1] ?? 0)) / (2 * k);
      out[0] = -dot(elements(chebyshevTerms(start, c.length)), 0, out, 0, out.length);
    });
  },
);
