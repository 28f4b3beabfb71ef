/** Reading, visiting and cutting arrays, with JavaScript's rules for indices and holes. */
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { branch, distribute, isOption, replaceOption } from './branch.js';
import type { Context } from './context.js';
import { generate, isShortTuple, lengthOf } from './lists.js';
import { and, arithmetic, compare, math, narrowed, toInt32 } from './numbers.js';
import { mayBeText, toNumber } from './operators.js';
import { repeat } from './repeat.js';
import { HOLE, RUNNING, UNDEFINED, UNSET, describe, isInt, isSame, optionsOf, plain } from './symbolic.js';
import type { List, Value } from './symbolic.js';

export type Method = (context: Context, list: List, args: Value[]) => Value;
const FOUND = plain(Symbol('found'));
const LONGEST_JOINED_TUPLE = 16;

export const filled = (context: Context, item: Value): Value => replaceOption(context, item, HOLE, UNDEFINED);
export const lastIndex = (context: Context, length: Expression): Expression =>
  arithmetic(context, 'sub', length, int(1));

/** An item whose index the caller knows to be in range. */
export function itemAt(context: Context, list: List, index: Expression): Value {
  return list.at(narrowed(context, index, [0, Math.max(0, context.rangeOf(lengthOf(context, list))[1] - 1)]));
}

/** Calls `inside` with the number as an int if it is whole and from 0 up to `length`; otherwise `outside`. */
export function ifIndex(
  context: Context,
  given: Expression,
  length: Expression,
  inside: (index: Expression) => Value | void,
  outside: () => Value | void,
): Value {
  const holds = (index: Expression): Expression =>
    and(context, compare(context, 'le', int(0), index), compare(context, 'lt', index, length));
  if (isInt(given) && isSame(holds(given), bool(true))) return inside(given) ?? UNSET;
  const key = context.atom(given);
  const index = context.atom(toInt32(context, key));
  const test = and(context, compare(context, 'eq', index, key), holds(index));
  return branch(
    context,
    test,
    () => inside(narrowed(context, index, [0, context.rangeOf(length)[1] - 1])),
    outside,
    true,
  );
}

export function readItem(context: Context, list: List, index: Expression): Value {
  return ifIndex(
    context,
    index,
    lengthOf(context, list),
    (k) => filled(context, list.at(k)),
    () => UNDEFINED,
  );
}

export function ifPresent(context: Context, item: Value, use: (item: Value) => Value | void): Value {
  if (!optionsOf(item).includes(HOLE)) return use(item) ?? UNSET;
  const isHole = isOption(context, item, (option) => option === HOLE);
  return branch(
    context,
    isHole,
    () => HOLE,
    () => use(replaceOption(context, item, HOLE, UNSET)),
    true,
  );
}

export interface Sweep {
  from?: Expression;
  isBackward?: boolean;
  /** Holes are visited as undefined, rather than skipped. */
  seesHoles?: boolean;
  /** Tells it from another sweep that the same piece of source makes. */
  role?: string;
}

/** Visits the items in order, until `visit` calls `stop`. */
export function sweep(
  context: Context,
  list: List,
  { from = int(0), isBackward, seesHoles, role = 'sweep' }: Sweep,
  visit: (item: Value, index: Expression, stop: () => void) => void,
): void {
  const length = lengthOf(context, list);
  const jump = context.cell(RUNNING);
  const original = list.length.value;
  const checkLength = (): void => {
    if (!isSame(list.length.value, original))
      context.refuse('the array changes length while it is being visited. Visit a copy.');
  };
  repeat(context, {
    site: context.site(role),
    span: { from, to: length },
    jump,
    prefersUnrolling: isShortTuple(context, list),
    round(counter) {
      const index = isBackward
        ? context.atom(arithmetic(context, 'sub', lastIndex(context, length), counter))
        : counter;
      const item = itemAt(context, list, index);
      const use = (value: Value): void => visit(value, index, () => context.write(jump, FOUND));
      if (seesHoles) use(filled(context, item));
      else ifPresent(context, item, use);
      checkLength();
    },
  });
}

