/** Map and Set. A local one is an array of keys that is searched, with a Map's values in another. */
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { WHOLE } from '../outer/stores.js';
import { branch, distribute, isOption } from './branch.js';
import { Context } from './context.js';
import { fold } from './folding.js';
import { filled, itemAt, readItem, sweep } from './list-access.js';
import { clear, putAt, splice } from './list-changes.js';
import { indexOfSame, isFound } from './list-methods.js';
import { append, lengthOf, listOf } from './lists.js';
import { mayBeText } from './operators.js';
import { structOf } from './structs.js';
import { HOLE, UNDEFINED, UNSET, describe, isNullish } from './symbolic.js';
import type { Collection, List, Struct, Value } from './symbolic.js';

export function emptyCollection(context: Context, kind: Collection['kind'], role: string = kind): Struct {
  const lists = (kind === 'Map' ? ['keys', 'values'] : ['keys']).map((part) =>
    listOf(context, context.site(`${role} ${part}`), []),
  );
  return { ...structOf(context, []), collection: { kind, lists: () => lists } };
}

export function newCollection(
  context: Context,
  kind: Collection['kind'],
  [source = UNDEFINED]: Value[],
): Struct {
  const made = emptyCollection(context, kind);
  if (isNullish(source)) return made;
  const addEntry = (entry: Value): Value =>
    kind === 'Set'
      ? put(context, made, [entry])
      : withList(context, entry, (pair) =>
          put(
            context,
            made,
            [0, 1].map((k) => readItem(context, pair, int(k))),
          ),
        );
  withList(context, source, (list) => sweep(context, list, { seesHoles: true, role: 'entries' }, addEntry));
  return made;
}

/** Calls `whenFound` with the key's place. */
function search(
  context: Context,
  keys: List,
  key: Value,
  whenFound: (index: Expression) => Value | void,
  otherwise: () => Value | void,
): Value {
  const index = context.atom(indexOfSame(context, keys, context.settle(key)));
  return branch(context, isFound(context, index), () => whenFound(index), otherwise, true);
}

/** The key's value, or HOLE. */
function find(context: Context, { collection }: Struct, key: Value): Value {
  const found = collection!.find?.(key);
  if (found) return found;
  const [keys, values] = collection!.lists();
  return search(
    context,
    keys,
    key,
    (index) => (values ? itemAt(context, values, index) : bool(true)),
    () => HOLE,
  );
}

function changed(context: Context, struct: Struct): List[] {
  context.claim(struct, WHOLE);
  return struct.collection!.lists();
}

function put(context: Context, struct: Struct, args: Value[]): Value {
  const lists = changed(context, struct);
  const entry = lists.map((_, k) => context.settle(args[k] ?? UNDEFINED));
  const replace = (index: Expression): void => lists[1] && putAt(context, lists[1], index, entry[1]);
  search(context, lists[0], entry[0], replace, () =>
    lists.forEach((list, k) => append(context, list, entry[k])),
  );
  return struct;
}

/** A copy of one part of each entry, or of both. */
function listed(context: Context, { collection }: Struct, part: 'keys' | 'values' | 'entries'): List {
  const [keys, values = keys] = collection!.lists();
  if (part !== 'entries') return part === 'keys' ? keys : values;
  const site = context.site('entry');
  const at = (index: Expression): Value =>
    listOf(context, site, [keys.at(index), itemAt(context, values, index)]);
  return { ...keys, at, put: undefined, row: undefined };
}

const METHODS: Record<string, (context: Context, struct: Struct, args: Value[]) => Value | void> = {
  get: (context, struct, [key = UNDEFINED]) => filled(context, find(context, struct, key)),
  has: (context, struct, [key = UNDEFINED]) =>
    isOption(context, find(context, struct, key), (option) => option !== HOLE),
  set: put,
  add: put,
  delete(context, struct, [key = UNDEFINED]) {
    const lists = changed(context, struct);
    const remove = (index: Expression): Value => {
      for (const list of lists) splice(context, list, [index, int(1)]);
      return bool(true);
    };
    return search(context, lists[0], key, remove, () => bool(false));
  },
  clear: (context, struct) => changed(context, struct).forEach((list) => clear(context, list)),
  keys: (context, struct) => listed(context, struct, 'keys'),
  values: (context, struct) => listed(context, struct, 'values'),
  entries: (context, struct) => listed(context, struct, 'entries'),
  forEach(context, struct, [callback = UNDEFINED, self]) {
    const [keys, values = keys] = struct.collection!.lists();
    sweep(context, keys, { seesHoles: true }, (key, index) =>
      context.call(callback, [itemAt(context, values, index), key, struct], self),
    );
  },
};

export function collectionMember(context: Context, struct: Struct, name: string): Value | undefined {
  if (name === 'size') return lengthOf(context, struct.collection!.lists()[0]);
  if (!Object.hasOwn(METHODS, name)) return undefined;
  return {
    kind: 'builtin',
    name,
    isMethod: true,
    call: (args) => METHODS[name](context, struct, args) ?? UNDEFINED,
  };
}

/** Calls `use` for each array that the value can be, or that iterating over it would give. */
export function withList(context: Context, value: Value, use: (list: List) => Value | void): Value {
  return distribute(context, value, (option) => {
    if (option.kind === 'list') return use(option);
    if (option === UNSET) return UNSET;
    if (option.kind === 'struct' && option.collection)
      return use(listed(context, option, option.collection.kind === 'Map' ? 'entries' : 'keys'));
    if (mayBeText(option))
      return withList(
        context,
        fold(context, 'characters', [option], (text: string) => [...text]),
        use,
      );
    const reason = `it needs an array, and has ${describe(option)}.${option.kind === 'struct' ? ' Use Object.values.' : ''}`;
    return value.kind === 'union' && option.kind !== 'struct' ? context.fail(reason) : context.refuse(reason);
  });
}
