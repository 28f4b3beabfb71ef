/** Branches: both sides are lowered, and whatever they leave different is merged. */
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { childrenOf } from '../walk.js';
import type { Context } from './context.js';
import { choose, compare, narrowed, not, or, ranged } from './numbers.js';
import { assume } from './ranges.js';
import { emptyShape, filler, join, partsOf, split, widen } from './shapes.js';
import { RUNNING, UNSET, isSame, isScalar, optionsOf } from './symbolic.js';
import type { Cell, Range, Single, Value } from './symbolic.js';

/** Whether an expression keeps the IR's promises even where the test that guards it fails. */
function isTotal(node: Expression): boolean {
  if ('index' in node) return node.index.kind === 'constant';
  const divides = node.kind === 'operation' && node.type === 'int' && ['div', 'rem'].includes(node.operation);
  return !divides && childrenOf(node).every(isTotal);
}

/** `isGuard` says that a side relies on the test in a way that ranges do not show. */
export function branch(
  context: Context,
  test: Expression,
  whenTrue: () => Value | void,
  whenFalse: () => Value | void = () => {},
  isGuard = false,
): Value {
  if (test.kind === 'constant') return (test.value ? whenTrue() : whenFalse()) ?? UNSET;
  const { facts, out } = context;
  const sides = [whenTrue, whenFalse].map((lower, k) =>
    context.region(() => {
      assume(context, test, k === 0);
      isGuard ||= context.facts !== facts;
      return lower() ?? UNSET;
    }),
  );
  const cells = [...new Set(sides.flatMap(({ writes }) => [...writes.keys()]))];
  const areEmpty = sides.every(({ block }) => block.length === 0);
  const condition = cells.length > 0 || !areEmpty ? context.atom(test) : test;

  /** Gives the means to read the merged value once the `if` is written. */
  const merge = (values: Value[]): (() => Value) => {
    if (isSame(values[0], values[1])) return () => values[0];
    const shape = emptyShape();
    for (const value of values) widen(context, shape, value);
    const halves = values.map((value, k) => {
      let half: (Expression | undefined)[] = [];
      for (const statement of out.block(() => (half = split(context, shape, value))))
        sides[k].block.push(statement);
      return half;
    });
    const merged = partsOf(shape).map((part, p) => {
      const given = halves.flatMap((half) => half[p] ?? []);
      if (given.every((node) => node.kind === 'constant' && isSame(node, given[0]))) return given[0];
      const [a, b] = halves.map((half) => half[p] ?? filler(part));
      const canSelect = sides.every(({ block }) => block.length === 0) && (!isGuard || given.every(isTotal));
      // An index may be in range on its own side only.
      if (canSelect && typeof part.role === 'object')
        return context.atom(narrowed(context, choose(context, condition, a, b), part.range!));
      if (canSelect) return given.length === 1 ? given[0] : choose(context, condition, a, b);
      const variable = out.declare(part.type);
      [a, b].forEach((value, k) => sides[k].block.push({ kind: 'assign', id: variable.id, value }));
      context.origins.set(variable, [{ value: a }, { value: b }]);
      if (isSame(b, bool(false))) context.implications.set(variable, condition);
      return part.range ? ranged(context, variable, part.range) : variable;
    });
    return () => join(context, shape, merged);
  };

  const result = merge(sides.map((side) => side.result));
  const values = cells.map((cell) => merge(sides.map(({ writes }) => writes.get(cell) ?? cell.value)));
  if (sides.some(({ block }) => block.length > 0)) {
    out.body.push({ kind: 'if', test: condition, whenTrue: sides[0].block, whenFalse: sides[1].block });
  }
  cells.forEach((cell, k) => context.write(cell, values[k]()));
  return result();
}

/** Lowers `lower` once for each value that the int may have in `range`, behind a binary search. */
export function forEachValue(
  context: Context,
  index: Expression,
  [low, high]: Range,
  lower: (value: number) => Value | void,
): Value {
  if (low >= high) return lower(low) ?? UNSET;
  const key = high - low > 1 ? context.atom(index) : index;
  const middle = Math.ceil((low + high) / 2);
  return branch(
    context,
    compare(context, 'lt', key, int(middle)),
    () => forEachValue(context, key, [low, middle - 1], lower),
    () => forEachValue(context, key, [middle, high], lower),
    true,
  );
}

/** Applies `lower` to whichever option the value has at run time. */
export function distribute(context: Context, value: Value, lower: (option: Single) => Value | void): Value {
  if (value.kind !== 'union') return lower(value) ?? UNSET;
  return forEachValue(context, value.tag, [0, value.options.length - 1], (k) => lower(value.options[k]));
}

/** `items[index]`, for an index that is in range. */
export function pick(context: Context, index: Expression, items: Value[]): Value {
  if (index.kind === 'constant' || items.length <= 1)
    return items[context.rangeOf(index)[0]] ?? items[0] ?? UNSET;
  const isFixed = (item: Value): item is Single => !isScalar(item) && item.kind !== 'union';
  if (items.every(isFixed)) return { kind: 'union', tag: index, options: items };
  return forEachValue(context, index, [0, items.length - 1], (k) => items[k]);
}

/** The test that the value is one of the options that `accepts` picks. */
export function isOption(context: Context, value: Value, accepts: (option: Single) => boolean): Expression {
  const verdicts = optionsOf(value).map(accepts);
  if (value.kind !== 'union' || verdicts.every((verdict) => verdict === verdicts[0]))
    return bool(verdicts[0]);
  const isRare = verdicts.filter(Boolean).length * 2 <= verdicts.length;
  const test = verdicts.reduce(
    (rest, verdict, k) =>
      verdict === isRare ? or(context, rest, compare(context, 'eq', value.tag, int(k))) : rest,
    bool(false),
  );
  return isRare ? test : not(context, test);
}

export function replaceOption(context: Context, value: Value, old: Single, replacement: Value): Value {
  if (!optionsOf(value).includes(old)) return value;
  return distribute(context, value, (option) => (option === old ? replacement : option));
}

export const mayRun = (jump: Cell): boolean => optionsOf(jump.value).includes(RUNNING);

/** Lowers code that runs only if no jump is under way. */
export function whileRunning(context: Context, jump: Cell, lower: () => void): void {
  const state = jump.value;
  if (state === RUNNING) return lower();
  if (!mayRun(jump)) return;
  branch(
    context,
    isOption(context, state, (option) => option === RUNNING),
    () => {
      context.write(jump, RUNNING);
      lower();
    },
    () => context.write(jump, replaceOption(context, state, RUNNING, UNSET)),
    true,
  );
}

/** Ends the jumps to `target`. */
export function land(context: Context, jump: Cell, target: Single): void {
  context.write(jump, replaceOption(context, jump.value, target, RUNNING));
}
