/** Exponentials, logarithms and the hyperbolic functions. Polynomials are minimax fits of the relative error. */
import { op, select } from '../build.js';
import type { Expression } from '../ir.js';
import { sqrt } from './arithmetic.js';
// prettier-ignore
import {
  abs, add, and, atMost, bits, call, div, eq, fence, flipSign, fromBits, isInfinite, lt, mul, nearest, oddSeries,
  polynomial, shiftedWhole, signBit, SMALLEST, sub, subtractParts, type Routine, type Scope,
} from './routine.js';

/** (eˣ − 1 − x) / x² for |x| ≤ 0.35, and for |x| ≤ 0.7. */
const EXP = [0.49999994, 0.16666517, 0.041668285, 0.008369248, 0.0013820456];
const EXPM1 = [0.5, 0.16666672, 0.04166664, 0.008332652, 0.0013889929, 0.00020093776, 2.4821235e-5];
/** (log(1 + x) − x) / x² for √½ ≤ 1 + x ≤ √2. */
const LOG = [
  -0.49999988, 0.33333325, -0.25001603, 0.20002007, -0.16608667, 0.14180936, -0.13245289, 0.12910962,
  -0.07624563,
];
/** |x| ≤ 1. */
const SINH = [0.16666716, 0.008330274, 0.00020372833];
/** |x| ≤ 0.625. */
const TANH = [-0.3333328, 0.13331409, -0.053736918, 0.020629836, -0.005694468];

/** A constant as 12 bits and the rest. */
export function split(value: number): [number, number] {
  const unit = 2 ** (Math.floor(Math.log2(value)) - 11);
  const high = Math.round(value / unit) * unit;
  return [high, value - high];
}

/** x + x²·P(x). */
function series(x: Expression, coefficients: number[]): Expression {
  return add(x, mul(mul(x, x), polynomial(x, coefficients)));
}

/** 2ⁿ·eˣ for a whole n and |x| ≤ 0.35. Below the normal range it is 0: subnormal arithmetic is slow. */
export const scaledExp: Routine = {
  name: 'scaled_exp',
  parameters: ['n', 'x'],
  write(scope, n, x) {
    const near = add(fence(scope, series(x, EXP)), 1);
    // Past the largest float the exponent carries into the bits of Infinity, or on into the sign.
    const scaled = scope.let('scaled', add(bits(near), shiftedWhole(n, 23)));
    const overflows = op('or', lt(128, n), op('le', 0x7f800000, scaled));
    return select(
      lt(n, -126),
      0,
      select(overflows, Infinity, fromBits(select(lt(scaled, 0x800000), 0, scaled))),
    );
  },
};

function exponential(scope: Scope, x: Expression, halved: boolean): Expression {
  const n = scope.let('n', (scope.nearest ?? nearest)(mul(x, Math.LOG2E)));
  const value = call(scaledExp, halved ? sub(n, 1) : n, subtractParts(scope, x, n, split(Math.LN2)));
  return scope.onDevice ? select(lt(x, -100), 0, select(lt(100, x), Infinity, value)) : value;
}

export const exp: Routine = {
  name: 'exp',
  parameters: ['x'],
  write: (scope, x) => exponential(scope, x, false),
};

/** eˣ / 2, which is finite a little further than eˣ. */
const halfExp: Routine = {
  name: 'half_exp',
  parameters: ['x'],
  write: (scope, x) => exponential(scope, x, true),
};

export const expm1: Routine = {
  name: 'expm1',
  parameters: ['x'],
  write: (_, x) => select(lt(abs(x), 0.7), series(x, EXPM1), sub(call(exp, x), 1)),
};

