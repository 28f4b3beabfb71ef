/** Exponentials, logarithms and the hyperbolic functions in f64. Polynomials are minimax fits of the relative error. */
import { float, op, select } from '../build.js';
import type { Expression } from '../ir.js';
import { abs, add, and, div, eq, lt, mul, sub } from '../single/routine.js';
import {
  addBits,
  andBits,
  bitsOf,
  orBits,
  ROUNDER,
  shiftBitsLeft,
  shiftBitsRight,
  signOf,
  withBits,
  xorBits,
} from './bits.js';
import { type DoubleScope, isWithin, keepingZero, not, type Routine } from './routine.js';

/** (eˣ − 1 − x) / x² for |x| ≤ 0.347. */
const EXP = [
  0.5000000000000006, 0.16666666666666605, 0.04166666666657377, 0.00833333333337904, 0.0013888888932319934,
  0.0001984126974280787, 2.480150451492125e-5, 2.7557385563984695e-6, 2.7626301690561295e-7,
  2.5060915073730825e-8,
];
/** (atanh s − s) / s³ in powers of s², for |s| ≤ 0.172. */
const ATANH = [
  0.33333333333333676, 0.19999999999705295, 0.14285714371609548, 0.11111099246208087, 0.09091784191241281,
  0.07656974466887637, 0.07398477050398897,
];

/** The logarithms of 2, each as 32 bits and the rest. */
const LN2 = [0.6931471803691238, 1.9082149292705877e-10];
const LOG10_2 = [0.3010299955494702, 1.1451100898021838e-10];

const SMALLEST_NORMAL = 2 ** -1022;
const BIAS = 1023;
/** Added to a number, this rounds it and leaves the exponent field of 2 to that power in the low bits. */
const EXPONENT_ROUNDER = ROUNDER + BIAS;

/** 2ⁿ, from n + EXPONENT_ROUNDER. */
const powerOfTwo = (rounded: Expression): Expression => shiftBitsLeft(rounded, 52);

function smallExpm1(scope: DoubleScope, value: Expression): Expression {
  const x = scope.let('rest', value);
  return add(x, mul(mul(x, x), scope.polynomial(x, EXP)));
}

/** eˣ as 2ⁿ·(1 + excess), where `rounded` is n + EXPONENT_ROUNDER. */
function reduce(scope: DoubleScope, x: Expression): Record<'rounded' | 'excess', Expression> {
  const rounded = scope.let('rounded', add(mul(x, Math.LOG2E), EXPONENT_ROUNDER));
  const n = scope.let('n', sub(rounded, EXPONENT_ROUNDER));
  return { rounded, excess: smallExpm1(scope, sub(sub(x, mul(n, LN2[0])), mul(n, LN2[1]))) };
}

/** 2ⁿ·(1 + excess). `power` is near n; where it is NaN, so must `excess` be. */
function scaled(scope: DoubleScope, rounded: Expression, excess: Expression, power: Expression): Expression {
  const near = scope.let('near', add(excess, 1));
  const [value] = scope.unless(not(isWithin(power, 1020)), [mul(near, powerOfTwo(rounded))], () => {
    // 2ⁿ itself may be out of range, so it comes as two factors.
    const isSmall = lt(power, 0);
    const first = powerOfTwo(add(rounded, select(isSmall, 512, -512)));
    const product = mul(mul(near, first), select(isSmall, 2 ** -512, 2 ** 512));
    return [select(lt(power, -1080), 0, select(lt(1030, power), Infinity, product))];
  });
  return value;
}

/** 2^(high + low), where `low` is small. */
export function exp2(scope: DoubleScope, high: Expression, low: Expression): Expression {
  const power = scope.let('power', add(high, low));
  const rounded = scope.let('rounded', add(power, EXPONENT_ROUNDER));
  const rest = add(sub(high, sub(rounded, EXPONENT_ROUNDER)), low);
  return scaled(scope, rounded, smallExpm1(scope, mul(rest, Math.LN2)), power);
}

export const exp: Routine = (scope, x) => {
  const { rounded, excess } = reduce(scope, x);
  return scaled(scope, rounded, excess, scope.let('power', mul(x, Math.LOG2E)));
};

/** (eˣ − 1) / 2, which is finite a little further than eˣ. */
function halfExpm1(scope: DoubleScope, x: Expression): Expression {
  const { rounded, excess } = reduce(scope, scope.clamp(x, -40, 711));
  const eighth = scope.let('eighth', powerOfTwo(sub(rounded, 3)));
  return scope.let('half', mul(add(mul(excess, eighth), sub(eighth, 0.125)), 4));
}

/** Below this, a function that starts as x is x. */
const TINY = 2 ** -54;
const odd = (x: Expression, ofSize: Expression): Expression =>
  select(isWithin(x, TINY), x, xorBits(ofSize, signOf(x)));

