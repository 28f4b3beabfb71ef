/** What can be proved of the ranges of numbers, from the tests that guard them and the sums that make them. */
import type { Expression, Operation } from '../ir.js';
import { Context } from './context.js';
import { hull, isWithin, overlap, type Range } from './symbolic.js';

const DEEPEST_LOOK = 6;

export const argsOf = (node: Expression, operation: Operation): Expression[] | undefined =>
  node.kind === 'operation' && node.operation === operation ? node.args : undefined;

export function soleOrigin(context: Context, node: Expression): Expression | undefined {
  const origins = context.origins.get(node);
  return origins?.length === 1 && !origins[0].plus ? origins[0].value : undefined;
}

/** The range of the exact result, unless that could be −0 or not whole. */
export function exactRange(how: Operation, a: Range, b: Range): Range | undefined {
  if (how === 'add') return [a[0] + b[0], a[1] + b[1]];
  if (how === 'sub') return [a[0] - b[1], a[1] - b[0]];
  if (how === 'rem') return a[0] >= 0 && b[0] > 0 ? [0, Math.min(a[1], b[1] - 1)] : undefined;
  const hasZero = ([low, high]: Range): boolean => low <= 0 && high >= 0;
  if (how === 'div' || (hasZero(a) && b[0] < 0) || (hasZero(b) && a[0] < 0)) return undefined;
  const corners = a.flatMap((p) => b.map((q) => p * q));
  return [Math.min(...corners), Math.max(...corners)];
}

/** a − b where the variables cancel, as in (3i + 3) − 3i. */
export function constantGap(context: Context, a: Expression, b: Expression): number | undefined {
  const terms = new Map<Expression, number>();
  let gap = 0;
  const collect = (node: Expression, factor: number, depth: number): void => {
    if (node.kind === 'constant') return void (gap += factor * node.value);
    if (depth < DEEPEST_LOOK) {
      const origin = soleOrigin(context, node);
      if (origin) return collect(origin, factor, depth + 1);
      const sum = argsOf(node, 'add') ?? argsOf(node, 'sub');
      if (sum) {
        collect(sum[0], factor, depth + 1);
        return collect(sum[1], argsOf(node, 'add') ? factor : -factor, depth + 1);
      }
      const [p, q] = argsOf(node, 'mul') ?? [];
      if (p?.kind === 'constant') return collect(q, factor * p.value, depth + 1);
      if (q?.kind === 'constant') return collect(p, factor * q.value, depth + 1);
    }
    terms.set(node, (terms.get(node) ?? 0) + factor);
  };
  collect(a, 1, 0);
  collect(b, -1, 0);
  return [...terms.values()].every((factor) => factor === 0) ? gap : undefined;
}

/** Narrows the ranges of int variables, for the rest of the region, given that `test` is `outcome`. */
export function assume(context: Context, test: Expression, outcome: boolean, depth = 0): void {
  if (depth > DEEPEST_LOOK) return;
  const implied = soleOrigin(context, test) ?? (outcome ? context.implications.get(test) : undefined);
  if (implied) return assume(context, implied, outcome, depth + 1);
  if (test.kind !== 'operation') return;
  const { operation, args } = test;
  if (operation === 'not') return assume(context, args[0], !outcome, depth + 1);
  if (operation === (outcome ? 'and' : 'or'))
    return args.forEach((arg) => assume(context, arg, outcome, depth + 1));
  if (args[0].type === 'float' && outcome && (operation === 'lt' || operation === 'le'))
    assumeOrder(context, args[0], args[1]);
  if (args[0].type !== 'int') return;
  const [a, b] = outcome ? args : [args[1], args[0]];
  const [aRange, bRange] = [context.rangeOf(a), context.rangeOf(b)];
  if (operation === 'lt' || operation === 'le') {
    const gap = Number((operation === 'lt') === outcome);
    confine(context, a, [-Infinity, bRange[1] - gap]);
    confine(context, b, [aRange[0] + gap, Infinity]);
  } else {
    const without = ([low, high]: Range, [value, end]: Range): Range =>
      value === end ? [low + Number(low === value), high - Number(high === value)] : [low, high];
    const isEqual = (operation === 'eq') === outcome;
    confine(context, a, isEqual ? bRange : without(aRange, bRange));
    confine(context, b, isEqual ? aRange : without(bRange, aRange));
  }
}

