/** Powers and the cube root in f64. */
import { float, op, select } from '../build.js';
import type { Expression } from '../ir.js';
import { wholePower } from '../single/arithmetic.js';
import { abs, add, and, div, eq, isWhole, lt, mul, or, sub } from '../single/routine.js';
import { highHalf, nearest, orBits, signOf, xorBits } from './bits.js';
import { decompose, exp, exp2, log } from './exponential.js';
import { type DoubleScope, isInfinite, isWithin, not, type Routine } from './routine.js';

/** (atanh s − s) / s³ in powers of s², for |s| ≤ 0.172, to more digits than `log` needs. */
const ATANH = [
  0.3333333333333333, 0.20000000000001575, 0.14285714285218656, 0.11111111189784924, 0.09090902020106627,
  0.0769268163633677, 0.06655264464964841, 0.06061383985477666, 0.043640950770448,
];
/** 2 / ln 2, as 26 bits and the rest. */
const FACTOR = [2.885390043258667, 3.851925982253235e-8];
/** Repeated squaring loses about half an ULP for each unit of the exponent. */
const HIGHEST_MULTIPLIED_POWER = 12;

/** log₂ x to about 60 bits, as 26 bits and the rest, from log(1 + f) = 2 atanh(f / (2 + f)). */
function wideLog2(scope: DoubleScope, x: Expression): [Expression, Expression] {
  const { exponent, fraction } = decompose(scope, x);
  const reciprocal = scope.let('reciprocal', div(1, add(fraction, 2)));
  const ratioHigh = scope.let('ratioHigh', highHalf(mul(fraction, reciprocal)));
  const fractionHigh = scope.let('fractionHigh', highHalf(fraction));
  const shortfall = sub(sub(fraction, mul(ratioHigh, 2)), mul(ratioHigh, fractionHigh));
  const ratioLow = scope.let(
    'ratioLow',
    mul(sub(shortfall, mul(ratioHigh, sub(fraction, fractionHigh))), reciprocal),
  );
  const ratio = scope.let('ratio', add(ratioHigh, ratioLow));
  const square = scope.let('square', mul(ratio, ratio));
  const tail = add(ratioLow, mul(mul(ratio, square), scope.polynomial(square, ATANH)));
  const leading = scope.let('leading', mul(ratioHigh, FACTOR[0]));
  const trailing = scope.let('trailing', add(mul(ratioHigh, FACTOR[1]), mul(tail, 2 * Math.LOG2E)));
  const high = scope.let('logHigh', highHalf(add(add(exponent, leading), trailing)));
  return [high, scope.let('logLow', add(add(sub(exponent, high), leading), trailing))];
}

/** Up to a small whole or half exponent, products are quicker. */
function constantPower(scope: DoubleScope, x: Expression, exponent: number): Expression | undefined {
  if (!Number.isInteger(2 * exponent) || Math.abs(exponent) > HIGHEST_MULTIPLIED_POWER) return undefined;
  if (exponent < 0) return div(1, constantPower(scope, x, -exponent)!);
  if (Number.isInteger(exponent)) return exponent === 0 ? float(1) : wholePower(exponent).write(scope, x);
  const root = abs(op('sqrt', select(eq(x, -Infinity), Infinity, x)));
  return exponent < 1 ? root : mul(abs(constantPower(scope, x, exponent - 0.5)!), root);
}

export const pow: Routine = (scope, x, y) => {
  const short = y.kind === 'constant' && constantPower(scope, x, y.value);
  if (short) return short;
  const size = scope.let('size', abs(x));
  // An error in y·log₂ x is magnified, so that is kept in two parts.
  const [logHigh, logLow] = wideLog2(scope, size);
  const yHigh = scope.let('yHigh', highHalf(y));
  const high = scope.let('high', mul(yHigh, logHigh));
  const rough = exp2(scope, high, scope.let('low', add(mul(sub(y, yHigh), logHigh), mul(y, logLow))));
  const mustBeWhole = and(and(isWhole(x), isWhole(y)), lt(0, y));
  const positive = scope.let('positive', select(mustBeWhole, nearest(rough), rough));
  const isPlain = and(and(lt(0, x), isWithin(high, Infinity)), op('ne', y, 1));
  const [value] = scope.unless(not(isPlain), [positive], () => {
    const limit = select(eq(size, 1), NaN, select(eq(lt(size, 1), lt(y, 0)), Infinity, 0));
    const magnitude = select(eq(y, 1), size, select(isWithin(high, Infinity), positive, limit));
    const isOdd = and(isWhole(y), not(isWhole(mul(y, 0.5))));
    const isComplex = and(and(lt(x, 0), lt(-Infinity, x)), not(isWhole(y)));
    const isNaN = or(isComplex, or(op('isNaN', x), op('isNaN', y)));
    return [select(eq(y, 0), 1, select(isNaN, NaN, xorBits(magnitude, select(isOdd, signOf(x), 0))))];
  });
  return value;
};

export const cbrt: Routine = (scope, x) => {
  const size = scope.let('size', abs(x));
  const guess = scope.let('guess', exp(scope, scope.let('third', mul(log(scope, size), 1 / 3))));
  // One Newton step.
  const root = scope.let('root', sub(guess, mul(sub(guess, div(size, mul(guess, guess))), 1 / 3)));
  const whole = scope.let('whole', nearest(root));
  const exact = select(eq(mul(mul(whole, whole), whole), size), whole, root);
  return select(or(eq(x, 0), isInfinite(x)), x, orBits(exact, signOf(x)));
};
