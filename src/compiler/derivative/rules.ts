/** The derivative of each operation, as IR. Every mode reads this one table. */
import { type Builder, float, op, type Operand, select } from '../build.js';
import type { Expression, MathOperation, Operation } from '../ir.js';

/** The partial derivatives, one an argument, given the arguments `a` and `b` and the result `y`. */
type Partials = (values: { a: Expression; b: Expression; y: Expression }) => Operand[];

/** Operations that are constant between their jumps have no entry. */
type Flat = 'sign' | 'floor' | 'ceil' | 'round' | 'trunc';
type Sloped = Exclude<MathOperation, Flat> | 'add' | 'sub' | 'mul' | 'div' | 'rem' | 'neg';

export const times = (a: Operand, b: Operand): Expression => op('mul', a, b);
export const over = (a: Operand, b: Operand): Expression => op('div', a, b);
export const square = (a: Expression): Expression => times(a, a);
export const isZero = (a: Expression): Expression => op('eq', a, 0);
/** 1 − a², without the cancellation near ±1. */
export const oneLessSquare = (a: Expression): Expression => times(op('sub', 1, a), op('add', 1, a));

function powerSlope(a: Expression, b: Expression): Operand {
  const general = (lower: Operand): Expression => times(b, op('pow', a, lower));
  if (b.kind !== 'constant') return select(op('and', isZero(a), isZero(b)), 0, general(op('sub', b, 1)));
  if (b.value === 0 || b.value === 1) return b;
  return b.value === 2 ? times(2, a) : general(b.value - 1);
}

const firstIf = (test: Expression): Operand[] => [select(test, 1, 0), select(test, 0, 1)];

const PARTIALS: Record<Sloped, Partials> = {
  add: () => [1, 1],
  sub: () => [1, -1],
  neg: () => [-1],
  mul: ({ a, b }) => [b, a],
  div: ({ b, y }) => [over(1, b), op('neg', over(y, b))],
  rem: ({ a, b, y }) => [1, op('round', over(op('sub', y, a), b))],
  fround: () => [1],
  abs: ({ a }) => [op('sign', a)],
  min: ({ a, b }) => firstIf(op('le', a, b)),
  max: ({ a, b }) => firstIf(op('le', b, a)),
  sqrt: ({ y }) => [over(0.5, y)],
  cbrt: ({ y }) => [over(1 / 3, square(y))],
  hypot: ({ a, b, y }) => [a, b].map((side) => select(isZero(y), 0, over(side, y))),
  pow: ({ a, b, y }) => [powerSlope(a, b), select(isZero(y), 0, times(y, op('log', a)))],
  exp: ({ y }) => [y],
  expm1: ({ a }) => [op('exp', a)],
  log: ({ a }) => [over(1, a)],
  log1p: ({ a }) => [over(1, op('add', 1, a))],
  log2: ({ a }) => [over(Math.LOG2E, a)],
  log10: ({ a }) => [over(Math.LOG10E, a)],
  sin: ({ a }) => [op('cos', a)],
  cos: ({ a }) => [op('neg', op('sin', a))],
  tan: ({ y }) => [op('add', 1, square(y))],
  asin: ({ a }) => [over(1, op('sqrt', oneLessSquare(a)))],
  acos: ({ a }) => [over(-1, op('sqrt', oneLessSquare(a)))],
  atan: ({ a }) => [over(1, op('add', 1, square(a)))],
  atan2: ({ a, b }) => [b, op('neg', a)].map((side) => over(side, op('add', square(a), square(b)))),
  sinh: ({ a }) => [op('cosh', a)],
  cosh: ({ a }) => [op('sinh', a)],
  tanh: ({ a }) => [square(over(1, op('cosh', a)))],
  asinh: ({ a }) => [over(1, op('hypot', 1, a))],
  acosh: ({ a }) => [over(1, op('sqrt', op('neg', oneLessSquare(a))))],
  atanh: ({ a }) => [over(1, oneLessSquare(a))],
};

export const hasSlope = (operation: Operation): boolean => operation in PARTIALS;

export function partialsOf(operation: Operation, [a, b]: Expression[], y: Expression): Expression[] {
  return PARTIALS[operation as Sloped]({ a, b, y }).map((slope) =>
    typeof slope === 'number' ? float(slope) : slope,
  );
}

/** `value` in a form that costs nothing to read twice. */
export function settle(builder: Builder, value: Expression): Expression {
  return value.kind === 'constant' || value.kind === 'variable' ? value : builder.define(value);
}

/**
 * A link of the chain rule. Zero times anything is zero here, so that a branch not taken or an output of
 * no weight cannot turn a derivative into NaN. The test is on the product, and not on a factor, since a
 * factor that is zero may still have a slope that a second derivative needs.
 */
export function chain(builder: Builder, partial: Expression, change: Expression): Expression {
  if (partial.kind === 'constant' && Number.isFinite(partial.value)) {
    if (partial.value === 0) return partial;
    return partial.value === 1 ? change : times(partial, change);
  }
  const [a, b] = [settle(builder, partial), settle(builder, change)];
  const product = builder.define(times(a, b));
  return select(op('isNaN', product), select(op('or', isZero(a), isZero(b)), 0, product), product);
}

export function total(terms: Expression[]): Expression {
  if (terms.length <= 1) return terms[0] ?? float(0);
  const half = terms.length >> 1;
  return op('add', total(terms.slice(0, half)), total(terms.slice(half)));
}
