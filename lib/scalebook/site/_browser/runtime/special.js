// The special functions and the root finder that JavaScript lacks.

import { define } from "./calls.js";
import { errors, refuse } from "./errors.js";

/** A series near zero, and a continued fraction beyond. */
export function erfc(x) {
  const size = Math.abs(x);
  const square = size * size;
  let tail = 0;
  if (size < 1.5) {
    let total = size;
    for (let k = 3, term = size; term > 1e-17 * total; k += 2) {
      term *= (2 * square) / k;
      total += term;
    }
    tail = 1 - (2 / Math.sqrt(Math.PI)) * Math.exp(-square) * total;
  } else if (!(x > 27.3 || x < -6)) {
    let rest = 0;
    for (let k = Math.ceil(4 + 110 / square); k > 0; k--) {
      rest = (k * (k - 0.5)) / (square + 2 * k + 0.5 - rest);
    }
    tail = (size * Math.exp(-square)) / (Math.sqrt(Math.PI) * (square + 0.5 - rest));
  }
  return x < 0 ? 2 - tail : tail;
}

/** The normal quantile, by Newton's method on the log of the tail. */
export function ndtri(p) {
  if (!(p > 0 && p < 1)) return p === 0 ? -Infinity : p === 1 ? Infinity : NaN;
  const tail = Math.min(p, 1 - p);
  let x = Math.sqrt(-2 * Math.log(2 * tail));
  for (let round = 0, step = 1; round < 50 && Math.abs(step) > 1e-9; round++) {
    const above = erfc(x / Math.SQRT2) / 2;
    step = Math.log(above / tail) * above * Math.sqrt(2 * Math.PI) * Math.exp((x * x) / 2);
    x += step;
  }
  return p < 0.5 ? -x : x + 0;
}

/** The upper tail of χ². */
export function chdtrc(freedom, x) {
  if (!(Number.isInteger(freedom) && freedom > 0)) refuse(`χ² with ${freedom} degrees of freedom`);
  const odd = freedom % 2;
  let total = odd ? erfc(Math.sqrt(x / 2)) : 0;
  let term = Math.exp(-x / 2) * (odd ? Math.sqrt((2 * x) / Math.PI) : 1);
  for (let k = odd + 2; k <= freedom; k += 2) {
    total += term;
    term *= x / k;
  }
  return total;
}

/** The step from `best` by the secant, or by inverse quadratic interpolation of three points. */
function interpolatedStep(best, last, far) {
  if (last.x === far.x) return (-best.y * (best.x - last.x)) / (best.y - last.y);
  const [toLast, toFar] = [last, far].map((point) => (point.y - best.y) / (point.x - best.x));
  return (-best.y * (far.y * toFar - last.y * toLast)) / (toFar * toLast * (far.y - last.y));
}

/** Brent's method with scipy's tests, so that both stop at the same point. */
function brentq(f, low, high, args = [], xtol = 2e-12, rtol = 4 * Number.EPSILON, maxiter = 100) {
  const at = (x) => {
    const y = +f(x, ...(Array.isArray(args) ? args : [args]));
    if (Number.isNaN(y))
      throw errors.Value(`The function value at x=${x} is NaN; solver cannot continue.`);
    return { x, y };
  };
  let [last, best] = [at(low), at(high)];
  if (last.y === 0) return low;
  if (best.y !== 0 && last.y < 0 === best.y < 0)
    throw errors.Value("f(a) and f(b) must have different signs");
  let [far, step, earlier] = [last, 0, 0];
  for (let round = 0; round < maxiter; round++) {
    if (last.y < 0 !== best.y < 0) [far, step, earlier] = [last, best.x - last.x, best.x - last.x];
    if (Math.abs(far.y) < Math.abs(best.y)) [last, best, far] = [best, far, best];
    const least = (xtol + rtol * Math.abs(best.x)) / 2;
    const half = (far.x - best.x) / 2;
    if (best.y === 0 || Math.abs(half) < least) return best.x;
    const isGaining = Math.abs(earlier) > least && Math.abs(best.y) < Math.abs(last.y);
    const tried = isGaining ? interpolatedStep(best, last, far) : Infinity;
    const isShort = 2 * Math.abs(tried) < Math.min(Math.abs(earlier), 3 * Math.abs(half) - least);
    [earlier, step] = isShort ? [step, tried] : [half, half];
    [last, best] = [best, at(best.x + (Math.abs(step) > least ? step : Math.sign(half) * least))];
  }
  throw errors.Runtime(`Failed to converge after ${maxiter} iterations.`);
}
define("scipy.optimize.brentq", "f a b args xtol rtol maxiter", brentq);
