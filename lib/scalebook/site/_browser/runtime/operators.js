// Python's operators, under the names that `ast` gives them.

import { commonKind, fill, isNumber, kindOf, NDArray } from "./arrays.js";
import {
  contains,
  Dict,
  equal,
  isLess,
  iterable,
  merge,
  sameType,
  setOf,
  times,
  toArray,
} from "./collections.js";
import { elementwise, ufunc } from "./elementwise.js";
import { refuse } from "./errors.js";
import { matmul } from "./linear.js";
import { repr } from "./text.js";

/** Arithmetic as numpy and kernels do it, where 1 / 0 is infinite. */
export const quietOperators = {
  Div: ufunc("numpy.divide", "a b out", "a / b"),
  FloorDiv: ufunc("numpy.floor_divide", "a b out", "floorDivide(a, b)", commonKind),
  Mod: ufunc("numpy.mod", "a b out", "modulo(a, b)", commonKind),
  Pow: ufunc("numpy.power", "a b out", "power(a, b)", commonKind),
};

/** An operator: `onNumbers` takes numbers and arrays, and `onObjects` all else. */
function operator(symbol, onNumbers, onObjects = () => undefined) {
  return (a, b) => {
    const areNumeric = (isNumber(a) && isNumber(b)) || a instanceof NDArray || b instanceof NDArray;
    return areNumeric ? onNumbers(a, b) : (onObjects(a, b) ?? refuse(`${symbol} on these types`));
  };
}

/** Python's floats raise where numpy's give inf or NaN, and we cannot tell the two apart. */
function guarded(symbol, compute, isDoubtful = (_, b) => +b === 0) {
  return operator(symbol, (a, b) => {
    const result = compute(a, b);
    if (isNumber(a) && isNumber(b) && !Number.isFinite(result) && isDoubtful(a, b)) {
      refuse(`Computing ${repr(a)} ${symbol} ${repr(b)}`);
    }
    return result;
  });
}

function joined(a, b) {
  if (typeof a === "string" && typeof b === "string") return a + b;
  const areSequences = [a, b].every((x) => Array.isArray(x) || x?.$isTuple);
  return areSequences ? sameType(a, [...iterable(a), ...iterable(b)]) : undefined;
}

function repeated(a, b) {
  const [items, count] = isNumber(a) ? [b, a] : [a, b];
  if (typeof items === "string") return items.repeat(Math.max(count, 0));
  return Array.isArray(items) ? sameType(items, times(count, () => items).flat()) : undefined;
}

function union(a, b) {
  if (a instanceof Dict)
    return a.$isSet ? setOf([...a.keys(), ...b.keys()]) : merge(new Dict(a), b);
  return typeof b === "function" ? [a, b].flat() : undefined; // of types, for isinstance
}

const kept = (isInBoth) => (a, b) =>
  a?.$isSet ? setOf(toArray(a).filter((x) => b.has(x) === isInBoth)) : undefined;

function logical(formula) {
  const compute = elementwise("a b", formula, commonKind);
  return (a, b) =>
    typeof a === "boolean" && typeof b === "boolean" ? compute(a, b) !== 0 : compute(a, b);
}

const comparing = (symbol, onObjects) =>
  operator(symbol, elementwise("a b", `a ${symbol} b`, "b"), onObjects);
const not = ufunc("numpy.logical_not", "a", "a == 0", "b");
const add = operator("+", ufunc("numpy.add", "a b out", "a + b", commonKind), joined);
const subtract = operator(
  "-",
  ufunc("numpy.subtract", "a b out", "a - b", commonKind),
  kept(false),
);
const multiply = operator("*", ufunc("numpy.multiply", "a b out", "a * b", commonKind), repeated);
const divide = guarded("/", quietOperators.Div);
const isSame = comparing("==", equal);
const differs = comparing("!=", (a, b) => !equal(a, b));
const areNumbers = (a, b) => typeof a === "number" && typeof b === "number";

export const operators = {
  Add: (a, b) => (areNumbers(a, b) ? a + b : add(a, b)),
  Sub: (a, b) => (areNumbers(a, b) ? a - b : subtract(a, b)),
  Mult: (a, b) => (areNumbers(a, b) ? a * b : multiply(a, b)),
  Div: (a, b) => (areNumbers(a, b) && b !== 0 ? a / b : divide(a, b)),
  FloorDiv: guarded("//", quietOperators.FloorDiv),
  Mod: guarded("%", quietOperators.Mod),
  Pow: guarded("**", quietOperators.Pow, (a, b) => Number.isFinite(a) && Number.isFinite(b)),
  MatMult: matmul,
  BitOr: operator("|", logical("bits(a) | bits(b)"), union),
  BitAnd: operator("&", logical("bits(a) & bits(b)"), kept(true)),
  USub: ufunc("numpy.negative", "a out", "-a", commonKind),
  UAdd: (a) => multiply(a, 1),
  Invert: (a) => (kindOf(a) === "b" ? not(a) : refuse("~ on a number")),
  Eq: (a, b) => (areNumbers(a, b) ? a === b : isSame(a, b)),
  NotEq: (a, b) => (areNumbers(a, b) ? a !== b : differs(a, b)),
  Lt: comparing("<", isLess),
  Gt: comparing(">", (a, b) => isLess(b, a)),
  LtE: comparing("<=", (a, b) => isLess(a, b) || equal(a, b)),
  GtE: comparing(">=", (a, b) => isLess(b, a) || equal(a, b)),
  Is: (a, b) => a === b,
  IsNot: (a, b) => a !== b,
  In: (x, all) => contains(all, x),
  NotIn: (x, all) => !contains(all, x),
};

/** `x += value` and its like, which change an array, a list or a dictionary in place. */
export function inPlace(compute, x, value) {
  if (x instanceof Dict && compute === operators.BitOr) return merge(x, value);
  const result = compute(x, x?.$isList && compute === operators.Add ? toArray(value) : value);
  if (x?.kind === "i" && result.kind === "f") refuse("Updating an array of ints with floats");
  if (x instanceof NDArray) return fill(x, result);
  if (x instanceof Dict) {
    x.clear();
    return merge(x, result);
  }
  if (!x?.$isList || result instanceof NDArray) return result;
  x.splice(0, x.length, ...result);
  return x;
}

/** The new result of arithmetic with what the source shows to be a float. */
export function asFloat(result) {
  if (result instanceof NDArray) result.kind = "f";
  return result;
}
