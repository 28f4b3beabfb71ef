/** The methods of arrays that read them. */
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { branch, distribute } from './branch.js';
import type { Context } from './context.js';
import {
  derive,
  filled,
  ifPresent,
  itemAt,
  joinLists,
  lastIndex,
  position,
  readItem,
  slice,
  sweep,
  wholeArgument,
} from './list-access.js';
import type { Method, Sweep } from './list-access.js';
import { append, claimList, lengthOf, listOf, viewOf } from './lists.js';
import { and, arithmetic, choose, classify, compare, math, narrowed, not, or, toInt32 } from './numbers.js';
import { areEqual, toNumber, truthOf } from './operators.js';
import { HOLE, UNDEFINED, UNSET, describe, isFunction, optionsOf } from './symbolic.js';
import type { List, Value } from './symbolic.js';

function callbackOf(
  context: Context,
  list: List,
  [callback = UNDEFINED, self]: Value[],
): (item: Value, index: Expression) => Value {
  if (callback !== UNSET && !optionsOf(callback).some(isFunction))
    context.refuse(`it needs a function, and is given ${describe(callback)}.`);
  return (item, index) => context.call(callback, [item, index, list], self);
}

/** The index of the first item that passes, or −1. */
function search(
  context: Context,
  list: List,
  how: Sweep,
  passes: (item: Value, index: Expression) => Expression,
): Expression {
  const found = context.cell(int(-1));
  sweep(context, list, how, (item, index, stop) =>
    branch(context, passes(item, index), () => {
      context.write(found, index);
      stop();
    }),
  );
  return toInt32(context, toNumber(context, found.value));
}

function searchWith(context: Context, list: List, args: Value[], how: Sweep, wanted = true): Expression {
  const callback = callbackOf(context, list, args);
  return search(context, list, how, (item, index) => {
    const truth = truthOf(context, callback(item, index));
    return wanted ? truth : not(context, truth);
  });
}

export const isFound = (context: Context, index: Expression): Expression =>
  compare(context, 'le', int(0), index);

/** An array of whatever `produce` adds. */
function collect(
  context: Context,
  typed: string | undefined,
  produce: (add: (item: Value) => void) => void,
  role = 'collected',
): List {
  const result = listOf(context, context.site(role), [], typed);
  produce((item) => append(context, result, item));
  return result;
}

function filter(context: Context, list: List, args: Value[]): List {
  const callback = callbackOf(context, list, args);
  const keeping = (add: (item: Value, index: Expression) => void): void =>
    sweep(context, list, {}, (item, index) => {
      const kept = context.settle(item);
      branch(context, truthOf(context, callback(kept, index)), () => add(kept, index));
    });
  if (list.form !== 'view') return collect(context, list.typed, keeping);
  // A view never changes, so indices into it will do, and they serve for items that are objects too.
  const indices = collect(context, undefined, (add) => keeping((_, index) => add(index)), 'indices');
  const item = (k: Expression): Value =>
    itemAt(context, list, toInt32(context, toNumber(context, indices.at(k))));
  const site = context.site('array');
  if (site.eager) return derive(context, indices, item, list.typed);
  return {
    ...indices,
    form: 'view',
    typed: list.typed,
    site,
    at: (k) => context.unwatched(() => item(k)),
    put: undefined,
  };
}

function flatten(
  context: Context,
  list: List,
  convert: (item: Value, index: Expression) => Value,
  depth = 1,
): List {
  return collect(context, undefined, (add) => {
    const spread = (item: Value, left: number): void =>
      void distribute(context, item, (part) =>
        part.kind === 'list' && !part.typed && left >= 1
          ? sweep(context, part, {}, (inner) => spread(inner, left - 1))
          : add(part),
      );
    sweep(context, list, {}, (item, index) => spread(convert(item, index), depth));
  });
}

function reduce(isBackward: boolean): Method {
  return (context, list, [callback = UNDEFINED, initial]) => {
    const length = lengthOf(context, list);
    const empty = (): Value => context.fail('the array is empty. Give reduce a value to start from.');
    const first = (): Value => itemAt(context, list, isBackward ? lastIndex(context, length) : int(0));
    const total = context.cell(
      initial ?? branch(context, compare(context, 'eq', length, int(0)), empty, first, true),
    );
    // The total is a hole until an item has been met.
    const hasGaps = optionsOf(total.value).includes(HOLE);
    sweep(context, list, { from: int(initial ? 0 : 1), isBackward }, (item, index) => {
      const add = (sofar: Value): Value =>
        sofar === HOLE ? item : context.call(callback, [sofar, item, index, list]);
      context.write(total, hasGaps ? distribute(context, total.value, add) : add(total.value), 'total');
    });
    if (hasGaps) return distribute(context, total.value, (sum) => (sum === HOLE ? empty() : sum));
    return total.value;
  };
}