function assumeOrder(context: Context, lesser: Expression, greater: Expression): void {
  if (!context.floatFacts) return;
  const [low, high] = [floatRangeOf(context, lesser)[0], floatRangeOf(context, greater)[1]];
  context.floatFacts = new Map(context.floatFacts).set(lesser, [low, high]).set(greater, [low, high]);
}

/** Follows a float through negation, sums and copies only: enough for `f(1 - z)` under `z < 0.5`. */
function floatRangeOf(context: Context, node: Expression, depth = 0): Range {
  if (node.kind === 'constant') return [node.value, node.value];
  const known = context.floatFacts!.get(node);
  if (known || depth > DEEPEST_LOOK) return known ?? [-Infinity, Infinity];
  const rangeOf = (part: Expression): Range => floatRangeOf(context, part, depth + 1);
  const [origin, negated, sum] = [
    soleOrigin(context, node),
    argsOf(node, 'neg'),
    argsOf(node, 'add') ?? argsOf(node, 'sub'),
  ];
  if (negated) return exactRange('sub', [0, 0], rangeOf(negated[0]))!;
  if (sum) return exactRange(argsOf(node, 'add') ? 'add' : 'sub', rangeOf(sum[0]), rangeOf(sum[1]))!;
  return origin ? rangeOf(origin) : [-Infinity, Infinity];
}

export function isRuledOut(context: Context, how: 'lt' | 'le', a: Expression, b: Expression): boolean {
  const [least, most] = [floatRangeOf(context, a)[0], floatRangeOf(context, b)[1]];
  return how === 'lt' ? least >= most : least > most;
}

function confine(context: Context, node: Expression, [low, high]: Range): void {
  const [term, shift] = argsOf(node, 'add') ?? argsOf(node, 'sub') ?? [];
  if (shift?.kind === 'constant') {
    const by = argsOf(node, 'add') ? shift.value : -shift.value;
    return confine(context, term, [low - by, high - by]);
  }
  if (node.kind !== 'variable') return;
  const known = context.rangeOf(node);
  const range = overlap(known, [low, high]);
  if (range[0] <= range[1] && !isWithin(known, range))
    context.facts = new Map(context.facts).set(node, range);
}

/** The range of `node` − `base`, when `node` comes from `base` by additions alone. */
export function driftOf(context: Context, node: Expression, base: Expression): Range | undefined {
  const seen = new Map<Expression, Range | undefined>();
  const isBounded = (term: Expression): boolean => term.type === 'int' || term.kind === 'constant';
  const shifted = (from: Expression, how: 'add' | 'sub', by: Range): Range | undefined => {
    const drift = visit(from);
    return drift && exactRange(how, drift, by);
  };
  const either = (drifts: (Range | undefined)[]): Range | undefined =>
    drifts.reduce((a, b) => a && b && hull(a, b), drifts[0]);
  function find(at: Expression): Range | undefined {
    if (at === base) return [0, 0];
    if (at.kind === 'constant' && base.kind === 'constant')
      return [at.value - base.value, at.value - base.value];
    if (at.kind === 'select') return either([visit(at.whenTrue), visit(at.whenFalse)]);
    if (at.kind === 'operation' && (at.operation === 'add' || at.operation === 'sub')) {
      const [a, b] = at.args;
      const drift = isBounded(b) ? shifted(a, at.operation, context.rangeOf(b)) : undefined;
      return (
        drift ?? (at.operation === 'add' && isBounded(a) ? shifted(b, 'add', context.rangeOf(a)) : undefined)
      );
    }
    return either(
      (context.origins.get(at) ?? []).map(({ value, plus }) => shifted(value, 'add', plus ?? [0, 0])),
    );
  }
  function visit(at: Expression): Range | undefined {
    if (!seen.has(at)) seen.set(at, find(at));
    return seen.get(at);
  }
  return visit(node);
}
