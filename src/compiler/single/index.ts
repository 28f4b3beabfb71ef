/** The f32 form of every operation, for targets that follow IEEE 754. Shaders print the same routines. */
import { bool, Builder, op, select } from '../build.js';
import type { Expression, Program } from '../ir.js';
import { mapChildren, rewriteProgram } from '../walk.js';
import { divide, sqrt, toInt } from './arithmetic.js';
import { lowerExpressions, once } from './lower.js';
import { isCall, or, type Call, type Scope } from './routine.js';
import { fold, roundConstant, simplify } from './simplify.js';

/** Only a GPU needs more than one operation for these. */
const PRIMITIVE_HERE = new Set([divide, sqrt, toInt]);

/**
 * Writes the routines out in place. What remains: add, sub, mul, div, neg, abs, min, max, floor, ceil, trunc,
 * sqrt, comparisons, logic, select, isNaN, isFinite, int arithmetic (rem included), bit operations but clz32,
 * toFloat, floatBits, bitsFloat, toInt, which must wrap as `| 0` does, and whatever `nearest` writes.
 */
export function expandRoutines(source: Program, nearest?: Scope['nearest']): Program {
  const program = simplify(source);
  const builder = new Builder(program);
  const scope: Scope = { onDevice: false, nearest, let: (name, value) => once(builder, inline(value), name) };

  function body({ routine }: Call, args: Expression[]): Expression {
    return inline(routine.write(scope, ...args));
  }

  function argumentsOf({ routine, args }: Call): Expression[] {
    if (PRIMITIVE_HERE.has(routine)) return args;
    return args.map((arg, i) => once(builder, arg, routine.parameters[i]));
  }

  /** Routines use one another only where NaN is already provided for. */
  function inline(original: Expression): Expression {
    const node = fold(mapChildren(original, inline));
    return isCall(node) ? body(node, argumentsOf(node)) : node;
  }

  function expression(original: Expression): Expression {
    const node = mapChildren(original, expression);
    if (!isCall(node)) return node;
    const { routine } = node;
    const args = argumentsOf(node);
    const value = body(node, args);
    if (routine.passesNaN || node.type !== 'float') return value;
    const nans = args.map((arg) => op('isNaN', arg));
    const isNaN = nans.reduce(or, routine.invalid?.(...args) ?? bool(false));
    const absorbed = routine.absorbs?.(args, nans) ?? bool(false);
    return inline(select(op('and', isNaN, op('not', absorbed)), NaN, value));
  }

  return rewriteProgram(lowerExpressions(program, builder, expression), roundConstant);
}
