/** The circular functions and their inverses in f64. Each polynomial is a minimax fit of the relative error. */
import { op, select } from '../build.js';
import type { Expression } from '../ir.js';
import { abs, add, div, eq, lt, mul, sub } from '../single/routine.js';
import { nearest, orBits, ROUNDER, shiftBitsLeft, signOf, xorBits } from './bits.js';
import { type DoubleScope, isWithin, not, type Routine } from './routine.js';

/** (sin x − x) / x³ for |x| ≤ π/2, nudged so that the sine reaches 1. This and the rest are in powers of x². */
const SINE = [
  -0.16666666666666663, 0.008333333333333208, -0.00019841269841213362, 2.755731921174232e-6,
  -2.5052106921319556e-8, 1.6058941883436328e-10, -7.643042817929398e-13, 2.72166994801196e-15,
];
/** sin(2πx) / x for |x| ≤ 1/4. */
const SINE_OF_TURNS = [
  6.283185307179586, -41.34170224039958, 81.60524927603468, -76.70585974901233, 42.05869372655324,
  -15.094635771356064, 3.8198279812282747, -0.7168312267462614, 0.09754060823391959,
];
/** (asin x − x) / x³ for |x| ≤ 1/2. */
const ARCSINE = [
  0.16666666666665383, 0.07500000000342665, 0.044642856823895856, 0.03038195931191338, 0.022371754018577623,
  0.01735976337078288, 0.013884676227311004, 0.012172765480952145, 0.00651307432233877, 0.019567859266562678,
  -0.01628466210048597, 0.03195258025823867,
];
/** (atan x − x) / x³ for |x| ≤ tan(π/8). */
const ARCTANGENT = [
  -0.333333333333332, 0.19999999999953827, -0.14285714280222078, 0.11111110784785287, -0.09090897796787767,
  0.07692060919653103, -0.06663112107084034, 0.058479478919498035, -0.05039567235632016, 0.03807117273552208,
  -0.017914371115876956,
];

/** π in parts of 26, 26 and 53 bits, whose first multiples come off an angle exactly (Cody and Waite). */
const PI_PARTS = [3.1415926218032837, 3.1786509424591713e-8, 1.2246467991473532e-16];
/** Beyond this angle those multiples are rounded, which errs about as much as rounding the angle did. */
const LARGEST_REDUCED = 2e8;

/** The sine of x − nπ, negated when the number in the low bits of `parity` is odd. */
function reducedSine(
  scope: DoubleScope,
  name: 'sin' | 'cos',
  x: Expression,
  n: Expression,
  parity: Expression,
): Expression {
  const rest = scope.let(
    'rest',
    PI_PARTS.reduce((left, part) => sub(left, mul(n, part)), x),
  );
  const square = scope.let('square', mul(rest, rest));
  const excess = mul(square, scope.polynomial(square, SINE));
  // Adding 0 keeps the sine of −0 negative.
  const series = add(rest, mul(rest, name === 'sin' ? add(excess, 0) : excess));
  const sine = xorBits(scope.clamp(series, -1, 1), shiftBitsLeft(parity, 63));
  return scope.hasMath
    ? scope.unless(not(isWithin(x, LARGEST_REDUCED)), [sine], () => [op(name, x)])[0]
    : sine;
}

export const sin: Routine = (scope, x) => {
  const rounded = scope.let('rounded', add(mul(x, 1 / Math.PI), ROUNDER));
  return reducedSine(scope, 'sin', x, scope.let('n', sub(rounded, ROUNDER)), rounded);
};

export const cos: Routine = (scope, x) => {
  const n = scope.let('n', op('ceil', mul(x, 1 / Math.PI)));
  return reducedSine(scope, 'cos', x, scope.let('middle', sub(n, 0.5)), add(n, ROUNDER));
};

export const tan: Routine = (scope, x) => div(sin(scope, x), cos(scope, x));

function sineOfQuarter(scope: DoubleScope, turns: Expression): Expression {
  const x = scope.let('quarter', turns);
  const square = scope.let('square', mul(x, x));
  const [first, ...rest] = SINE_OF_TURNS;
  return mul(x, add(mul(square, scope.polynomial(square, rest)), first));
}

/** sin(2πt). Whole turns come off exactly, however large t is. */
export const sinOfTurns: Routine = (scope, t) => {
  const rest = scope.let('rest', sub(t, nearest(t)));
  const size = scope.let('size', abs(rest));
  const mirrored = scope.let('mirrored', sub(0.5, size));
  return xorBits(
    op('min', sineOfQuarter(scope, select(lt(mirrored, size), mirrored, size)), 1),
    signOf(rest),
  );
};

export const cosOfTurns: Routine = (scope, t) =>
  scope.clamp(sineOfQuarter(scope, sub(0.25, abs(sub(t, nearest(t))))), -1, 1);

/** asin |x| up to 1/2; beyond it, half of acos |x|. */
function reducedArcsine(scope: DoubleScope, x: Expression): Expression {
  const size = scope.let('size', abs(x));
  return scope.oddSeries(select(lt(0.5, size), op('sqrt', mul(sub(1, size), 0.5)), size), ARCSINE);
}

export const asin: Routine = (scope, x) => {
  const angle = reducedArcsine(scope, x);
  return xorBits(select(lt(0.5, abs(x)), sub(Math.PI / 2, mul(angle, 2)), angle), signOf(x));
};

export const acos: Routine = (scope, x) => {
  const angle = scope.let('angle', xorBits(reducedArcsine(scope, x), signOf(x)));
  return select(lt(0.5, abs(x)), add(mul(angle, 2), select(lt(x, 0), Math.PI, 0)), sub(Math.PI / 2, angle));
};

/** The arctangent of a slope that is not negative, measured from the nearest of 0, π/4 and π/2. */
function angleOf(scope: DoubleScope, value: Expression): Expression {
  const slope = scope.let('slope', value);
  const pick = (
    flat: Expression | number,
    middle: Expression | number,
    steep: Expression | number,
  ): Expression => select(lt(Math.SQRT2 + 1, slope), steep, select(lt(Math.SQRT2 - 1, slope), middle, flat));
  const ratio = div(pick(slope, sub(slope, 1), -1), pick(1, add(slope, 1), slope));
  return scope.let('angle', add(pick(0, Math.PI / 4, Math.PI / 2), scope.oddSeries(ratio, ARCTANGENT)));
}

export const atan: Routine = (scope, x) => xorBits(angleOf(scope, abs(x)), signOf(x));

export const atan2: Routine = (scope, y, x) => {
  const [rise, run] = [scope.let('rise', abs(y)), scope.let('run', abs(x))];
  const angle = angleOf(scope, select(eq(rise, run), select(eq(rise, 0), 0, 1), div(rise, run)));
  const isLeft = lt(orBits(signOf(x), 1), 0);
  return xorBits(select(isLeft, sub(Math.PI, angle), angle), signOf(y));
};
