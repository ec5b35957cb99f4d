// Every ndarray is a strided view of a Float64Array: one type of storage keeps the engine fast.
// Its `kind` is "f", "i" or "b", as in numpy, or "w" if it was made of whole numbers, which may
// have been ints or floats in Python.

import { equal, times, toArray } from "./collections.js";
import { errors, refuse } from "./errors.js";
import { position } from "./indexing.js";
import { repr } from "./text.js";

export class NDArray {
  constructor(data, offset, shape, kind, strides = null) {
    const steps = strides ?? shape.slice();
    let size = 1;
    let isPacked = true;
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      if (strides === null) steps[axis] = size;
      else if (steps[axis] !== size && shape[axis] !== 1) isPacked = false;
      size *= shape[axis];
    }
    // Kernels read these fields, and `| 0` keeps them small integers.
    this.data = data;
    this.offset = offset | 0;
    this.ndim = shape.length;
    this.size = size | 0;
    this.length0 = this.ndim > 0 ? shape[0] | 0 : 0;
    this.length1 = this.ndim > 1 ? shape[1] | 0 : 0;
    this.length2 = this.ndim > 2 ? shape[2] | 0 : 0;
    this.stride0 = this.ndim > 0 ? steps[0] | 0 : 0;
    this.stride1 = this.ndim > 1 ? steps[1] | 0 : 0;
    this.stride2 = this.ndim > 2 ? steps[2] | 0 : 0;
    this.shape = shape;
    this.strides = steps;
    this.kind = kind;
    this.isPacked = isPacked;
  }

  get T() {
    return this.view([...this.shape].reverse(), [...this.strides].reverse());
  }

  get flat() {
    return reshape(this, -1);
  }

  view(shape, strides, offset = this.offset) {
    return new NDArray(this.data, offset, shape, this.kind, strides);
  }

  /** What storing x keeps of it. */
  cast(x) {
    if (this.kind === "b") return +(+x !== 0);
    if (this.kind === "f" || Number.isInteger(+x)) return +x;
    if (this.kind === "i" && Number.isFinite(x)) return Math.trunc(x);
    return refuse(`Storing ${x} in an array of whole numbers, made without dtype=float,`);
  }

  valueOf() {
    return refuse("Arithmetic on a whole array, at this place in a kernel's loop,");
  }
}

// Small arrays share a block, because a typed array is slow to make.
const BLOCK_SIZE = 32768;
let block = new Float64Array(0);
let blockUsed = 0;

export const product = (numbers) => numbers.reduce((a, b) => a * b, 1);
export const isNumber = (x) => typeof x === "number" || typeof x === "boolean";

export function zeros(shape, kind = "f") {
  const size = product(shape);
  if (size < 0) throw errors.Value("negative dimensions are not allowed");
  if (size > BLOCK_SIZE / 8) return new NDArray(new Float64Array(size), 0, shape, kind);
  if (blockUsed + size > block.length) {
    block = new Float64Array(BLOCK_SIZE);
    blockUsed = 0;
  }
  blockUsed += size;
  return new NDArray(block, blockUsed - size, shape, kind);
}

export function fromValues(values, kind = "f", shape = [values.length]) {
  const array = zeros(shape, kind);
  for (let k = 0; k < values.length; k++) array.data[array.offset + k] = values[k];
  return array;
}

export function kindOf(x) {
  if (x instanceof NDArray) return x.kind;
  if (!isNumber(x)) refuse("An array of anything but numbers");
  return typeof x === "boolean" ? "b" : Number.isInteger(x) ? "w" : "f";
}

/** The kind that can hold all of these numbers and arrays. */
export function commonKind(items) {
  let rank = 0;
  for (const x of items) rank = Math.max(rank, "biwf".indexOf(kindOf(x)));
  return items.length ? "biwf"[rank] : "f";
}

export function toNDArray(x) {
  if (x instanceof NDArray) return x;
  if (typeof x !== "object" || x === null) return fromValues([x], kindOf(x), []);
  const items = Array.isArray(x) ? x : x.$isTuple ? x.$values() : refuse("An array of this object");
  if (items.every(isNumber)) return fromValues(items, x.$kind ?? commonKind(items));
  const rows = items.map(toNDArray);
  const array = zeros([rows.length, ...rows[0].shape], commonKind(rows));
  rows.forEach((part, k) => {
    if (!equal(part.shape, rows[0].shape)) throw errors.Value("The rows differ in shape.");
    array.data.set(elements(part), array.offset + k * part.size);
  });
  return array;
}

