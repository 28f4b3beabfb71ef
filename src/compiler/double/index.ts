/** `Math` in f64 as plain arithmetic, which lanes can do together. */
import { Builder, op } from '../build.js';
import type { Expression, Operation, Program } from '../ir.js';
import { sign } from '../single/arithmetic.js';
import { lowerExpressions } from '../single/lower.js';
import { fold } from '../single/simplify.js';
import { mapChildren } from '../walk.js';
import { hypot, rem, round } from './arithmetic.js';
import { folded } from './bits.js';
// prettier-ignore
import { acosh, asinh, atanh, cosh, exp, expm1, log, log10, log1p, log2, sinh, tanh } from './exponential.js';
import { cbrt, pow } from './power.js';
import { DoubleScope, type Routine } from './routine.js';
import { acos, asin, atan, atan2, cos, cosOfTurns, sin, sinOfTurns, tan } from './trigonometry.js';

// prettier-ignore
const ROUTINES: Partial<Record<Operation, Routine>> = {
  rem, round, hypot, exp, expm1, log, log1p, log2, log10, pow, cbrt,
  sin, cos, tan, asin, acos, atan, atan2, sinh, cosh, tanh, asinh, acosh, atanh, sign: sign.write,
};

const isPowerOfTwo = (value: number): boolean =>
  Math.abs(value) === 2 ** Math.round(Math.log2(Math.abs(value)));
/** Both it and its reciprocal scale a number exactly. */
const isExactFactor = (value: number): boolean =>
  isPowerOfTwo(value) && Math.abs(Math.log2(Math.abs(value))) < 1000;

/** The angle in turns, if it is x times π, 2π or the like. Any other factor is rounded as JavaScript rounds it. */
function inTurns(angle: Expression): Expression | undefined {
  if (angle.kind !== 'operation' || angle.operation !== 'mul') return undefined;
  const [factor, rest] = angle.args[0].kind === 'constant' ? angle.args : angle.args.toReversed();
  const turns = factor.kind === 'constant' ? factor.value / (2 * Math.PI) : NaN;
  return !isExactFactor(turns) ? undefined : turns === 1 ? rest : op('mul', rest, turns);
}

/**
 * Writes the routines out in place. What remains: add, sub, mul, div, neg, abs, min, max, floor, ceil, trunc,
 * sqrt, fround, comparisons, logic, select, isNaN, isFinite, conversions, all on ints, and what is in bits.ts.
 * With `hasMath`, sines and cosines of very large angles remain too.
 */
export function expandDoubleRoutines(program: Program, hasMath = false): Program {
  const builder = new Builder(program);
  const scope = new DoubleScope(builder, hasMath);
  const apply = (routine: Routine, args: Expression[]): Expression =>
    folded(routine(scope, ...args.map((arg) => scope.let('argument', arg))));

  function expression(original: Expression): Expression {
    const node = fold(mapChildren(original, expression));
    if (node.kind !== 'operation' || node.args[0].type !== 'float') return node;
    const { operation, args } = node;
    const [a, b] = args;
    if (operation === 'div' && b.kind === 'constant' && isExactFactor(b.value))
      return op('mul', a, 1 / b.value);
    const turns = (operation === 'sin' || operation === 'cos') && inTurns(a);
    if (turns) return apply(operation === 'sin' ? sinOfTurns : cosOfTurns, [turns]);
    const routine = ROUTINES[operation];
    return routine ? apply(routine, args) : node;
  }

  return lowerExpressions(program, builder, expression);
}
