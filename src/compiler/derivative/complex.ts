/**
 * The complex step: f′(x) = Im f(x + ih) / h. The imaginary parts come from each function's continuation to
 * complex numbers and not from the table of derivatives, so each mode checks the other. A real part differs
 * from the real function by O(h²), far below its last bit, so the real function stands for it; that also keeps
 * every branch and every domain as it is in JavaScript.
 */
import { float, op, select } from '../build.js';
import type { Expression, Operation } from '../ir.js';
import { type Arithmetic, dualNumbers } from './forward.js';
import { chain, isZero, oneLessSquare, over, square, times } from './rules.js';

/** A power of two, so dividing by it is exact; about 5e-91. */
export const IMAGINARY_STEP = 2 ** -300;

/** The argument of a + ib, measured from the nearer half of the real axis. */
const angle = (a: Expression, b: Expression): Expression => op('atan', over(b, a));

/** Im f(a + ib), where y = f(a). */
const IMAGINARY: Partial<Record<Operation, (a: Expression, b: Expression, y: Expression) => Expression>> = {
  sqrt: (a, b, y) => times(y, op('sin', over(angle(a, b), 2))),
  cbrt: (a, b, y) => times(y, op('sin', over(angle(a, b), 3))),
  exp: (_, b, y) => times(y, op('sin', b)),
  expm1: (a, b) => times(op('exp', a), op('sin', b)),
  log: angle,
  log1p: (a, b) => angle(op('add', 1, a), b),
  log2: (a, b) => over(angle(a, b), Math.LN2),
  log10: (a, b) => over(angle(a, b), Math.LN10),
  sin: (a, b) => times(op('cos', a), op('sinh', b)),
  cos: (a, b) => op('neg', times(op('sin', a), op('sinh', b))),
  tan: (a, b) =>
    over(times(op('sinh', b), op('cosh', b)), op('add', square(op('cos', a)), square(op('sinh', b)))),
  asin: (a, b) => op('asinh', over(b, op('sqrt', oneLessSquare(a)))),
  acos: (a, b) => op('neg', op('asinh', over(b, op('sqrt', oneLessSquare(a))))),
  atan: (a, b) => over(op('log1p', over(times(4, b), op('add', square(a), square(op('sub', 1, b))))), 4),
  sinh: (a, b) => times(op('cosh', a), op('sin', b)),
  cosh: (a, b) => times(op('sinh', a), op('sin', b)),
  tanh: (a, b) =>
    over(times(op('sin', b), op('cos', b)), op('add', square(op('sinh', a)), square(op('cos', b)))),
  asinh: (_, b, y) => op('asin', over(b, op('cosh', y))),
  acosh: (_, b, y) => op('asin', over(b, op('sinh', y))),
  atanh: (a, b) => over(angle(oneLessSquare(a), times(2, b)), 2),
};

/** These have a branch point at zero, where no step is small. */
const ROOTS: readonly Operation[] = ['sqrt', 'cbrt', 'pow', 'log', 'log2', 'log10'];

/**
 * For the four rules of arithmetic the imaginary part is that of dual numbers. Functions with no continuation,
 * such as `abs` and `max`, take it from there too.
 */
export const complexNumbers: Arithmetic = (builder, operation, args, y, seconds) => {
  const firstOrder = (): Expression => dualNumbers(builder, operation, args, y, seconds);
  const [a, c] = args;
  const [b = float(0), d = float(0)] = seconds;
  let imaginary = IMAGINARY[operation]?.(a, b, y);
  if (imaginary) {
    imaginary = select(isZero(b), 0, imaginary);
  } else if (operation === 'pow') {
    // (a + ib)^(c + id) = exp((c + id)·log(a + ib)).
    const turn = op('add', times(c, angle(a, b)), chain(builder, op('log', a), d));
    imaginary = chain(builder, y, op('sin', turn));
  } else {
    return firstOrder();
  }
  return ROOTS.includes(operation) ? select(isZero(a), firstOrder(), imaginary) : imaginary;
};
