/** Division, roots, remainders, rounding and conversions. */
import { float, op, select } from '../build.js';
import type { Expression } from '../ir.js';
// prettier-ignore
import {
  abs, add, and, atLeast, bits, call, div, eq, fence, flipSign, floor, fromBits, highHalf, isInfinite, lt, mul,
  nearest, or, signBit, sub, type Routine,
} from './routine.js';

export const divide: Routine = {
  name: 'div',
  parameters: ['a', 'b'],
  write(scope, a, b) {
    if (!scope.onDevice) return div(a, b);
    // A GPU divides to 2.5 ULP, which floor(6 / 3) and round(9 / 6) would show.
    const quotient = scope.let('quotient', div(a, b));
    const halves = scope.let('halves', mul(nearest(mul(quotient, 2)), 0.5));
    const infinite = flipSign(Infinity, op('bitXor', signBit(a), signBit(b)));
    return select(eq(b, 0), infinite, select(eq(mul(halves, b), a), halves, quotient));
  },
  invalid: (a, b) => or(and(eq(a, 0), eq(b, 0)), and(isInfinite(a), isInfinite(b))),
  passesNaN: true,
};

export const sqrt: Routine = {
  name: 'sqrt',
  parameters: ['x'],
  write(scope, x) {
    if (!scope.onDevice) return op('sqrt', x);
    // Nor is its square root of 9 sure to be 3.
    const root = scope.let('root', op('sqrt', op('max', x, 0)));
    const whole = scope.let('whole', nearest(root));
    return select(or(isInfinite(x), eq(x, 0)), abs(x), select(eq(mul(whole, whole), x), whole, root));
  },
  invalid: (x) => lt(x, 0),
  passesNaN: true,
};

export const hypot: Routine = {
  name: 'hypot',
  parameters: ['a', 'b'],
  write(scope, a, b) {
    // Scaling by a power of two is exact, and keeps the squares in range.
    const size = scope.let('size', add(abs(a), abs(b)));
    const [huge, tiny] = [scope.let('huge', lt(2 ** 50, size)), scope.let('tiny', lt(size, 2 ** -50))];
    const scale = scope.let('scale', select(huge, 2 ** -70, select(tiny, 2 ** 90, 1)));
    const u = scope.let('u', fence(scope, mul(a, scale)));
    const v = scope.let('v', fence(scope, mul(b, scale)));
    const root = call(sqrt, add(mul(u, u), mul(v, v)));
    const length = mul(root, select(huge, 2 ** 70, select(tiny, 2 ** -90, 1)));
    return select(or(isInfinite(a), isInfinite(b)), Infinity, length);
  },
  absorbs: ([a, b], [aIsNaN, bIsNaN]) =>
    or(and(isInfinite(a), op('not', aIsNaN)), and(isInfinite(b), op('not', bIsNaN))),
  passesNaN: true,
};

/** a − (high + low)·(a whole number near their quotient). All three factors have 12 bits, so it is exact. */
const subtractMultiple: Routine = {
  name: 'subtract_multiple',
  parameters: ['a', 'high', 'low'],
  write(scope, a, high, low) {
    const times = scope.let('times', highHalf(nearest(div(a, add(high, low)))));
    return sub(fence(scope, sub(a, mul(times, high))), mul(times, low));
  },
};

/** Each takes at least 11 bits off the quotient. */
const REMAINDER_ROUNDS = 4;

export const rem: Routine = {
  name: 'rem',
  parameters: ['a', 'b'],
  write(scope, a, b) {
    const [size, divisor] = [scope.let('size', abs(a)), scope.let('divisor', abs(b))];
    const high = scope.let('high', highHalf(divisor));
    const low = scope.let('low', fence(scope, sub(divisor, high)));
    let signed = size;
    for (let i = 0; i < REMAINDER_ROUNDS; i++) {
      signed = scope.let('reduced', fence(scope, call(subtractMultiple, signed, high, low)));
    }
    const rest = scope.let('rest', select(lt(signed, 0), add(signed, divisor), signed));
    const inRange = select(lt(rest, divisor), atLeast(scope, rest, 0), 0);
    return select(lt(size, divisor), a, flipSign(inRange, signBit(a)));
  },
  invalid: (a, b) => or(isInfinite(a), eq(b, 0)),
};

export const round: Routine = {
  name: 'round',
  parameters: ['x'],
  write(scope, x) {
    const below = scope.let('below', floor(x));
    const whole = select(op('le', 0.5, sub(x, below)), add(below, 1), below);
    return fromBits(op('bitOr', bits(whole), signBit(x)));
  },
  passesNaN: true,
};

export const sign: Routine = {
  name: 'sign',
  parameters: ['x'],
  write: (_, x) => select(lt(0, x), 1, select(lt(x, 0), -1, x)),
  passesNaN: true,
};

/** JavaScript's `| 0`. A shader's own conversion is right only within the range of an int. */
export const toInt: Routine = {
  name: 'toInt',
  parameters: ['x'],
  gives: 'int',
  write(scope, x) {
    if (!scope.onDevice) return op('toInt', x);
    const rest = scope.let('rest', sub(op('trunc', x), mul(op('trunc', mul(x, 2 ** -32)), 2 ** 32)));
    const shift = select(op('le', 2 ** 31, rest), -(2 ** 32), select(lt(rest, -(2 ** 31)), 2 ** 32, 0));
    return op('toInt', select(op('isFinite', x), add(fence(scope, rest), shift), 0));
  },
};

export const clz32: Routine = {
  name: 'clz32',
  parameters: ['n'],
  takes: 'int',
  gives: 'int',
  write(_, n) {
    // With the bit below the leading one cleared, rounding to a float can't raise the exponent.
    const sparse = op('bitAnd', n, op('bitXor', op('shiftRight', n, 1), -1));
    const zeros = sub(158, op('shiftRight', bits(op('toFloat', sparse)), 23));
    return select(lt(n, 0), 0, select(eq(n, 0), 32, zeros));
  },
};

const wholePowers = new Map<number, Routine>();

/** xⁿ for a whole n ≥ 2, by repeated squaring. */
export function wholePower(exponent: number): Routine {
  const routine = wholePowers.get(exponent) ?? {
    name: exponent === 2 ? 'square' : `power${exponent}`,
    parameters: ['x'],
    write(scope, x) {
      function raise(n: number): Expression {
        if (n === 1) return x;
        if (n % 2) return mul(raise(n - 1), x);
        const half = scope.let(`x${n / 2}`, raise(n / 2));
        return mul(half, half);
      }
      return raise(exponent);
    },
    passesNaN: true,
    reference: (x) => x ** exponent,
  };
  wholePowers.set(exponent, routine);
  return routine;
}

/** x ** 0.5, which is the square root except at −Infinity. */
export const halfPower: Routine = {
  name: 'half_power',
  parameters: ['x'],
  write: (_, x) => select(isInfinite(x), float(Infinity), call(sqrt, x)),
  invalid: (x) => and(lt(x, 0), op('isFinite', x)),
  passesNaN: true,
  reference: (x) => x ** 0.5,
};