function transfer(to, from, at = to.offset, source = from.offset, axis = 0) {
  const count = to.shape[axis] ?? 1;
  const step = to.strides[axis] ?? 0;
  const sourceStep = from.strides[axis] ?? 0;
  if (axis < to.ndim - 1) {
    for (let k = 0; k < count; k++)
      transfer(to, from, at + k * step, source + k * sourceStep, axis + 1);
    return;
  }
  const target = to.data;
  const values = from.data;
  for (let k = 0; k < count; k++) target[at + k * step] = values[source + k * sourceStep];
}

export function copy(array, kind = array.kind) {
  const result = zeros(array.shape, kind);
  if (array.isPacked && array.size > 64) result.data.set(elements(array), result.offset);
  else transfer(result, array);
  if (kind !== "f" && kind !== array.kind) {
    const { data, offset, size } = result;
    for (let k = offset; k < offset + size; k++) data[k] = result.cast(data[k]);
  }
  return result;
}

export const packed = (array) => (array.isPacked ? array : copy(array));

/** The elements in order, as a typed array. It is a view where the array is packed. */
export function elements(x) {
  const { data, offset, size } = packed(toNDArray(x));
  return data.subarray(offset, offset + size);
}

export const scalar = (array, x) => (array.kind === "b" ? x !== 0 : x);

export function onlyElement(array) {
  if (array.size !== 1) throw errors.Value("The array must have exactly one element.");
  return array.data[array.offset];
}

export function broadcast(x, shape) {
  const array = toNDArray(x);
  const extra = shape.length - array.ndim;
  if (extra < 0 || array.shape.some((n, axis) => n !== 1 && n !== shape[axis + extra])) {
    throw errors.Value(`Cannot broadcast the shape ${repr(array.shape)} to ${repr(shape)}.`);
  }
  if (!extra && array.size === product(shape)) return array;
  const isRepeated = (axis) => axis < 0 || array.shape[axis] === 1;
  return array.view(
    shape,
    shape.map((_, k) => (isRepeated(k - extra) ? 0 : array.strides[k - extra])),
  );
}

export function commonShape(arrays) {
  const shape = times(Math.max(0, ...arrays.map((array) => array.ndim)), () => 1);
  for (const array of arrays) {
    array.shape.forEach((n, axis) => {
      if (n !== 1) shape[axis + shape.length - array.ndim] = n;
    });
  }
  return shape;
}

export function fill(array, value) {
  if (isNumber(value) && array.isPacked) {
    array.data.fill(array.cast(value), array.offset, array.offset + array.size);
  } else {
    // The copy casts the values, and keeps them safe where the two arrays overlap.
    transfer(array, broadcast(copy(toNDArray(value), array.kind), array.shape));
  }
  return array;
}

export const shapeOf = (shape) => (isNumber(shape) ? [+shape] : toArray(shape));

export function reshape(x, ...lengths) {
  const array = packed(toNDArray(x));
  const given = lengths.length === 1 ? shapeOf(lengths[0]) : lengths;
  const shape = given.map((n) => (n < 0 ? Math.floor(array.size / -product(given)) : n));
  if (product(shape) !== array.size) throw errors.Value(`Cannot reshape to ${repr(given)}.`);
  return array.view(shape, null);
}

/** numpy's `reshape`, which is a view, even of a column, unless a new axis spans a gap in memory. */
export function reshapeAsView(x, ...lengths) {
  const [array, result] = [toNDArray(x), reshape(x, ...lengths)];
  if (array.isPacked || array.size < 2) return result;
  const axes = array.shape
    .map((n, k) => ({ n, stride: array.strides[k], inner: product(array.shape.slice(k + 1)) }))
    .filter(({ n }) => n > 1);
  const gaps = axes.slice(0, -1).filter((a, k) => a.stride !== axes[k + 1].stride * axes[k + 1].n);
  if (!gaps.every(({ inner }) => result.strides.includes(inner))) return result;
  const strides = result.strides.map((step) => {
    const { stride, inner } = axes.find((axis) => axis.inner <= step);
    return (stride * step) / inner;
  });
  return array.view(result.shape, strides);
}

export function moveAxis(array, from, to) {
  const order = times(array.ndim, (axis) => axis);
  order.splice(position(to, array.ndim), 0, ...order.splice(position(from, array.ndim), 1));
  return array.view(
    order.map((k) => array.shape[k]),
    order.map((k) => array.strides[k]),
  );
}
