/** A rough price for one evaluation, to size GPU submissions and to choose a back end. */
import type { Expression, Operation, Program, Statement } from './ir.js';
import { valueOf } from './values.js';
import { childrenOf } from './walk.js';

/** About the number of primitives in each f32 routine; any other operation counts 1. */
// prettier-ignore
const PRICES: Partial<Record<Operation, number>> = {
  div: 4, sqrt: 4, sign: 4, round: 8, toInt: 12, clz32: 10, hypot: 25, rem: 50,
  sin: 20, cos: 20, tan: 35, asin: 30, acos: 30, atan: 30, atan2: 45,
  exp: 30, expm1: 45, log: 35, log2: 35, log10: 35, log1p: 60, pow: 110, cbrt: 80,
  sinh: 45, cosh: 35, tanh: 50, asinh: 80, acosh: 80, atanh: 70,
};

/** Rounds supposed of a loop whose length depends on the point or on data. */
const GUESSED_ROUNDS = 50;

function priceOf(node: Expression): number {
  if (node.kind === 'constant' || node.kind === 'variable') return 0;
  const operands = childrenOf(node).reduce((sum, child) => sum + priceOf(child), 0);
  if (node.kind !== 'operation') return operands + 1;
  const [a, b] = node.args;
  const isSmallPower = node.operation === 'pow' && b.kind === 'constant' && Number.isInteger(2 * b.value);
  const isCheap = isSmallPower || (node.operation === 'rem' && a.type === 'int');
  return operands + (isCheap ? 4 : (PRICES[node.operation] ?? 1));
}

/** The count of simple operations, at least 1. Both sides of an `if` count, as they do for lanes in step. */
export function estimateCost(program: Program): number {
  /** For each variable that has one: its value, or for a counter the middle of its range. */
  const typical = new Map<number, number>();

  /** NaN when it can't be told. */
  function typicalOf(node: Expression): number {
    if (node.kind === 'constant') return node.value;
    if (node.kind === 'variable') return typical.get(node.id) ?? NaN;
    if (node.kind === 'select') return Math.max(typicalOf(node.whenTrue), typicalOf(node.whenFalse));
    if (node.kind !== 'operation') return NaN;
    const values = node.args.map(typicalOf);
    if (!values.some(Number.isNaN)) return valueOf(node.operation, 'float')(values[0], values[1]);
    // A limit on an unknown length is the best guide to it.
    return node.operation === 'min' ? (values.find((value) => value < 1e4) ?? NaN) : NaN;
  }

  function costOf(node: Statement): number {
    switch (node.kind) {
      case 'assign': {
        const value = typicalOf(node.value);
        typical.set(node.id, typical.has(node.id) && typical.get(node.id) !== value ? NaN : value);
        return priceOf(node.value);
      }
      case 'store':
        return 1 + priceOf(node.index) + priceOf(node.value);
      case 'if':
        return 1 + priceOf(node.test) + total(node.whenTrue) + total(node.whenFalse);
      case 'while':
        return GUESSED_ROUNDS * (1 + priceOf(node.test) + total(node.body));
      case 'for': {
        const [from, to] = [typicalOf(node.from), typicalOf(node.to)];
        const rounds = Number.isFinite(to - from) ? Math.max(to - from, 0) : GUESSED_ROUNDS;
        typical.set(node.counter, (from + to - 1) / 2);
        return rounds * (2 + (node.test ? priceOf(node.test) : 0) + total(node.body));
      }
    }
  }

  function total(statements: Statement[]): number {
    return statements.reduce((sum, statement) => sum + costOf(statement), 0);
  }

  return program.outputs.reduce((sum, output) => sum + priceOf(output), 1 + total(program.body));
}