/** A positive x as 2^exponent·(1 + fraction), with √½ ≤ 1 + fraction < √2. */
export function decompose(scope: Scope, x: Expression): { exponent: Expression; fraction: Expression } {
  const subnormal = scope.let('subnormal', lt(x, SMALLEST));
  const pattern = scope.let('pattern', bits(select(subnormal, mul(x, 2 ** 24), x)));
  const shift = scope.let('shift', op('shiftRight', sub(pattern, 0x3f3504f3), 23));
  const mantissa = fromBits(sub(pattern, op('shiftLeft', shift, 23)));
  return {
    exponent: scope.let('exponent', op('toFloat', select(subnormal, sub(shift, 24), shift))),
    fraction: scope.let('fraction', fence(scope, sub(mantissa, 1))),
  };
}

function logarithm(name: string, ofE: number): Routine {
  return {
    name,
    parameters: ['x'],
    write(scope, x) {
      const { exponent, fraction } = decompose(scope, x);
      const natural = series(fraction, LOG);
      const small = ofE === 1 ? natural : mul(natural, ofE);
      const [high, low] = split(Math.LN2 * ofE);
      const value =
        ofE === Math.LOG2E
          ? add(exponent, fence(scope, small))
          : add(mul(exponent, high), fence(scope, add(mul(exponent, low), small)));
      return select(eq(x, 0), -Infinity, select(isInfinite(x), x, value));
    },
    invalid: (x) => lt(x, 0),
  };
}

export const log = logarithm('log', 1);
export const log2 = logarithm('log2', Math.LOG2E);
export const log10 = logarithm('log10', Math.LOG10E);

export const log1p: Routine = {
  name: 'log1p',
  parameters: ['x'],
  write: (_, x) => select(and(lt(-0.29, x), lt(x, 0.41)), series(x, LOG), call(log, add(x, 1))),
  invalid: (x) => lt(x, -1),
};

export const sinh: Routine = {
  name: 'sinh',
  parameters: ['x'],
  write(scope, x) {
    const half = scope.let('rising', call(halfExp, abs(x)));
    const far = flipSign(sub(half, div(0.25, atMost(scope, half, 1e30))), signBit(x));
    return select(lt(abs(x), 1), oddSeries(scope, x, SINH), far);
  },
};

export const cosh: Routine = {
  name: 'cosh',
  parameters: ['x'],
  write(scope, x) {
    const half = scope.let('rising', call(halfExp, abs(x)));
    return op('max', add(half, div(0.25, atMost(scope, half, 1e30))), 1);
  },
};

export const tanh: Routine = {
  name: 'tanh',
  parameters: ['x'],
  write(scope, x) {
    const size = scope.let('size', abs(x));
    const far = sub(1, div(2, add(call(exp, mul(atMost(scope, size, 10), 2)), 1)));
    return select(lt(size, 0.625), oddSeries(scope, x, TANH), flipSign(far, signBit(x)));
  },
};

/** log(1 + near), or log(2x) once x is so large that the two agree and `near` might overflow. */
function areaFunction(scope: Scope, x: Expression, near: Expression): Expression {
  const huge = scope.let('huge', lt(1e9, x));
  return add(call(log1p, select(huge, x, near)), select(huge, Math.LN2, 0));
}

export const asinh: Routine = {
  name: 'asinh',
  parameters: ['x'],
  write(scope, x) {
    const size = scope.let('size', abs(x));
    const square = scope.let('square', mul(x, x));
    const near = add(size, div(square, add(op('sqrt', add(square, 1)), 1)));
    return flipSign(areaFunction(scope, size, near), signBit(x));
  },
};

export const acosh: Routine = {
  name: 'acosh',
  parameters: ['x'],
  write(scope, x) {
    const excess = scope.let('excess', fence(scope, sub(x, 1)));
    return areaFunction(scope, x, add(excess, call(sqrt, mul(excess, add(x, 1)))));
  },
  invalid: (x) => lt(x, 1),
};

export const atanh: Routine = {
  name: 'atanh',
  parameters: ['x'],
  write(scope, x) {
    const size = scope.let('size', abs(x));
    const value = mul(call(log1p, div(mul(size, 2), sub(1, size))), 0.5);
    return flipSign(select(lt(size, 1), value, Infinity), signBit(x));
  },
  invalid: (x) => lt(1, abs(x)),
};
