/** The words that kernels are written in. */
import { op, type Operand } from '../../compiler/build.js';
import type { Expression, Operation } from '../../compiler/ir.js';

export { bool, float, int, op, select } from '../../compiler/build.js';
export { abs, add, and, div, eq, floor, lt, mul, neg, or, sub } from '../../compiler/single/routine.js';

const applying =
  (operation: Operation) =>
  (...operands: Operand[]): Expression =>
    op(operation, ...operands);

export const [le, ne, not, min, max, rem, exp, log, toFloat, toInt] = (
  ['le', 'ne', 'not', 'min', 'max', 'rem', 'exp', 'log', 'toFloat', 'toInt'] as const
).map(applying);
