/** Powers and the cube root. */
import { op, select } from '../build.js';
import type { Expression } from '../ir.js';
import { decompose, exp, log, scaledExp, split } from './exponential.js';
// prettier-ignore
import {
  abs, add, and, atLeast, atMost, bits, call, div, eq, fence, flipSign, highHalf, isInfinite, isWhole, lt, mul,
  nearest, neg, or, polynomial, signBit, sub, type Routine, type Scope,
} from './routine.js';

/** (atanh s − s) / s³ for |s| ≤ 0.172. */
const ATANH = [0.3333333, 0.20000486, 0.14249389, 0.12139718];

/** log₂ x to about 30 bits, as 12 bits and the rest, from log(1 + f) = 2 atanh(f / (2 + f)). */
function wideLog2(scope: Scope, x: Expression): [Expression, Expression] {
  const step = (name: string, value: Expression): Expression => scope.let(name, fence(scope, value));
  const { exponent, fraction } = decompose(scope, x);
  const reciprocal = scope.let('reciprocal', div(1, add(fraction, 2)));
  const ratio = scope.let('ratio', mul(fraction, reciprocal));
  const ratioHigh = scope.let('ratio_high', highHalf(ratio));
  const fractionHigh = scope.let('fraction_high', highHalf(fraction));
  const fractionLow = step('fraction_low', sub(fraction, fractionHigh));
  const first = step('first', sub(fraction, mul(ratioHigh, 2)));
  const second = step('second', sub(first, mul(ratioHigh, fractionHigh)));
  const ratioLow = scope.let('ratio_low', mul(sub(second, mul(ratioHigh, fractionLow)), reciprocal));
  const refined = scope.let('refined', add(ratioHigh, ratioLow));
  const square = scope.let('square', mul(refined, refined));
  const tail = add(ratioLow, mul(mul(refined, square), polynomial(square, ATANH)));

  const [factorHigh, factorLow] = split(2 * Math.LOG2E);
  const leading = step('leading', mul(ratioHigh, factorHigh));
  const trailing = step('trailing', add(mul(ratioHigh, factorLow), mul(tail, 2 * Math.LOG2E)));
  const high = scope.let('log_high', highHalf(add(add(exponent, leading), trailing)));
  const gap = step('gap', add(fence(scope, sub(exponent, high)), leading));
  return [high, step('log_low', add(gap, trailing))];
}

/** xʸ for a positive finite x and a finite y. An error in y·log₂ x is magnified, so that is kept in two parts. */
const positivePower: Routine = {
  name: 'positive_pow',
  parameters: ['x', 'y'],
  write(scope, x, y) {
    const [logHigh, logLow] = wideLog2(scope, x);
    const yHigh = scope.let('y_high', highHalf(y));
    const high = scope.let('high', mul(yHigh, logHigh));
    const low = scope.let(
      'low',
      fence(scope, add(mul(fence(scope, sub(y, yHigh)), logHigh), mul(y, logLow))),
    );
    const n = scope.let('n', nearest(add(high, low)));
    return call(scaledExp, n, mul(add(fence(scope, sub(high, n)), low), Math.LN2));
  },
};

export const pow: Routine = {
  name: 'pow',
  parameters: ['x', 'y'],
  write(scope, x, y) {
    const size = scope.let('size', abs(x));
    // Beyond this every base but 1 gives 0 or Infinity.
    const limited = atLeast(scope, scope.let('capped', atMost(scope, y, 1e12)), -1e12);
    const rough = scope.let('rough', call(positivePower, size, limited));
    const mustBeWhole = and(and(isWhole(x), isWhole(y)), lt(0, y));
    const limit = select(eq(eq(size, 0), lt(y, 0)), Infinity, 0);
    const value = select(or(eq(size, 0), isInfinite(x)), limit, select(mustBeWhole, nearest(rough), rough));
    const negative = and(lt(bits(x), 0), and(isWhole(y), op('not', isWhole(mul(y, 0.5)))));
    const magnitude = scope.let('magnitude', select(eq(y, 1), size, value));
    return select(eq(y, 0), 1, select(negative, neg(magnitude), magnitude));
  },
  invalid: (x, y) =>
    or(and(and(lt(x, 0), op('isFinite', x)), op('not', isWhole(y))), and(eq(abs(x), 1), isInfinite(y))),
  absorbs: ([, y], [, yIsNaN]) => and(eq(y, 0), op('not', yIsNaN)),
};

export const cbrt: Routine = {
  name: 'cbrt',
  parameters: ['x'],
  write(scope, x) {
    const size = scope.let('size', abs(x));
    const guess = scope.let('guess', call(exp, mul(call(log, size), 1 / 3)));
    // One Newton step.
    const excess = fence(scope, sub(guess, div(size, mul(guess, guess))));
    const root = scope.let('root', sub(guess, mul(excess, 1 / 3)));
    const whole = scope.let('whole', nearest(root));
    const exact = select(eq(mul(mul(whole, whole), whole), size), whole, root);
    return select(or(eq(x, 0), isInfinite(x)), x, flipSign(exact, signBit(x)));
  },
};
