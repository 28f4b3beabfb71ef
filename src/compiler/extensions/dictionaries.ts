/** Objects that are indexed by many keys, or by numbers that depend on the point. A local one is kept as a Map. */
import { float, int } from '../build.js';
import type { Expression } from '../ir.js';
import { branch, distribute } from '../lower/branch.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { derive, itemAt } from '../lower/list-access.js';
import { indexOfSame, isFound } from '../lower/list-methods.js';
import { and, arithmetic, choose, compare, math } from '../lower/numbers.js';
import { concatenate, toNumber, withText } from '../lower/operators.js';
import {
  HOLE,
  UNSET,
  describe,
  isInt,
  isNumber,
  isPrimitive,
  isTemplate,
  optionsOf,
  plain,
} from '../lower/symbolic.js';
import type { Builtin, List, Single, Site, Struct, Value } from '../lower/symbolic.js';
import { peek } from '../outer/properties.js';
import { emptyCollection, findEntry, putEntry } from './collections.js';
import { CHANGING_METHODS } from './list-changes.js';
import { precompute } from './precompute.js';
import { writtenFields } from './scratch.js';
import { numeralOf } from './templates.js';

/** Up to this many keys are each given code of their own. */
const FEW_KEYS = 16;

/** Call before indexing a local object. Starts again with it as a dictionary, if the key calls for one. */
export function checkKey(context: Context, object: Single, key: Value): void {
  if (object.kind !== 'struct' || !object.site || object.entries) return;
  const isWide = (option: Single): boolean => {
    if (isTemplate(option)) return true;
    if (option.kind === 'string') return option.row.table.size > FEW_KEYS;
    if (!isNumber(option) || option.kind === 'constant') return false;
    return !isInt(option) || context.rangeOf(option)[1] - context.rangeOf(option)[0] >= FEW_KEYS;
  };
  if (optionsOf(key).some(isWide) && !object.site.eager) context.learn(object.site, { isDictionary: true });
}

/** Call before listing an object's keys. It becomes a dictionary if which keys it has depends on the point. */
export function isDictionary(context: Context, object: Value): boolean {
  if (object.kind !== 'struct' || !object.site) return false;
  if (!object.entries && !object.site.eager && object.hasUnsureKeys?.())
    context.learn(object.site, { isDictionary: true });
  return object.entries !== undefined;
}

/** An object's keys 7 and "7" are one key, so a numeral is kept as its number. */
function entryKey(context: Context, key: Value): Value {
  const normal = (given: unknown): unknown =>
    String(Number(given)) === String(given) ? Number(given) : String(given);
  return distribute(context, key, (option) => {
    if (isNumber(option) || option === UNSET) return option;
    if (isTemplate(option)) return numeralOf(option) ?? option;
    return (
      (isPrimitive(option) && precompute(context, 'key', [option], normal)) ||
      context.refuse(`it uses ${describe(option)} as a key.`)
    );
  });
}

export function emptyDictionary(context: Context, site: Site): Struct {
  const entries = emptyCollection(context, 'Map', 'dictionary');
  const keyOf = (key: string): Value => entryKey(context, plain(key));
  return {
    kind: 'struct',
    born: context.now(),
    site,
    entries,
    get: (key) => findEntry(context, entries, keyOf(key)),
    set: (key, value) => void putEntry(context, entries, [keyOf(key), value]),
    accessorAt: () => HOLE,
    // Whoever needs the keys now needs an ordinary object.
    keys: () => context.learn(site, { isDictionary: false, eager: true }),
  };
}

/** The keys in JavaScript's order: whole numbers rising, and then the rest as they came. */
export function dictionaryKeys(context: Context, entries: Struct): List {
  const [keys] = entries.collection!.lists();
  context.site('keys').eager = true;
  const sorted = derive(context, keys, (k) => keys.at(k), undefined, 'keys');
  const rankOf = (key: Value): Expression =>
    toNumber(
      context,
      distribute(context, key, (option) => {
        if (!isNumber(option)) return float(2 ** 32);
        const isIndex = and(
          context,
          compare(context, 'le', int(0), option),
          compare(context, 'eq', math(context, 'floor', option), option),
        );
        return choose(context, isIndex, option, float(2 ** 32));
      }),
    );
  const hasNumbers = context.probe(() =>
    optionsOf(itemAt(context, keys, context.out.declare('int'))).some(isNumber),
  ).result;
  const order: Builtin = {
    kind: 'builtin',
    name: 'order',
    call: ([a, b]) => arithmetic(context, 'sub', rankOf(a), rankOf(b)),
  };
  if (hasNumbers) CHANGING_METHODS.sort(context, sorted, [order]);
  const spelt = (option: Single): Value =>
    isNumber(option) ? concatenate(context, plain(''), option) : option;
  return {
    ...sorted,
    put: undefined,
    at: (k) => distribute(context, sorted.at(k), spelt),
    onChange: () => context.refuse("it changes a dictionary's keys. Change a copy of them."),
  };
}

/** A property of an outer object, by a key that is a number or is made of numbers: the value, or HOLE. */
export function searchKeys(context: Context, object: Single, key: Value): Value | undefined {
  const isMade = (option: Single): boolean =>
    isTemplate(option) || (isNumber(option) && option.kind !== 'constant');
  if (object.kind !== 'struct' || !(object.row?.table instanceof Column) || !optionsOf(key).some(isMade))
    return undefined;
  const keys = precompute(context, 'keys', [object], Object.keys, context.site('table'));
  if (keys?.kind !== 'list') return undefined;
  const index = context.atom(indexOfSame(context, keys, concatenate(context, plain(''), key)));
  const valueAt = (name: Value): Value =>
    lookUpByTable(context, object, name) ?? withText(context, name, (text) => object.get(text));
  return branch(
    context,
    isFound(context, index),
    () => valueAt(itemAt(context, keys, index)),
    () => HOLE,
    true,
  );
}

/** For a key that varies, on an object that nothing writes to: a table, in place of code for each key. */
function lookUpByTable(context: Context, object: Single, key: Value): Value | undefined {
  if (key.kind === 'plain' || key.kind === 'constant' || !isPrimitive(key)) return undefined;

  const column = object.kind === 'struct' && !object.collection ? object.row?.table : undefined;
  if (!(column instanceof Column) || writtenFields(context, column).length > 0) return undefined;
  return precompute(context, 'property', [object, key], (owner: object, name: unknown) =>
    peek(owner, String(name)),
  );
}

/** A property by a key that varies, where that needs no code for each key: the value, or HOLE. */
export function lookUp(context: Context, object: Single, key: Value): Value | undefined {
  checkKey(context, object, key);
  if (object.kind === 'struct' && object.entries)
    return findEntry(context, object.entries, entryKey(context, key));
  return lookUpByTable(context, object, key) ?? searchKeys(context, object, key);
}

/** Gives a local object an own property. */
export function storeUnder(context: Context, object: Struct, key: Value, value: Value): void {
  checkKey(context, object, key);
  if (object.entries) putEntry(context, object.entries, [entryKey(context, key), value]);
  else withText(context, key, (name) => object.set!(name, value));
}
