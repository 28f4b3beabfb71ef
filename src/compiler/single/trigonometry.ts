/**
 * The circular functions and their inverses. Each polynomial is a minimax fit of the relative error on the
 * range named; the two for the sine were then nudged to reach exactly 1 and never pass it.
 */
import { op, select } from '../build.js';
import type { Expression } from '../ir.js';
import { sqrt } from './arithmetic.js';
// prettier-ignore
import {
  abs, add, atLeast, atMost, bits, call, div, eq, fence, flipSign, isInfinite, lt, mul, nearest,
  oddSeries, polynomial, shiftedWhole, signBit, sub, subtractParts, type Routine, type Scope,
} from './routine.js';

/** sin(2πt) / t for |t| ≤ 1/4. */
const SINE_OF_TURNS = [6.2831855, -41.34175, 81.60812, -76.72046, 40.808792];
/** |x| ≤ 1.58. */
const SINE = [-0.1666666, 0.0083330665, -0.0001980935, 2.6048783e-6];
/** |x| ≤ 0.8. */
const TANGENT = [0.33333105, 0.1334016, 0.05329796, 0.024835858, 0.0024681701, 0.009771242];
/** |x| ≤ 1/2. */
const ARCSINE = [0.16666752, 0.0749531, 0.04546902, 0.024185503, 0.042157013];
/** |x| ≤ 1. */
const ARCTANGENT = [
  -0.33333153, 0.19993769, -0.14211024, 0.10665893, -0.075519934, 0.043209426, -0.01636652, 0.0029203598,
];

/** π in parts of 8, 11, 11 and 24 bits. */
const PI_PARTS = [201 / 2 ** 6, 2029 / 2 ** 21, 1297 / 2 ** 33];
PI_PARTS.push(PI_PARTS.reduce((rest, part) => rest - part, Math.PI));

function clamp(scope: Scope, x: Expression, limit: number): Expression {
  const capped = scope.let('capped', atMost(scope, scope.let('unclamped', x), limit));
  return atLeast(scope, capped, -limit);
}

/** The sine of x − nπ, negated when `parity` is odd. */
function reducedSine(scope: Scope, x: Expression, n: Expression, parity: Expression): Expression {
  // The clamp keeps the result a sine of something when x is too large to reduce.
  const rest = scope.let('rest', clamp(scope, subtractParts(scope, x, n, PI_PARTS), 1.58));
  const value = flipSign(oddSeries(scope, rest, SINE), shiftedWhole(parity, 31));
  return scope.onDevice ? clamp(scope, value, 1) : value;
}

const periodic = { parameters: ['x'], invalid: isInfinite, passesNaN: true };

export const sin: Routine = {
  ...periodic,
  name: 'sin',
  write(scope, x) {
    const n = scope.let('n', (scope.nearest ?? nearest)(mul(x, 1 / Math.PI)));
    return reducedSine(scope, x, n, n);
  },
};

export const cos: Routine = {
  ...periodic,
  name: 'cos',
  write(scope, x) {
    const n = scope.let('n', op('ceil', mul(x, 1 / Math.PI)));
    return reducedSine(scope, x, scope.let('middle', fence(scope, sub(n, 0.5))), n);
  },
};

function sineOfQuarter(scope: Scope, turns: Expression): Expression {
  const quarter = scope.let('quarter', turns);
  const square = scope.let('square', mul(quarter, quarter));
  if (scope.onDevice) return mul(quarter, polynomial(square, SINE_OF_TURNS));
  // One more product, but a CPU waits on fewer in a row.
  const fourth = scope.let('fourth', mul(square, square));
  const [low, high] = [0, 2].map((first) => polynomial(square, SINE_OF_TURNS.slice(first, first + 2)));
  return mul(quarter, add(low, mul(fourth, add(high, mul(fourth, SINE_OF_TURNS[4])))));
}