export const expm1: Routine = (scope, x) => select(isWithin(x, TINY), x, mul(halfExpm1(scope, x), 2));

export const sinh: Routine = (scope, x) => {
  const half = halfExpm1(scope, abs(x));
  const capped = scope.let('capped', op('min', half, 1e300));
  return odd(x, add(half, div(capped, add(add(capped, capped), 1))));
};

export const cosh: Routine = (scope, x) => {
  const half = scope.let('half', add(halfExpm1(scope, abs(x)), 0.5));
  return op('max', add(half, div(0.25, half)), 1);
};

export const tanh: Routine = (scope, x) => {
  const half = halfExpm1(scope, mul(op('min', abs(x), 20), 2));
  return odd(x, div(half, add(half, 1)));
};

/**
 * `x` as 2^exponent·(1 + fraction), with √½ ≤ 1 + fraction < √2. The fraction is always finite; where the logarithm
 * is not, the exponent is that logarithm.
 */
export function decompose(scope: DoubleScope, x: Expression): Record<'exponent' | 'fraction', Expression> {
  const bias = 2 ** 52 + BIAS;
  const isNormal = and(op('le', SMALLEST_NORMAL, x), lt(x, Infinity));
  const [normal, offset] = scope.unless(not(isNormal), [x, bias], () => [
    select(lt(x, SMALLEST_NORMAL), mul(x, 2 ** 54), x),
    select(
      lt(0, x),
      select(lt(x, SMALLEST_NORMAL), bias + 54, select(isNormal, bias, -Infinity)),
      select(eq(x, 0), Infinity, NaN),
    ),
  ]);
  // This carries into the exponent just where the significand passes √2.
  const shifted = scope.let('shifted', addBits(normal, withBits(bitsOf(1) - bitsOf(Math.SQRT1_2))));
  const significand = addBits(andBits(shifted, withBits(2n ** 52n - 1n)), Math.SQRT1_2);
  return {
    exponent: scope.let('exponent', sub(orBits(shiftBitsRight(shifted, 52), 2 ** 52), offset)),
    fraction: scope.let('fraction', sub(significand, 1)),
  };
}

/** From log(1 + f) = 2 atanh(s), where s = f / (2 + f) and so 2s = f − sf. */
function smallLog1p(scope: DoubleScope, f: Expression): Expression {
  const s = scope.let('ratio', div(f, add(f, 2)));
  const square = scope.let('square', mul(s, s));
  const doubled = ATANH.map((coefficient) => 2 * coefficient);
  return sub(f, mul(s, sub(f, mul(square, scope.polynomial(square, doubled)))));
}

function logarithm(ofE: number, [high, low]: number[]): Routine {
  return (scope, x) => {
    const { exponent, fraction } = decompose(scope, x);
    const natural = smallLog1p(scope, fraction);
    const small = ofE === 1 ? natural : mul(natural, ofE);
    return low ? add(mul(exponent, high), add(mul(exponent, low), small)) : add(exponent, small);
  };
}

export const log = logarithm(1, LN2);
export const log2 = logarithm(Math.LOG2E, [1, 0]);
export const log10 = logarithm(Math.LOG10E, LOG10_2);

export const log1p: Routine = (scope, x) => {
  const sum = scope.let('sum', add(x, 1));
  // What rounding took from the sum, times the logarithm's slope.
  const correction = select(and(lt(0, sum), lt(sum, 2 ** 53)), div(sub(x, sub(sum, 1)), sum), 0);
  return keepingZero(x, add(log(scope, sum), correction));
};

/** log(1 + near), or log(2x) once x is so large that the two agree and `near` might overflow. */
function areaFunction(scope: DoubleScope, x: Expression, near: Expression): Expression {
  const isHuge = lt(1e20, x);
  return add(log1p(scope, scope.let('near', select(isHuge, x, near))), select(isHuge, Math.LN2, 0));
}

export const asinh: Routine = (scope, x) => {
  const [size, square] = [scope.let('size', abs(x)), scope.let('square', mul(x, x))];
  return odd(x, areaFunction(scope, size, add(size, div(square, add(op('sqrt', add(square, 1)), 1)))));
};

export const acosh: Routine = (scope, x) => {
  const excess = scope.let('excess', sub(x, 1));
  const value = areaFunction(scope, x, add(excess, op('sqrt', mul(excess, add(x, 1)))));
  return select(lt(x, 1), float(NaN), value);
};

export const atanh: Routine = (scope, x) => {
  const size = scope.let('size', abs(x));
  return odd(x, mul(log1p(scope, scope.let('ratio', div(mul(size, 2), sub(1, size)))), 0.5));
};
