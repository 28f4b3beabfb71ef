/** Remainders, rounding and lengths in f64. */
import { op, select } from '../build.js';
import { abs, add, div, floor, lt, mul, or, sub } from '../single/routine.js';
import { highHalf, orBits, signOf } from './bits.js';
import { isInfinite, type Routine } from './routine.js';

/** Each round takes 25 bits off the quotient, and is exact because all its factors are short. */
export const rem: Routine = (scope, a, b) => {
  const { builder } = scope;
  const divisor = scope.let('divisor', abs(b));
  const high = scope.let('high', highHalf(divisor));
  const low = scope.let('low', sub(divisor, high));
  const rest = builder.define(abs(a), 'rest');
  builder.while(op('le', divisor, abs(rest)), () => {
    const times = scope.let('times', highHalf(op('trunc', div(rest, divisor))));
    builder.assign(rest, sub(sub(rest, mul(times, high)), mul(times, low)));
  });
  const size = abs(select(lt(rest, 0), add(rest, divisor), rest));
  return select(op('isNaN', b), b, orBits(size, signOf(a)));
};

export const round: Routine = (scope, x) => {
  const below = scope.let('below', floor(x));
  return orBits(add(below, select(op('le', 0.5, sub(x, below)), 1, 0)), signOf(x));
};

export const hypot: Routine = (scope, a, b) => {
  const squares = scope.let('squares', add(mul(a, a), mul(b, b)));
  const isSafe = op('and', lt(2 ** -900, squares), lt(squares, Infinity));
  const [length] = scope.unless(op('not', isSafe), [op('sqrt', squares)], () => {
    // Scaling by a power of two is exact, and brings the squares into range.
    const scale = scope.let('scale', select(lt(squares, 1), 2 ** 600, 2 ** -600));
    const [u, v] = [a, b].map((side) => scope.let('side', mul(side, scale)));
    return [
      select(or(isInfinite(a), isInfinite(b)), Infinity, div(op('sqrt', add(mul(u, u), mul(v, v))), scale)),
    ];
  });
  return length;
};
