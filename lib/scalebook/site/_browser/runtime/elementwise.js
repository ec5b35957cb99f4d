// numpy's elementwise functions. Each is compiled from its formula into loops of its own, because
// the engine cannot inline a formula that is passed to a shared loop.

import {
  broadcast,
  commonKind,
  commonShape,
  copy,
  elements,
  fill,
  isNumber,
  NDArray,
  onlyElement,
  packed,
  scalar,
  toNDArray,
  zeros,
} from "./arrays.js";
import { define } from "./calls.js";
import { refuse } from "./errors.js";
import { nonzero } from "./indexing.js";
import { chdtrc, erfc, ndtri } from "./special.js";

// Python's min and max of two numbers.
// biome-ignore lint/complexity/useMathMinMax: Math.min would give NaN where b is NaN
export const smaller = (a, b) => (b < a ? b : a);
// biome-ignore lint/complexity/useMathMinMax: so would Math.max
export const larger = (a, b) => (b > a ? b : a);
export const power = (a, b) => (b === 2 ? a * a : a === 1 ? 1 : a ** b);

/** A kernel's unsigned integer. numba would wrap one that is out of range. */
export const unsigned = (x) => (x >= 0 && x < 2 ** 31 ? x | 0 : asUnsigned(x));
const asUnsigned = (x) => (x >= 0 && x < 2 ** 32 ? x >>> 0 : refuse(`The unsigned integer ${x}`));

export function modulo(a, b) {
  if (Math.abs(a) > 2 ** 53 && Number.isFinite(a)) refuse("The remainder of a number above 2**53");
  const rest = a % b;
  return rest !== 0 && rest < 0 !== b < 0 ? rest + b : rest + 0;
}

export function floorDivide(a, b) {
  if (((a | 0) === a && (b | 0) === b) || b === 0) return Math.floor(a / b);
  return Math.round((a - modulo(a, b)) / b);
}

export const roundToEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));

function bits(x) {
  return (x | 0) === +x ? +x : refuse("Bitwise arithmetic beyond 32 bits");
}

const helpers = { power, modulo, floorDivide, roundToEven, bits, erfc, ndtri, chdtrc };

function compile(source) {
  return new Function(...Object.keys(helpers), `return ${source}`)(...Object.values(helpers));
}

/** A loop for one mix of arrays and numbers. */
function compileLoop(names, formula, args) {
  const [setup, reads] = [[], []];
  names.forEach((name, k) => {
    if (args[k] instanceof NDArray) {
      setup.push(`${name}Data = args[${k}].data, ${name}Offset = args[${k}].offset`);
      reads.push(`const ${name} = ${name}Data[${name}Offset + k];`);
    } else {
      setup.push(`${name} = +args[${k}]`);
    }
  });
  return compile(`({ data, offset, size }, args) => {
    const ${setup};
    for (let k = 0; k < size; k++) { ${reads.join(" ")} data[offset + k] = ${formula}; }
  }`);
}

/** `kind` is that of the result, or a function that finds it from the arguments. */
export function elementwise(signature, formula, kind) {
  const names = signature.replace(" out", "").split(" ");
  const loops = [];
  let ofNumbers;
  const ofArrays = (given, out) => {
    let args = given.map((x) => (isNumber(x) ? x : toNDArray(x)));
    const arrays = args.filter((x) => x instanceof NDArray);
    let shape = arrays[0].shape;
    if (!arrays.every((x) => x.isPacked && (x.shape === shape || `${x.shape}` === `${shape}`))) {
      shape = commonShape(arrays);
      args = args.map((x) => (isNumber(x) ? x : packed(broadcast(x, shape))));
    }
    const result = zeros(shape, typeof kind === "function" ? kind(args) : kind);
    const mix = args.reduce((code, x) => 2 * code + isNumber(x), 0);
    loops[mix] ??= compileLoop(names, formula, args);
    loops[mix](result, args);
    if (out) return fill(out, result);
    // True + True is True in an array.
    if (result.kind === "b" && kind !== "b") fill(result, copy(result, "f"));
    return shape.length ? result : scalar(result, onlyElement(result));
  };
  return (...args) => {
    const out = args.length > names.length ? args.pop() : null;
    if (!args.every(isNumber)) return ofArrays(args, out);
    ofNumbers ??= compile(`(${names}) => ${formula}`);
    return ofNumbers(...args);
  };
}

