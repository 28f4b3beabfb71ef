/** The methods of arrays that change them, and writing an item. */
import { int } from '../build.js';
import type { Expression } from '../ir.js';
import { branch, isOption } from '../lower/branch.js';
import type { Context } from '../lower/context.js';
import { derive, filled, ifIndex, itemAt, lastIndex, position, wholeArgument } from '../lower/list-access.js';
import type { Method } from '../lower/list-access.js';
import {
  LONGEST_ARRAY,
  SPARE_ROOM,
  append,
  claimList,
  countedLength,
  generate,
  isShortTuple,
  lengthOf,
  putGrowing,
} from '../lower/lists.js';
import { Restart } from '../lower/memory.js';
import { and, arithmetic, choose, classify, compare, math, narrowed, not, or } from '../lower/numbers.js';
import { binary, mayBeText, toNumber } from '../lower/operators.js';
import { repeat } from '../lower/repeat.js';
import { HOLE, RUNNING, UNDEFINED, isInt, isSame, optionsOf, plain } from '../lower/symbolic.js';
import type { Binding, List, Value } from '../lower/symbolic.js';
import { WHOLE } from '../outer/properties.js';

const PLACED = plain(Symbol('placed'));
/** How far past its end an array can be written at an index that is not known beforehand. */
const OVERSHOOT = 8;

export function putAt(context: Context, list: List, index: Expression, item: Value): void {
  const highest = Math.max(0, context.rangeOf(lengthOf(context, list))[1] - 1);
  claimList(context, list)(narrowed(context, index, [0, highest]), item);
}

function times(
  context: Context,
  list: List,
  from: Expression,
  to: Expression,
  round: (k: Expression) => void,
): void {
  repeat(context, {
    site: context.site('change'),
    span: { from, to },
    round,
    prefersUnrolling: isShortTuple(context, list),
  });
}

export function writeItem(context: Context, list: List, index: Expression, item: Value): void {
  const put = claimList(context, list);
  const length = lengthOf(context, list);
  const highest = context.rangeOf(index)[1];
  const isBounded = isInt(index) && highest < (context.loop.isFuelled ? LONGEST_ARRAY : 2 ** 30);
  // A typed array ignores a write out of range; a plain one grows.
  if (list.typed || list.onOverrun) {
    if (!list.typed && isBounded && highest >= context.rangeOf(length)[list.row?.table.site ? 0 : 1])
      list.onOverrun!(highest);
    return void ifIndex(
      context,
      index,
      length,
      (k) => put(k, item),
      () => void (list.typed ?? context.fault()),
    );
  }
  if (list.row) list.room ??= context.rangeOf(length)[1];
  list.room ??= context.rangeOf(length)[1] > 0 ? context.rangeOf(length)[1] + OVERSHOOT : SPARE_ROOM;
  const room = isBounded
    ? highest + 1
    : Math.max(list.room, Math.min(context.rangeOf(length)[1], LONGEST_ARRAY));
  ifIndex(
    context,
    index,
    int(room),
    (k) => putGrowing(context, list, context.atom(k), item),
    () => (index.kind === 'constant' ? context.refuse('it writes outside the array.') : context.fault()),
  );
}

/** Call before making an array shorter. */
function claimShrinking(context: Context, list: List): void {
  checkResizable(context, list);
  const { site } = list;
  if (!site || site.reuse) return;
  site.reuse = 'by value';
  if (site.parts) throw new Restart();
}

export function clear(context: Context, list: List): void {
  claimShrinking(context, list);
  (list.length as Binding).onAssign?.();
  context.write(list.length, int(0));
}

export function resize(context: Context, list: List, wanted: Value): void {
  claimShrinking(context, list);
  const length = toNumber(context, wanted);
  if (isSame(length, int(0))) return clear(context, list);
  if (!isInt(length) || context.rangeOf(length)[0] < 0)
    context.refuse('the new length is not known beforehand. Use push and pop.');
  const put = claimList(context, list);
  if (context.rangeOf(length)[1] > context.rangeOf(lengthOf(context, list))[0])
    times(context, list, lengthOf(context, list), length, (k) => put(k, HOLE));
  context.write(list.length, length);
}