/** The index of the first item that equals `wanted`, as NaN here equals itself, or −1. */
export function indexOfSame(context: Context, list: List, wanted: Value, from = int(0)): Expression {
  const isNaN = (value: Value): Expression =>
    truthOf(
      context,
      distribute(context, value, (option) =>
        'type' in option && option.type === 'float' ? classify(context, 'isNaN', option) : bool(false),
      ),
    );
  const matches = (item: Value): Expression =>
    or(context, areEqual(context, item, wanted), and(context, isNaN(wanted), isNaN(item)));
  return search(context, list, { from, seesHoles: true }, matches);
}

function includes(context: Context, list: List, [wanted = UNDEFINED, start]: Value[]): Value {
  const from = position(context, start, lengthOf(context, list), int(0));
  return isFound(context, indexOfSame(context, list, context.settle(wanted), from));
}

export const READING_METHODS: Record<string, Method> = {
  reduce: reduce(false),
  reduceRight: reduce(true),
  forEach(context, list, args) {
    sweep(context, list, {}, callbackOf(context, list, args));
    return UNDEFINED;
  },
  map(context, list, args) {
    const callback = callbackOf(context, list, args);
    return derive(
      context,
      list,
      (index) => ifPresent(context, list.at(index), (item) => callback(item, index)),
      list.typed,
    );
  },
  filter,
  slice,
  includes,
  some: (context, list, args) => isFound(context, searchWith(context, list, args, {})),
  every: (context, list, args) => not(context, isFound(context, searchWith(context, list, args, {}, false))),
  findIndex: (context, list, args) => searchWith(context, list, args, { seesHoles: true }),
  findLastIndex: (context, list, args) =>
    searchWith(context, list, args, { seesHoles: true, isBackward: true }),
  find: (context, list, args) =>
    readItem(context, list, searchWith(context, list, args, { seesHoles: true })),
  findLast: (context, list, args) =>
    readItem(context, list, searchWith(context, list, args, { seesHoles: true, isBackward: true })),
  indexOf(context, list, [wanted = UNDEFINED, start]) {
    const from = position(context, start, lengthOf(context, list), int(0));
    return search(context, list, { from }, (item) => areEqual(context, item, wanted));
  },
  lastIndexOf(context, list, [wanted = UNDEFINED, start]) {
    if (start) context.refuse('lastIndexOf takes no start here. Slice the array first.');
    return search(context, list, { isBackward: true }, (item) => areEqual(context, item, wanted));
  },
  at(context, list, [place = UNDEFINED]) {
    const index = context.atom(wholeArgument(context, place));
    const shift = choose(context, compare(context, 'lt', index, int(0)), lengthOf(context, list), int(0));
    return readItem(context, list, arithmetic(context, 'add', index, shift));
  },
  concat(context, list, args) {
    const parts = [list, ...args].map((part) => {
      if (part.kind === 'list' && !part.typed) return part;
      if (part.kind === 'union' && part.options.some(({ kind }) => kind === 'list'))
        context.refuse('which array it joins depends on the point. Put the concat inside the condition.');
      return listOf(context, context.site('part'), [part]);
    });
    return joinLists(context, parts);
  },
  flat(context, list, [depth = int(1)]) {
    if (depth.kind !== 'constant') return context.refuse('the depth is not known beforehand.');
    return flatten(context, list, (item) => item, depth.value);
  },
  flatMap: (context, list, args) => flatten(context, list, callbackOf(context, list, args)),
  toReversed(context, list) {
    const last = context.atom(lastIndex(context, lengthOf(context, list)));
    return derive(
      context,
      list,
      (index) => filled(context, itemAt(context, list, arithmetic(context, 'sub', last, index))),
      list.typed,
    );
  },
  subarray(context, list, args) {
    const length = lengthOf(context, list);
    const start = position(context, args[0], length, int(0));
    const size = math(
      context,
      'max',
      arithmetic(context, 'sub', position(context, args[1], length, length), start),
      int(0),
    );
    const inSource = (index: Expression): Expression =>
      narrowed(context, arithmetic(context, 'add', start, index), [
        0,
        Math.max(0, context.rangeOf(length)[1] - 1),
      ]);
    // It shares its items with its source, so a change to one is a change to the other.
    return {
      ...viewOf(context, size, (index) => list.at(inSource(index)), list.typed),
      form: list.form === 'view' ? 'view' : 'buffer',
      put: (index, value) => claimList(context, list)(inSource(index), value),
    };
  },
  keys: (context, list) => derive(context, list, (index) => index),
  values: (context, list) => list,
  entries: (context, list) => pairsOf(context, list),
};

/** Iterators are live, so this reads the array when it is itself read. */
function pairsOf(context: Context, list: List): List {
  const site = context.site('pair');
  const at = (index: Expression): Value => listOf(context, site, [index, filled(context, list.at(index))]);
  return { ...list, typed: undefined, at, put: undefined, row: undefined };
}