export function ufunc(names, signature, formula, kind = "f") {
  return define(names, signature, elementwise(signature, formula, kind));
}

ufunc("numpy.exp", "a out", "Math.exp(a)");
ufunc("numpy.expm1", "a out", "Math.expm1(a)");
ufunc("numpy.log", "a out", "Math.log(a)");
ufunc("numpy.log1p", "a out", "Math.log1p(a)");
ufunc("numpy.log2", "a out", "Math.log2(a)");
ufunc("numpy.log10", "a out", "Math.log10(a)");
ufunc("numpy.sqrt", "a out", "Math.sqrt(a)");
ufunc("numpy.sin", "a out", "Math.sin(a)");
ufunc("numpy.cos", "a out", "Math.cos(a)");
ufunc("numpy.tanh", "a out", "Math.tanh(a)");
ufunc("numpy.arctan", "a out", "Math.atan(a)");
ufunc("numpy.square", "a out", "a * a", commonKind);
ufunc("numpy.sign", "a out", "Math.sign(a)", commonKind);
ufunc("numpy.floor", "a out", "Math.floor(a)", commonKind);
ufunc("numpy.ceil", "a out", "Math.ceil(a)", commonKind);
ufunc("numpy.abs builtins.abs", "a out", "Math.abs(a)", commonKind);
ufunc("numpy.maximum", "a b out", "Math.max(a, b)", commonKind);
ufunc("numpy.minimum", "a b out", "Math.min(a, b)", commonKind);
ufunc("numpy.isfinite math.isfinite", "a", "Number.isFinite(+a)", "b");
ufunc("numpy.isnan math.isnan", "a", "a !== a", "b");
ufunc("numpy.isinf math.isinf", "a", "Math.abs(a) === Infinity", "b");
ufunc("numpy.logical_and", "a b", "a != 0 && b != 0", "b");
ufunc("numpy.logical_or", "a b", "a != 0 || b != 0", "b");
ufunc("numpy.copysign math.copysign", "a b", "(b < 0 || 1 / b < 0 ? -1 : 1) * Math.abs(a)");
ufunc(
  "numpy.logaddexp",
  "a b",
  "Math.max(a, b) + Math.log1p(a === b ? 1 : Math.exp(-Math.abs(a - b)))",
);
ufunc("scipy.special.expit", "a", "1 / (1 + Math.exp(-a))");
ufunc("scipy.special.logit", "a", "Math.log(a / (1 - a))");
ufunc("scipy.special.erfc math.erfc", "a", "erfc(a)");
ufunc("scipy.special.ndtr", "a", "erfc(-a / Math.SQRT2) / 2");
ufunc("scipy.special.ndtri", "a", "ndtri(a)");
ufunc("scipy.special.chdtrc", "a b", "chdtrc(a, b)");

const chosen = elementwise("a b c", "a != 0 ? b : c", (args) => commonKind(args.slice(1)));
define("numpy.where", "a b c", (...args) => (args.length > 1 ? chosen(...args) : nonzero(args[0])));

const clipped = elementwise("a b c", "Math.min(Math.max(a, b), c)", commonKind);
define("numpy.clip ndarray.clip", "a a_min a_max", (a, low, high) =>
  clipped(a, low ?? -Infinity, high ?? Infinity),
);

const rounded = elementwise("a b", "roundToEven(a * b) / b", commonKind);
define("numpy.round ndarray.round", "a decimals", (a, decimals = 0) => rounded(a, 10 ** decimals));

const isClose = elementwise(
  "a b c d",
  "a === b || Math.abs(a - b) <= d + c * Math.abs(b) && Number.isFinite(b)",
  "b",
);
const close = (a, b, relative = 1e-5, absolute = 1e-8) => isClose(a, b, relative, absolute);
define("numpy.isclose", "a b rtol atol", close);
define("numpy.allclose", "a b rtol atol", (...args) => elements(close(...args)).every(Boolean));
