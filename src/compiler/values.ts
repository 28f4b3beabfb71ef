/** What each operation means, in JavaScript's own arithmetic. Bools are 0 and 1. */
import type { MathOperation, Operation, Type } from './ir.js';

type Apply = (a: number, b: number) => number;

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

const VALUES: Record<Exclude<Operation, MathOperation>, Apply> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  rem: (a, b) => a % b,
  neg: (a) => -a,
  lt: (a, b) => Number(a < b),
  le: (a, b) => Number(a <= b),
  eq: (a, b) => Number(a === b),
  ne: (a, b) => Number(a !== b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  not: (a) => a ^ 1,
  isNaN: (a) => Number(Number.isNaN(a)),
  isFinite: (a) => Number(Number.isFinite(a)),
  bitAnd: (a, b) => a & b,
  bitOr: (a, b) => a | b,
  bitXor: (a, b) => a ^ b,
  shiftLeft: (a, b) => a << b,
  shiftRight: (a, b) => a >> b,
  shiftRightZero: (a, b) => (a >>> b) | 0,
  clz32: Math.clz32,
  toFloat: (a) => a,
  toInt: (a) => a | 0,
  floatBits: (a) => ((single[0] = a), singleBits[0]),
  bitsFloat: (a) => ((singleBits[0] = a), single[0]),
};

/** The function behind an operation whose result has type `type`. A unary one ignores `b`. */
export function valueOf(operation: Operation, type: Type): Apply {
  const apply: Apply = VALUES[operation as keyof typeof VALUES] ?? Math[operation as MathOperation];
  if (type !== 'int') return apply;
  return operation === 'mul' ? Math.imul : (a, b) => apply(a, b) | 0;
}