function checkResizable(context: Context, list: List): void {
  if (list.typed) context.refuse(`a ${list.typed} cannot change its length. Use a plain array.`);
  claimList(context, list, WHOLE);
}

function push(context: Context, list: List, items: Value[]): Value {
  checkResizable(context, list);
  for (const item of items) append(context, list, item);
  return lengthOf(context, list);
}

function take(context: Context, list: List, remove: (last: Expression) => Value): Value {
  claimShrinking(context, list);
  const length = countedLength(context, list);
  const removeOne = (): Value => {
    const last = context.atom(lastIndex(context, length));
    const item = remove(last);
    context.write(list.length, last);
    return item;
  };
  return branch(context, compare(context, 'lt', int(0), length), removeOne, () => UNDEFINED, true);
}

function fill(context: Context, list: List, [item = UNDEFINED, first, last]: Value[]): Value {
  const length = lengthOf(context, list);
  claimList(context, list);
  times(
    context,
    list,
    position(context, first, length, int(0)),
    position(context, last, length, length),
    (k) => putAt(context, list, k, item),
  );
  return list;
}

function reverse(context: Context, list: List): Value {
  claimList(context, list);
  const length = lengthOf(context, list);
  times(context, list, int(0), math(context, 'floor', arithmetic(context, 'div', length, int(2))), (k) => {
    const mirror = context.atom(arithmetic(context, 'sub', lastIndex(context, length), k));
    const [a, b] = [k, mirror].map((index) => context.settle(itemAt(context, list, index)));
    putAt(context, list, k, b);
    putAt(context, list, mirror, a);
  });
  return list;
}

/** Whether `a` belongs after `b`. */
function orderOf(context: Context, list: List, comparator: Value): (a: Value, b: Value) => Expression {
  if (isSame(comparator, UNDEFINED)) {
    const isText = (item: Value): boolean => optionsOf(item).every(mayBeText);
    if (!list.typed)
      return (a, b) =>
        isText(a) && isText(b)
          ? (binary(context, '>', a, b) as Expression)
          : context.refuseFinally(
              'without a comparator, sort orders numbers as text. Write sort((a, b) => a - b).',
            );
    return (left, right) => {
      const [a, b] = [toNumber(context, left), toNumber(context, right)];
      const isOnlyNaN = and(
        context,
        classify(context, 'isNaN', a),
        not(context, classify(context, 'isNaN', b)),
      );
      return or(context, compare(context, 'lt', b, a), isOnlyNaN);
    };
  }
  const isMissing = (item: Value): Expression =>
    isOption(context, filled(context, item), (option) => isSame(option, UNDEFINED));
  const compared = (a: Value, b: Value): Value =>
    compare(context, 'lt', toNumber(context, context.call(comparator, [b, a])), int(0));
  return (a, b) => {
    const [lacksA, lacksB] = [isMissing(a), isMissing(b)];
    return branch(
      context,
      or(context, lacksA, lacksB),
      () => not(context, lacksB),
      () => compared(a, b),
    ) as Expression;
  };
}

/** Insertion sort: stable, as JavaScript's is, and in place. */
function sort(context: Context, list: List, [comparator = UNDEFINED]: Value[]): List {
  claimList(context, list);
  const isAfter = orderOf(context, list, comparator);
  const sink = (end: Expression): void => {
    const item = context.settle(itemAt(context, list, end));
    const jump = context.cell(RUNNING);
    const round = (k: Expression): void => {
      const place = context.atom(arithmetic(context, 'sub', end, k));
      const before = context.atom(lastIndex(context, place));
      const other = context.settle(itemAt(context, list, before));
      const swap = (): void => {
        putAt(context, list, place, other);
        putAt(context, list, before, item);
      };
      branch(context, isAfter(other, item), swap, () => context.write(jump, PLACED));
    };
    repeat(context, { site: context.site('insert'), span: { from: int(0), to: end }, jump, round });
  };
  repeat(context, {
    site: context.site('sort'),
    span: { from: int(1), to: lengthOf(context, list) },
    round: sink,
  });
  return list;
}