/** sin(2πt). Whole turns come off exactly, however large t is. */
export const sinOfTurns: Routine = {
  ...periodic,
  name: 'sin_turns',
  parameters: ['t'],
  write(scope, t) {
    const exact = sub(t, (scope.nearest ?? nearest)(t));
    // A GPU may fuse the subtraction with a product that made t, leaving more than half a turn.
    const rest = scope.let('rest', scope.onDevice ? clamp(scope, exact, 0.5) : exact);
    const folded = scope.let('folded', atMost(scope, rest, scope.let('above', sub(0.5, rest))));
    return sineOfQuarter(scope, atLeast(scope, folded, scope.let('below', sub(-0.5, rest))));
  },
  reference: (t) => Math.sin(2 * Math.PI * t),
};

export const cosOfTurns: Routine = {
  ...periodic,
  name: 'cos_turns',
  parameters: ['t'],
  write(scope, t) {
    const distance = abs(sub(t, (scope.nearest ?? nearest)(t)));
    return sineOfQuarter(scope, sub(0.25, scope.onDevice ? op('min', distance, 0.5) : distance));
  },
  reference: (t) => Math.cos(2 * Math.PI * t),
};

export const tan: Routine = {
  ...periodic,
  name: 'tan',
  write(scope, x) {
    const n = scope.let('n', (scope.nearest ?? nearest)(mul(x, 2 / Math.PI)));
    const halves = PI_PARTS.map((part) => part / 2);
    const rest = scope.let('rest', clamp(scope, subtractParts(scope, x, n, halves), 0.8));
    const value = scope.let('value', oddSeries(scope, rest, TANGENT));
    const isPole = op('and', lt(shiftedWhole(n, 31), 0), op('ne', value, 0));
    return select(isPole, div(-1, value), value);
  },
};

/** asin |x| up to 1/2; beyond it, half of acos |x|. */
const reducedArcsine: Routine = {
  name: 'reduced_asin',
  parameters: ['x'],
  write(scope, x) {
    const size = scope.let('size', abs(x));
    const sine = select(lt(0.5, size), call(sqrt, mul(sub(1, size), 0.5)), size);
    return oddSeries(scope, scope.let('sine', sine), ARCSINE);
  },
};

const withinOne = { parameters: ['x'], invalid: (x: Expression) => lt(1, abs(x)), passesNaN: true };

export const asin: Routine = {
  ...withinOne,
  name: 'asin',
  write(scope, x) {
    const angle = scope.let('angle', call(reducedArcsine, x));
    return flipSign(select(lt(0.5, abs(x)), sub(Math.PI / 2, mul(angle, 2)), angle), signBit(x));
  },
};

export const acos: Routine = {
  ...withinOne,
  name: 'acos',
  write(scope, x) {
    const angle = scope.let('angle', flipSign(call(reducedArcsine, x), signBit(x)));
    return select(lt(0.5, abs(x)), add(mul(angle, 2), select(lt(x, 0), Math.PI, 0)), sub(Math.PI / 2, angle));
  },
};

export const atan: Routine = {
  name: 'atan',
  parameters: ['x'],
  write(scope, x) {
    const size = scope.let('size', abs(x));
    const steep = scope.let('steep', lt(1, size));
    const ratio = scope.let('ratio', select(steep, div(1, atMost(scope, size, 1e30)), size));
    const angle = scope.let('angle', oddSeries(scope, ratio, ARCTANGENT));
    return flipSign(select(steep, sub(Math.PI / 2, angle), angle), signBit(x));
  },
  passesNaN: true,
};

export const atan2: Routine = {
  name: 'atan2',
  parameters: ['y', 'x'],
  write(scope, y, x) {
    const [rise, run] = [scope.let('rise', abs(y)), scope.let('run', abs(x))];
    const slope = select(eq(rise, run), 1, select(eq(run, 0), Infinity, div(rise, run)));
    const angle = scope.let('angle', call(atan, select(eq(rise, 0), 0, slope)));
    return flipSign(select(lt(bits(x), 0), sub(Math.PI, angle), angle), signBit(y));
  },
};