/** A number cut to a whole one as array methods do, with NaN as 0. */
export function wholeArgument(context: Context, value: Value): Expression {
  const given = toNumber(context, value);
  if (isInt(given)) return given;
  const limited = math(context, 'max', math(context, 'min', given, int(2 ** 30)), int(-(2 ** 30)));
  return narrowed(context, toInt32(context, limited), [-(2 ** 30), 2 ** 30]);
}

/** A start or an end, which counts from the back when negative, brought into the array. */
export function position(
  context: Context,
  value: Value | undefined,
  length: Expression,
  otherwise: Expression,
): Expression {
  const place = distribute(context, value ?? UNDEFINED, (option) => {
    if (isSame(option, UNDEFINED)) return otherwise;
    const given = context.atom(wholeArgument(context, option));
    return branch(
      context,
      compare(context, 'lt', given, int(0)),
      () => math(context, 'max', arithmetic(context, 'add', length, given), int(0)),
      () => math(context, 'min', given, length),
    );
  });
  return context.atom(
    narrowed(context, toInt32(context, toNumber(context, place)), [0, context.rangeOf(length)[1]]),
  );
}

/** A new array made from this one, item by item. */
export function derive(
  context: Context,
  list: List,
  item: (index: Expression) => Value,
  typed?: string,
  role?: string,
): List {
  return generate(context, {
    length: lengthOf(context, list),
    item,
    typed,
    role,
    isShort: isShortTuple(context, list),
  });
}

export function slice(context: Context, list: List, [first, last]: Value[]): List {
  const length = lengthOf(context, list);
  const start = position(context, first, length, int(0));
  const size = math(
    context,
    'max',
    arithmetic(context, 'sub', position(context, last, length, length), start),
    int(0),
  );
  const item = (index: Expression): Value => itemAt(context, list, arithmetic(context, 'add', start, index));
  return generate(context, { length: size, item, typed: list.typed, isShort: isShortTuple(context, list) });
}

/** The arrays end to end. */
export function joinLists(context: Context, lists: List[], convert = (item: Value): Value => item): List {
  const starts: Expression[] = [int(0)];
  for (const list of lists)
    starts.push(context.atom(arithmetic(context, 'add', starts.at(-1)!, lengthOf(context, list))));
  const within = (index: Expression, low: number, high: number): Value => {
    if (low === high)
      return convert(itemAt(context, lists[low], arithmetic(context, 'sub', index, starts[low])));
    const middle = Math.ceil((low + high) / 2);
    const isEarlier = compare(context, 'lt', index, starts[middle]);
    return branch(
      context,
      isEarlier,
      () => within(index, low, middle - 1),
      () => within(index, middle, high),
      true,
    );
  };
  const length = starts.at(-1)!;
  const isShort =
    context.rangeOf(length)[1] <= LONGEST_JOINED_TUPLE && lists.every(({ form }) => form === 'tuple');
  return generate(context, { length, isShort, item: (index) => within(index, 0, lists.length - 1) });
}

/** Calls `use` for each array that the value can be, or that iterating over it would give. */
export function withList(context: Context, value: Value, use: (list: List) => Value | void): Value {
  return distribute(context, value, (option) => {
    if (option.kind === 'list') return use(option);
    if (option === UNSET) return UNSET;
    if (option.kind === 'struct' && option.collection)
      return use(
        context.extensions.listed(context, option, option.collection.kind === 'Map' ? 'entries' : 'keys'),
      );
    if (mayBeText(option))
      return withList(
        context,
        context.extensions.fold(context, 'characters', [option], (text: string) => [...text]),
        use,
      );
    const reason = `it needs an array, and has ${describe(option)}.${option.kind === 'struct' ? ' Use Object.values.' : ''}`;
    return value.kind === 'union' && option.kind !== 'struct' ? context.fail(reason) : context.refuse(reason);
  });
}
