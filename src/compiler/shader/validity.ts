/**
 * Shaders give NaN no defined behaviour, so this pass carries it beside the value, as a bool. Only what may
 * be NaN gets one. Where the bool is true the value is arbitrary, and nothing depends on it.
 */
import { bool, Builder, float, op, select, type Variable } from '../build.js';
import type { Expression, Operation, Program } from '../ir.js';
import { lowerStatements, once, type Write } from '../single/lower.js';
import { bits, eq, fromBits, isCall, isInfinite, neg } from '../single/routine.js';
import { fold } from '../single/simplify.js';
import { childrenOf, mapChildren, rewriteExpression } from '../walk.js';
import { findKinds, NAN } from './kinds.js';

interface Checked {
  value: Expression;
  isNaN: Expression;
}

const NEVER = bool(false);
const isNever = (test: Expression): boolean => test.kind === 'constant' && !test.value;
const and = (a: Expression, b: Expression): Expression => fold(op('and', a, b));
const or = (a: Expression, b: Expression): Expression => fold(op('or', a, b));
const not = (a: Expression): Expression => fold(op('not', a));
const plain = (value: Expression): Checked => ({ value, isNaN: NEVER });

/** Room is scarce, so an array that may hold NaN holds bits, with these for NaN, and needs no second array. */
const NAN_BITS = 0x7fc00000;

/** Tint and naga parse by recursion, to a limit. */
const DEEPEST_EXPRESSION = 24;

/** When a primitive makes NaN from numbers. */
const INVALID: Partial<Record<Operation, (a: Expression, b: Expression) => Expression>> = {
  add: (a, b) => and(isInfinite(a), eq(a, neg(b))),
  sub: (a, b) => and(isInfinite(a), eq(a, b)),
  mul: (a, b) => or(and(isInfinite(a), eq(b, 0)), and(eq(a, 0), isInfinite(b))),
};

function reads(node: Expression, id: number): boolean {
  return node.kind === 'variable' ? node.id === id : childrenOf(node).some((child) => reads(child, id));
}

/** Takes a simplified program. In the result an output that is not finite is +Infinity. */
export function carryValidity(program: Program): Program {
  const kinds = findKinds(program);
  const isPacked = (array: number): boolean => (kinds.arrays[array] & NAN) !== 0;
  const builder = new Builder({
    variables: program.variables,
    arrays: program.arrays.map((array, id) => (isPacked(id) ? { ...array, type: 'int' } : array)),
  });
  const shadows = program.variables.map(({ name = 'value' }, id) =>
    kinds.variables[id] & NAN ? builder.declare('bool', `${name}IsNaN`) : undefined,
  );
  const keep = (value: Expression): Expression => once(builder, value);

  const depths = new Map<Expression, number>();
  function depthOf(node: Expression): number {
    if (!depths.has(node)) depths.set(node, 1 + Math.max(0, ...childrenOf(node).map(depthOf)));
    return depths.get(node)!;
  }
  const shallow = (node: Expression): Expression => (depthOf(node) > DEEPEST_EXPRESSION ? keep(node) : node);

  function operation(node: Expression & { kind: 'operation' }): Checked {
    const operands = node.args.map(check);
    let args = operands.map(({ value }) => value);
    let nans = operands.map(({ isNaN }) => isNaN);
    const routine = isCall(node) ? node.routine : undefined;
    const invalid =
      node.type === 'float' && kinds.makesNaN(node) && (routine?.invalid ?? INVALID[node.operation]);
    const absorbs = !nans.every(isNever) && routine?.absorbs;
    if (invalid || absorbs) args = args.map(keep);
    if (absorbs) nans = nans.map(keep);

    const value = { ...node, args };
    const isNaN = nans.reduce(or);
    if (node.type === 'float') {
      const inherited = absorbs ? and(isNaN, not(absorbs(args, nans))) : isNaN;
      const made = invalid ? invalid(args[0], args[1]) : NEVER;
      return { value, isNaN: or(inherited, absorbs ? and(made, not(isNaN)) : made) };
    }
    if (node.operation === 'isNaN') return plain(isNaN);
    if (node.operation === 'ne') return plain(or(value, isNaN));
    return plain(node.type === 'bool' ? and(value, not(isNaN)) : select(isNaN, 0, value));
  }

  function choice(node: Expression & { kind: 'select' }): Checked {
    const [condition, a, b] = [expression(node.test), check(node.whenTrue), check(node.whenFalse)];
    if (isNever(a.isNaN) && isNever(b.isNaN)) return plain(select(condition, a.value, b.value));
    const test = keep(condition);
    return { value: select(test, a.value, b.value), isNaN: fold(select(test, a.isNaN, b.isNaN)) };
  }

  function checkNode(node: Expression): Checked {
    if (node.kind === 'operation') return operation(node);
    if (node.kind === 'select') return choice(node);
    if (!(kinds.of(node) & NAN)) return plain(mapChildren(node, expression));
    if (node.kind === 'constant') return { value: float(0), isNaN: bool(true) };
    if (node.kind === 'variable') return { value: node, isNaN: shadows[node.id]! };
    const index = expression(node.index);
    if (node.kind === 'element') {
      const packed = keep(builder.element(node.array, index));
      return { value: fromBits(packed), isNaN: eq(packed, NAN_BITS) };
    }
    const value = keep({ ...node, index });
    return { value, isNaN: op('isNaN', value) };
  }

  function check(node: Expression): Checked {
    const { value, isNaN } = checkNode(node);
    return { value: shallow(fold(value)), isNaN: shallow(isNaN) };
  }

  function expression(node: Expression): Expression {
    return check(node).value;
  }

  function assign(node: Write & { kind: 'assign' }, { value, isNaN }: Checked, shadow?: Variable): void {
    // The test may read the old value, and the value the old test.
    const settled = shadow && reads(value, shadow.id) ? keep(value) : value;
    if (shadow) builder.assign(shadow, isNaN);
    builder.body.push({ ...node, value: settled });
  }

  function write(node: Write): void {
    const checked = check(node.value);
    if (node.kind === 'assign') return assign(node, checked, shadows[node.id]);
    const { value, isNaN } = checked;
    const stored = isPacked(node.array) ? select(isNaN, NAN_BITS, bits(value)) : value;
    builder.store(node.array, expression(node.index), stored);
  }

  function output(node: Expression): Expression {
    const checked = check(node);
    const value = keep(checked.value);
    // The bits are tested as well, for an overflow that only f32 has.
    return rewriteExpression(select(and(op('isFinite', value), not(checked.isNaN)), value, Infinity), fold);
  }

  lowerStatements(program.body, { builder, expression, write });
  const outputs = program.outputs.map(output);
  const fault = program.fault && expression(program.fault);
  return {
    ...program,
    variables: builder.variables,
    arrays: builder.arrays,
    body: builder.body,
    outputs,
    fault,
  };
}
