/** Proven bounds on the number of rounds of each loop. */
import type { Expression, Program, Statement } from '../ir.js';
import { placesWritten } from './flow.js';

type Range = readonly [low: number, high: number];

const ANY: Range = [-Infinity, Infinity];
const LARGEST_INT = 2 ** 31 - 1;

const hull = (...values: number[]): Range =>
  values.some(Number.isNaN) ? ANY : [Math.min(...values), Math.max(...values)];

function rangeOfOperation(operation: string, [a, b]: Range[]): Range {
  switch (operation) {
    case 'add':
      return hull(a[0] + b[0], a[1] + b[1]);
    case 'sub':
      return hull(a[0] - b[1], a[1] - b[0]);
    case 'mul':
      return hull(...a.flatMap((factor) => [factor * b[0], factor * b[1]]));
    case 'neg':
      return [-a[1], -a[0]];
    case 'min':
    case 'max':
      return [Math[operation](a[0], b[0]), Math[operation](a[1], b[1])];
    case 'div':
      return [0, Math.floor(a[1] / Math.max(b[0], 1))];
    case 'rem':
      return [0, b[1] - 1];
    default:
      return ANY;
  }
}

/** Infinity for a loop that has no such bound. */
export function mostRounds(program: Program): Map<Statement, number> {
  const rounds = new Map<Statement, number>();

  /** The lengths of ragged lists are looked up in the data. */
  function rangeOfData([low, high]: Range): Range {
    const values = program.sharedData.subarray(Math.max(low, 0), Math.max(high + 1, 0));
    return values.reduce<Range>((range, value) => hull(...range, value | 0), [0, 0]);
  }

  function rangeOf(node: Expression, known: Map<number, Range>): Range {
    if (node.type !== 'int') return ANY;
    if (node.kind === 'constant') return [node.value, node.value];
    if (node.kind === 'variable') return known.get(node.id) ?? ANY;
    if (node.kind === 'select')
      return hull(...rangeOf(node.whenTrue, known), ...rangeOf(node.whenFalse, known));
    if (node.kind !== 'operation') return ANY;
    const [first] = node.args;
    if (node.operation === 'toInt' && first.kind === 'data' && first.scope === 'shared')
      return rangeOfData(rangeOf(first.index, known));
    const range = rangeOfOperation(
      node.operation,
      node.args.map((arg) => rangeOf(arg, known)),
    );
    // Ints wrap, which only sums and products can make them do.
    const mayWrap = ['add', 'sub', 'mul', 'neg'].includes(node.operation);
    return mayWrap && Math.max(-range[0], range[1]) > LARGEST_INT ? ANY : range;
  }

  function visit(block: Statement[], known: Map<number, Range>): void {
    for (const node of block) {
      if (node.kind === 'assign') {
        if (node.value.type === 'int') known.set(node.id, rangeOf(node.value, known));
      } else if (node.kind === 'if') {
        const other = new Map(known);
        visit(node.whenTrue, known);
        visit(node.whenFalse, other);
        for (const [id, range] of known) known.set(id, hull(...range, ...(other.get(id) ?? ANY)));
      } else if (node.kind !== 'store') {
        const [low, high] =
          node.kind === 'for' ? [rangeOf(node.from, known)[0], rangeOf(node.to, known)[1]] : ANY;
        rounds.set(node, Math.max(high - low, 0));
        for (const place of placesWritten([node])) known.delete(place);
        const inner = new Map(known);
        if (node.kind === 'for') inner.set(node.counter, [low, Math.max(low, high - 1)]);
        visit(node.body, inner);
      }
    }
  }

  visit(program.body, new Map());
  return rounds;
}