const copyOf = (context: Context, list: List): List =>
  derive(context, list, (k) => filled(context, list.at(k)), list.typed, 'copy');

export function splice(context: Context, list: List, [first, amount, ...added]: Value[]): List {
  claimShrinking(context, list);
  const length = lengthOf(context, list);
  const start = position(context, first, length, int(0));
  const rest = math(context, 'max', arithmetic(context, 'sub', length, start), int(0));
  const wanted = amount
    ? math(context, 'max', wholeArgument(context, amount), int(0))
    : first
      ? rest
      : int(0);
  const size = context.atom(math(context, 'min', wanted, rest));
  const item = (offset: Expression, k: Expression): Value =>
    itemAt(context, list, arithmetic(context, 'add', offset, k));
  const isShort = isShortTuple(context, list);
  const removed = generate(context, { length: size, item: (k) => item(start, k), isShort, role: 'removed' });
  const kept = context.atom(
    narrowed(context, arithmetic(context, 'sub', length, size), [0, context.rangeOf(length)[1]]),
  );
  times(context, list, start, kept, (k) => putAt(context, list, k, item(size, k)));
  context.write(list.length, kept);
  added.forEach((value, k) =>
    insert(context, list, context.atom(arithmetic(context, 'add', start, int(k))), value),
  );
  return removed;
}

/** `index` is at most the length. */
function insert(context: Context, list: List, index: Expression, item: Value): void {
  const length = lengthOf(context, list);
  push(context, list, [item]);
  times(context, list, int(0), arithmetic(context, 'sub', length, index), (k) => {
    const place = context.atom(arithmetic(context, 'sub', length, k));
    putAt(context, list, place, itemAt(context, list, lastIndex(context, place)));
  });
  putAt(context, list, index, item);
}

export const CHANGING_METHODS: Record<string, Method> = {
  push,
  fill,
  reverse,
  sort,
  splice,
  toSpliced(context, list, args) {
    const copy = copyOf(context, list);
    splice(context, copy, args);
    return copy;
  },
  with(context, list, [place = UNDEFINED, item = UNDEFINED]) {
    const [copy, length, given] = [
      copyOf(context, list),
      lengthOf(context, list),
      context.atom(wholeArgument(context, place)),
    ];
    const index = arithmetic(
      context,
      'add',
      given,
      choose(context, compare(context, 'lt', given, int(0)), length, int(0)),
    );
    ifIndex(
      context,
      index,
      length,
      (k) => putAt(context, copy, k, item),
      () => context.fail('the index is outside the array.'),
    );
    return copy;
  },
  toSorted: (context, list, args) => sort(context, copyOf(context, list), args),
  pop: (context, list) =>
    take(context, list, (last) => context.settle(filled(context, itemAt(context, list, last)))),
  shift: (context, list) =>
    take(context, list, (last) => {
      const first = context.settle(filled(context, list.at(int(0))));
      times(context, list, int(0), last, (k) =>
        putAt(context, list, k, itemAt(context, list, arithmetic(context, 'add', k, int(1)))),
      );
      return first;
    }),
  unshift(context, list, items) {
    items.forEach((item, k) => insert(context, list, int(k), item));
    return lengthOf(context, list);
  },
  set(context, list, [source = UNDEFINED, offset = int(0)]) {
    if (!list.typed || source.kind !== 'list')
      return context.refuse('set copies an array into a typed array.');
    const [from, start] = [copyOf(context, source), context.atom(wholeArgument(context, offset))];
    const length = lengthOf(context, from);
    const places = arithmetic(
      context,
      'add',
      arithmetic(context, 'sub', lengthOf(context, list), length),
      int(1),
    );
    const copy = (first: Expression): void =>
      times(context, list, int(0), length, (k) =>
        putAt(context, list, arithmetic(context, 'add', first, k), from.at(k)),
      );
    ifIndex(context, start, places, copy, () => context.fail('the items do not fit in the array.'));
    return UNDEFINED;
  },
};
