/** Map and Set. A local one is an array of keys that is searched, with a Map's values in another. */
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { branch, distribute, isOption } from '../lower/branch.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { readColumn } from '../lower/data.js';
import { filled, itemAt, readItem, sweep, withList } from '../lower/list-access.js';
import { indexOfSame, isFound } from '../lower/list-methods.js';
import { append, claimList, generate, lengthOf, listOf } from '../lower/lists.js';
import { narrowed, toInt32 } from '../lower/numbers.js';
import { mayBeText, toNumber } from '../lower/operators.js';
import { looking } from '../lower/refusing.js';
import { structOf } from '../lower/structs.js';
import { HOLE, INT_RANGE, UNDEFINED, isInt, isNullish, optionsOf } from '../lower/symbolic.js';
import type { Collection, List, Struct, Value } from '../lower/symbolic.js';
import { MISSING, WHOLE } from '../outer/properties.js';
import { clear, splice } from './list-changes.js';
import { codeOf, precompute } from './precompute.js';

/** With up to this many keys to choose from, a search is as quick as a table. */
const FEW_KEYS = 8;
const MOST_PLACES = 4096;

export function emptyCollection(context: Context, kind: Collection['kind'], role: string = kind): Struct {
  const lists = (kind === 'Map' ? ['keys', 'values'] : ['keys']).map((part) =>
    listOf(context, context.site(`${role} ${part}`), []),
  );
  const site = context.site(`${role} places`);
  const isTabled = site.keys === 'text' || site.keys === 'int';
  const table = `${role} table`;
  context.site(table).eager = true;
  const places = isTabled
    ? generate(context, { length: int(site.size!), item: () => int(-1), role: table })
    : undefined;
  return { ...structOf(context, []), collection: { kind, lists: () => lists, site, places } };
}

/** Where a key is in the collection's table of places, if it has one. Learns whether it should. */
function slotOf(context: Context, { site, places }: Collection, key: Value): Expression | undefined {
  if (!site || site.keys === 'searched') return undefined;
  const kind = optionsOf(key).every(mayBeText)
    ? 'text'
    : isInt(key) && context.rangeOf(key)[0] >= 0
      ? 'int'
      : undefined;
  const slot =
    kind === 'text'
      ? toNumber(
          context,
          distribute(context, key, (text) => codeOf(context, text)),
        )
      : (key as Expression);
  const [low, high] = kind ? context.rangeOf(slot) : INT_RANGE;
  if (!kind || high >= MOST_PLACES || (site.keys ?? kind) !== kind) {
    if (places) context.learn(site, { keys: 'searched' });
    site.keys = 'searched';
  } else if (places ? high >= site.size! : high - low >= FEW_KEYS) {
    context.learn(site, { keys: kind, size: kind === 'text' ? context.memory.codes.size : high + 1 });
  }
  return places && context.atom(slot);
}

/** Call before taking keys out, which moves those after them. */
function dropPlaces(context: Context, { site, places }: Collection): void {
  if (places) context.learn(site!, { keys: 'searched' });
  site!.keys = 'searched';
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
      ? putEntry(context, made, [entry])
      : withList(context, entry, (pair) =>
          putEntry(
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
  collection: Collection,
  key: Value,
  whenFound: (index: Expression) => Value | void,
  otherwise: () => Value | void,
): Value {
  const slot = slotOf(context, collection, key);
  const index = context.atom(
    slot
      ? toInt32(context, toNumber(context, collection.places!.at(slot)))
      : indexOfSame(context, collection.lists()[0], context.settle(key)),
  );
  return branch(context, isFound(context, index), () => whenFound(index), otherwise, true);
}

/** The key's value, or HOLE. */
export function findEntry(context: Context, { collection }: Struct, key: Value): Value {
  const found = collection!.find?.(key);
  if (found) return found;
  const [, values] = collection!.lists();
  return search(
    context,
    collection!,
    key,
    (index) => (values ? itemAt(context, values, index) : bool(true)),
    () => HOLE,
  );
}

function changed(context: Context, struct: Struct): List[] {
  context.claim(struct, WHOLE);
  return struct.collection!.lists();
}

export function putEntry(context: Context, struct: Struct, args: Value[]): Value {
  const lists = changed(context, struct);
  const entry = lists.map((_, k) => context.settle(args[k] ?? UNDEFINED));
  const collection = struct.collection!;
  const [keys, values] = lists;
  const add = (): Value => {
    const [slot, place] = [slotOf(context, collection, entry[0]), lengthOf(context, keys)];
    if (slot) collection.places!.put!(slot, place);
    append(context, keys, entry[0]);
    return place;
  };
  const place = search(
    context,
    collection,
    entry[0],
    (index) => narrowed(context, index, [0, context.rangeOf(lengthOf(context, keys))[1]]),
    add,
  );
  if (!values) return struct;
  // The value is stored in one place only, so that an object does not seem to be held twice.
  claimList(context, values)(context.atom(toInt32(context, toNumber(context, place))), entry[1]);
  context.write(values.length, context.read(keys.length));
  return struct;
}

/** A copy of one part of each entry, or of both. */
export function listed(context: Context, { collection }: Struct, part: 'keys' | 'values' | 'entries'): List {
  const [keys, values = keys] = collection!.lists();
  if (part !== 'entries') return part === 'keys' ? keys : values;
  const site = context.site('entry');
  const at = (index: Expression): Value =>
    listOf(context, site, [keys.at(index), itemAt(context, values, index)]);
  return { ...keys, at, put: undefined, row: undefined };
}

const METHODS: Record<string, (context: Context, struct: Struct, args: Value[]) => Value | void> = {
  get: (context, struct, [key = UNDEFINED]) => filled(context, findEntry(context, struct, key)),
  has: (context, struct, [key = UNDEFINED]) =>
    isOption(context, findEntry(context, struct, key), (option) => option !== HOLE),
  set: putEntry,
  add: putEntry,
  delete(context, struct, [key = UNDEFINED]) {
    const lists = changed(context, struct);
    dropPlaces(context, struct.collection!);
    const remove = (index: Expression): Value => {
      for (const list of lists) splice(context, list, [index, int(1)]);
      return bool(true);
    };
    return search(context, struct.collection!, key, remove, () => bool(false));
  },
  clear(context, struct) {
    for (const list of changed(context, struct)) clear(context, list);
    dropPlaces(context, struct.collection!);
  },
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

/** For Maps and Sets that exist before the run. */
export function collectionOf(context: Context, column: Column, index: Expression): Collection | undefined {
  const tags = column.once(
    'tags',
    () => column.map((object) => Object.prototype.toString.call(object)).distinct().values,
  );
  const kind = /^\[object (?:Weak)?(Map|Set)\]$/.exec(tags.runs[0][0] as string)?.[1] as
    | Collection['kind']
    | undefined;
  if (!kind || tags.size > 1) return undefined;
  const parts = kind === 'Map' ? (['keys', 'values'] as const) : (['keys'] as const);
  const lookUp = (collection: Map<unknown, unknown>, key: unknown): unknown =>
    collection.has(key) ? kind === 'Set' || collection.get(key) : MISSING;
  return {
    kind,
    lists: () =>
      parts.map(
        (part) =>
          readColumn(context, context.relyOn(looking(context, () => column.contents(part))), index) as List,
      ),
    find: (key) => precompute(context, 'get', [readColumn(context, column, index), key], lookUp),
  };
}
