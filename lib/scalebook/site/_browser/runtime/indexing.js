// Reading and writing `x[key]`, for arrays, sequences and dictionaries.

import {
  broadcast,
  commonShape,
  elements,
  fill,
  fromValues,
  NDArray,
  onlyElement,
  product,
  scalar,
  toNDArray,
  zeros,
} from "./arrays.js";
import { Dict, equal, indexable, sameType, times, toArray } from "./collections.js";
import { errors, refuse } from "./errors.js";
import { sumOf } from "./reductions.js";
import { repr } from "./text.js";

export const ELLIPSIS = {};

export class Slice {
  constructor(start, stop, step) {
    this.start = start;
    this.stop = stop;
    this.step = step ?? 1;
  }

  /** The first index and the count, in a sequence of this length. */
  within(length) {
    const [low, high] = this.step > 0 ? [0, length] : [-1, length - 1];
    const place = (k, otherwise) =>
      k === null ? otherwise : Math.min(Math.max(k < 0 ? k + length : k, low), high);
    const start = place(this.start, this.step > 0 ? low : high);
    const stop = place(this.stop, this.step > 0 ? high : low);
    return [start, Math.max(0, Math.ceil((stop - start) / this.step))];
  }

  valueOf() {
    return refuse("A stored slice in a kernel's loop");
  }
}

export function position(index, length) {
  if (!(index >= -length && index < length && index % 1 === 0)) {
    throw errors.Index(`index ${index} is out of range for the length ${length}`);
  }
  return index < 0 ? index + length : +index;
}

export function row(array, index) {
  const offset = array.offset + position(index, array.length0) * array.stride0;
  if (array.ndim === 1) return scalar(array, array.data[offset]);
  return array.view(array.shape.slice(1), array.strides.slice(1), offset);
}

export function getItem(x, key) {
  return Array.isArray(x) && typeof key === "number"
    ? (x[key] ?? anyItem(x, key))
    : anyItem(x, key);
}

function anyItem(x, key) {
  if (x instanceof NDArray) return typeof key === "number" ? row(x, key) : take(x, key);
  if (x instanceof Dict) {
    if (!x.has(key)) throw errors.Key(repr(key));
    return x.get(key);
  }
  const items = indexable(x);
  if (!(key instanceof Slice)) return items[position(key, items.length)];
  const [start, count] = key.within(items.length);
  const part = times(count, (k) => items[start + k * key.step]);
  return typeof x === "string" ? part.join("") : sameType(x, part);
}

export function setItem(x, key, value) {
  if (x instanceof NDArray) put(x, key, value);
  else if (x instanceof Dict) x.set(key, value);
  else if (!(key instanceof Slice)) x[position(key, x.length)] = value;
  else if (key.step === 1) x.splice(...key.within(x.length), ...toArray(value));
  else refuse("Assigning to a list's slice with a step");
}

export function nonzero(x) {
  const array = toNDArray(x);
  const values = elements(array);
  const found = [];
  for (let k = 0; k < values.length; k++) if (values[k] !== 0) found.push(k);
  if (array.ndim === 1) return [fromValues(found, "i")];
  return array.shape.map((length, axis) => {
    const inner = product(array.shape.slice(axis + 1));
    return fromValues(
      found.map((k) => Math.floor(k / inner) % length),
      "i",
    );
  });
}

/** The parts of a key, with a list as an array, a mask as its indices, and `...` as slices. */
function partsOf(array, key) {
  const parts = [];
  for (const given of Array.isArray(key) && !key.$isList ? key : [key]) {
    if (typeof given === "boolean") refuse("Indexing an array with True or False");
    const part = Array.isArray(given) ? toNDArray(given) : given;
    if (part instanceof NDArray && part.kind === "b") parts.push(...nonzero(part));
    else parts.push(part);
  }
  if (parts.includes(ELLIPSIS)) {
    const count = array.ndim + 1 - parts.filter((part) => part !== null).length;
    parts.splice(parts.indexOf(ELLIPSIS), 1, ...times(count, () => new Slice(null, null)));
  }
  return parts;
}

/** The view that numbers, slices and None select, and the axes that arrays pick from. */
function select(array, key) {
  const parts = partsOf(array, key);
  const hasArrays = parts.some((part) => part instanceof NDArray);
  const [shape, strides, picks] = [[], [], []];
  let offset = array.offset;
  let axis = 0;
  parts.forEach((part, place) => {
    if (part !== null && axis >= array.ndim) throw errors.Index("too many indices for array");
    const length = part === null ? 1 : array.shape[axis];
    const stride = part === null ? 0 : array.strides[axis++];
    if (part === null || part instanceof Slice) {
      const [start, count] = part?.within(length) ?? [0, 1];
      offset += start * stride;
      shape.push(count | 0);
      strides.push(((part?.step ?? 1) * stride) | 0);
    } else if (hasArrays) {
      picks.push({ indices: toNDArray(part), length, stride, place, axis: shape.length });
    } else {
      offset += position(part, length) * stride;
    }
  });
  for (; axis < array.ndim; axis++) {
    shape.push(array.shape[axis]);
    strides.push(array.strides[axis]);
  }
  return { view: array.view(shape, strides, offset), picks };
}

function allSums(outer, inner) {
  const sums = new Int32Array(outer.length * inner.length);
  for (let i = 0, k = 0; i < outer.length; i++) {
    for (let j = 0; j < inner.length; j++) sums[k++] = outer[i] + inner[j];
  }
  return sums;
}

/** The address of each element that arrays of indices choose, and the shape that they make. */
function locate(view, picks) {
  const picked = commonShape(picks.map((pick) => pick.indices));
  const chosen = new Int32Array(product(picked));
  for (const { indices, length, stride } of picks) {
    const values = elements(broadcast(indices, picked));
    for (let k = 0; k < chosen.length; k++) chosen[k] += position(values[k], length) * stride;
  }
  // As in numpy, the picked axes stay in place if they are neighbors, and otherwise come first.
  const at = picks.at(-1).place - picks[0].place === picks.length - 1 ? picks[0].axis : 0;
  const axes = view.shape.map((n, axis) =>
    Int32Array.from(times(n, (k) => k * view.strides[axis])),
  );
  axes.splice(at, 0, chosen);
  const shape = [...view.shape.slice(0, at), ...picked, ...view.shape.slice(at)];
  return { addresses: axes.reduce(allSums, Int32Array.of(view.offset)), shape };
}

function masked(array, mask) {
  const [values, flags] = [elements(array), elements(mask)];
  const result = zeros([sumOf(flags, 0, flags.length) | 0], array.kind);
  for (let k = 0, at = result.offset; k < flags.length; k++) {
    if (flags[k] !== 0) result.data[at++] = values[k];
  }
  return result;
}

function take(array, key) {
  if (key?.kind === "b" && equal(key.shape, array.shape)) return masked(array, key);
  const { view, picks } = select(array, key);
  if (!picks.length) return view.ndim ? view : scalar(view, onlyElement(view));
  const { addresses, shape } = locate(view, picks);
  const result = zeros(shape, array.kind);
  for (let k = 0; k < addresses.length; k++)
    result.data[result.offset + k] = array.data[addresses[k]];
  return shape.length ? result : scalar(result, onlyElement(result));
}

function put(array, key, value) {
  const { view, picks } = select(array, key);
  if (!picks.length) {
    fill(view, value);
    return;
  }
  const { addresses, shape } = locate(view, picks);
  const values = elements(fill(zeros(shape, array.kind), value));
  for (let k = 0; k < addresses.length; k++) array.data[addresses[k]] = values[k];
}
