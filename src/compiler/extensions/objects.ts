/** The functions of `Object`, and copies of objects. */
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { branch, distribute, isOption } from '../lower/branch.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import type { Call } from '../lower/globals.js';
import { derive, filled, ifIndex, ifPresent, readItem, sweep, withList } from '../lower/list-access.js';
import { isShortTuple, lengthOf, listOf, viewOf } from '../lower/lists.js';
import { arithmetic, classify } from '../lower/numbers.js';
import { textOf, toNumber, withText } from '../lower/operators.js';
import { emptyObject, gotten, propertyOf, setProperty, structOf } from '../lower/structs.js';
import {
  HOLE,
  UNDEFINED,
  UNSET,
  describe,
  isFunction,
  isNullish,
  isNumber,
  isObject,
  isPrimitive,
  isSame,
  isTemplate,
  optionsOf,
  plain,
} from '../lower/symbolic.js';
import type { List, Single, Struct, Value } from '../lower/symbolic.js';
import { dictionaryKeys, isDictionary, lookUp, searchKeys, storeUnder } from './dictionaries.js';
import { precompute } from './precompute.js';
import { writtenFields } from './scratch.js';
import { numeralTemplate, templateValue } from './templates.js';

const DEEPEST_CLONE = 16;
/** Up to this many keys are each given code of their own, in which they are constants. */
const FEW_KEYS = 8;

/** The keys that for-in and Object.keys give. */
export function keysOf(context: Context, object: Value): string[] {
  if (object === UNSET) return [];
  if (object.kind === 'struct' && !isTemplate(object)) return object.keys();
  const length = object.kind === 'list' ? lengthOf(context, object) : undefined;
  if (length?.kind !== 'constant')
    return context.refuse(`it lists the keys of ${describe(object)}. Use a counting loop.`);
  context.spend(length.value);
  return Array.from({ length: length.value }, (_, k) => k)
    .filter((k) => (object as List).at(int(k)) !== HOLE)
    .map(String);
}

export function entriesOf(context: Context, object: Value): [string, Value][] {
  const valueAt = (key: string): Value =>
    object.kind === 'struct' ? propertyOf(context, object, key) : (object as List).at(int(Number(key)));
  return keysOf(context, object).map((key) => [key, filled(context, valueAt(key))]);
}

/** The keys of an outer object as a column, so that a loop over many of them stays a loop. */
function keyColumn(context: Context, object: Value): List | undefined {
  const column = object.kind === 'struct' ? object.row?.table : undefined;
  if (!(column instanceof Column) || context.site('table').eager || writtenFields(context, column).length > 0)
    return undefined;
  const keys = precompute(context, 'keys', [object], Object.keys, context.site('table'));
  return keys?.kind === 'list' && (column.size > 1 || context.rangeOf(lengthOf(context, keys))[1] > FEW_KEYS)
    ? keys
    : undefined;
}

/** With `keepsGaps`, a key that an array lacks is given as a hole. */
export function keyListOf(context: Context, object: Value, keepsGaps = false): List {
  if (object.kind === 'list' && keepsGaps && !isShortTuple(context, object)) {
    const keyAt = (k: Expression): Value =>
      k.kind === 'constant' ? plain(String(k.value)) : templateValue(context, numeralTemplate(k));
    return viewOf(context, lengthOf(context, object), (k) =>
      ifPresent(context, object.at(k), () => keyAt(k)),
    );
  }
  if (isDictionary(context, object)) return dictionaryKeys(context, (object as Struct).entries!);
  return (
    keyColumn(context, object) ?? listOf(context, context.site('keys'), keysOf(context, object).map(plain))
  );
}

function listing(entry: (context: Context, key: Value, value: Value) => Value): Call {
  return (context, [source = UNDEFINED]) =>
    distribute(context, source, (object) => {
      const keys = isDictionary(context, object) ? keyListOf(context, object) : keyColumn(context, object);
      if (!keys)
        return listOf(
          context,
          context.site('array'),
          entriesOf(context, object).map(([key, value]) => entry(context, plain(key), value)),
        );
      return derive(context, keys, (k) => {
        const key = keys.at(k);
        const value =
          lookUp(context, object, key) ?? withText(context, key, (name) => (object as Struct).get(name));
        return entry(context, key, filled(context, gotten(context, value, object)));
      });
    });
}

/** The items of an array whose length is known now. */
export function itemsOf(context: Context, iterable: Value): Value[] {
  if (iterable === UNSET) return [];
  const list = iterable.kind === 'union' ? iterable : withList(context, iterable, (items) => items);
  const length = list.kind === 'list' ? lengthOf(context, list) : undefined;
  if (length?.kind !== 'constant')
    return context.refuse(
      'it needs an array whose length is known beforehand. Pass the array whole, or use a loop.',
    );
  context.spend(length.value);
  return Array.from({ length: length.value }, (_, k) =>
    context.settle(filled(context, (list as List).at(int(k)))),
  );
}

function fromEntries(context: Context, [pairs = UNDEFINED]: Value[]): Value {
  const struct = emptyObject(context);
  const addEntry = (pair: Value): Value =>
    withList(context, pair, (list) =>
      storeUnder(context, struct, readItem(context, list, int(0)), readItem(context, list, int(1))),
    );
  withList(context, pairs, (list) => {
    const length = lengthOf(context, list);
    if (length.kind === 'constant' && length.value <= FEW_KEYS) itemsOf(context, list).forEach(addEntry);
    else sweep(context, list, { seesHoles: true }, addEntry);
  });
  return struct;
}

function hasOwn(context: Context, [target = UNDEFINED, key = UNDEFINED]: Value[]): Value {
  const isThere = (value: Value): Value => isOption(context, value, (option) => option !== HOLE);
  return distribute(context, target, (object) => {
    if (object === UNSET) return UNSET;
    if (object.kind === 'list') {
      const index = (name: Single): Expression =>
        textOf(name) === undefined || /^(0|[1-9]\d*)$/.test(textOf(name)!)
          ? toNumber(context, name)
          : int(-1);
      return distribute(context, key, (name) =>
        ifIndex(
          context,
          index(name),
          lengthOf(context, object),
          (k) => isThere(object.at(k)),
          () => bool(textOf(name) === 'length'),
        ),
      );
    }
    if (object.kind !== 'struct')
      return context.refuse(`it looks for a property of ${describe(object)}. Use a plain object.`);
    const column = object.row?.table;
    if (!(column instanceof Column))
      return isThere(lookUp(context, object, key) ?? withText(context, key, (name) => object.get(name)));
    const written = writtenFields(context, column);
    const table =
      written.length === 0 ? precompute(context, 'hasOwn', [object, key], Object.hasOwn) : undefined;
    const found = table ? undefined : searchKeys(context, object, key);
    const ownOf = (name: string): Column =>
      context.relyOn(column.looked(`own ${name}`, (each) => Object.hasOwn(each, name)));
    return (
      table ??
      (found && isThere(found)) ??
      withText(context, key, (name) =>
        written.includes(name) ? isThere(object.get(name)) : context.readRow(ownOf(name), object.row!.index),
      )
    );
  });
}

function assignAll(context: Context, [target = UNDEFINED, ...sources]: Value[]): Value {
  for (const source of sources) {
    distribute(context, target, (object) =>
      distribute(context, source, (from) => {
        if (isPrimitive(from) || object === UNSET) return;
        if (object.kind !== 'struct')
          return context.refuse(`it copies properties to ${describe(object)}. Use a loop.`);
        for (const [key, value] of entriesOf(context, from)) setProperty(context, object, key, value);
      }),
    );
  }
  return target;
}

/** Build tools call this to name a function, and to give an instance its fields. */
function defineProperty(
  context: Context,
  [target = UNDEFINED, key = UNDEFINED, descriptor = UNDEFINED]: Value[],
): Value {
  // A local function's name is refused wherever it is read, so there is nothing to keep.
  if (isFunction(target) && !target.row && textOf(key) === 'name') return target;
  const isPlain =
    descriptor.kind === 'struct' &&
    ['enumerable', 'writable'].every((flag) => isSame(descriptor.get(flag), bool(true)));
  if (!isPlain || target.kind !== 'struct')
    return context.refuse('only an ordinary property can be defined. Assign it instead.');
  withText(context, key, (name) => {
    context.claim(target, name);
    target.set!(name, filled(context, descriptor.get('value')));
  });
  return target;
}

/** Parts that are the same object in the original are separate in the copy, which holds for trees alone. */
function deepCopy(context: Context, value: Value, leaf?: (option: Single) => Value, depth = 0): Value {
  if (depth > DEEPEST_CLONE) context.refuse(`it copies an object that is more than ${DEEPEST_CLONE} deep.`);
  return distribute(context, value, (option) => {
    const copy = (part: Value): Value => deepCopy(context, part, leaf, depth + 1);
    if (option.kind === 'list')
      return derive(
        context,
        option,
        (k) => copy(option.at(k)),
        leaf && option.typed ? context.refuse('it turns a typed array into JSON. Use slice.') : option.typed,
        `copy ${depth}`,
      );
    if (isTemplate(option)) return option;
    if (option.kind === 'struct' && !option.collection)
      return structOf(
        context,
        entriesOf(context, option).map(([key, part]) => [key, copy(part)]),
      );
    return isPrimitive(option)
      ? (leaf?.(option) ?? option)
      : context.refuse(`it copies ${describe(option)}. Keep to numbers, arrays and plain objects.`);
  });
}

/** What `JSON.parse` makes of the value's text. */
function throughJson(context: Context, value: Value): Value {
  const leaf = (option: Single): Value => {
    if (isNumber(option))
      return branch(
        context,
        classify(context, 'isFinite', option),
        () => arithmetic(context, 'add', option, int(0)),
        () => plain(null),
      );
    return isSame(option, UNDEFINED) || option === HOLE
      ? context.refuse('it turns undefined into JSON. Use structuredClone.')
      : option;
  };
  return deepCopy(context, value, leaf);
}

function tagOf(value: Single): string {
  if (value.kind === 'list') return value.typed ?? 'Array';
  if (isNullish(value)) return describe(value) === 'null' ? 'Null' : 'Undefined';
  const word = describe(value).split(' ')[1];
  return (value.kind === 'struct' && value.collection?.kind) || word[0].toUpperCase() + word.slice(1);
}

export const OBJECT_CALLS: Record<string, Call> = {
  'Object.keys': (context, [source = UNDEFINED]) =>
    distribute(context, source, (object) => keyListOf(context, object)),
  'Object.values': listing((_, __, value) => value),
  'Object.entries': listing((context, key, value) => listOf(context, context.site('pair'), [key, value])),
  'Object.fromEntries': fromEntries,
  'Object.assign': assignAll,
  'JSON.stringify'(context, [value = UNDEFINED, ...rest]) {
    if (rest.length > 0) context.refuse('JSON.stringify compiles only as a way to copy.');
    return {
      kind: 'builtin',
      name: 'the text of JSON.stringify',
      born: context.now(),
      parsed: throughJson(context, value),
    };
  },
  'Object.prototype.toString': (context, _, receiver = UNDEFINED) =>
    distribute(
      context,
      receiver,
      (option) =>
        (option.kind === 'struct' &&
          precompute(context, 'tag', [option], (object) => Object.prototype.toString.call(object))) ||
        plain(`[object ${tagOf(option)}]`),
    ),
  'Object.hasOwn': hasOwn,
  'Object.prototype.hasOwnProperty': (context, args, receiver = UNDEFINED) =>
    hasOwn(context, [receiver, ...args]),
  'Object.defineProperty': defineProperty,
  'Object.create'(context, [prototype = UNDEFINED]) {
    if (prototype.kind !== 'struct' && !isNullish(prototype))
      context.refuse('the prototype is not known beforehand.');
    return prototype.kind === 'struct' ? structOf(context, [], prototype) : emptyObject(context);
  },
  'Object.freeze'(context, [value = UNDEFINED]) {
    const refuse = (): never => context.refuseFinally('it changes an object that is frozen.');
    for (const option of optionsOf(value)) if (isObject(option) && !option.row) option.onChange = refuse;
    return value;
  },
  structuredClone: (context, [value = UNDEFINED]) => deepCopy(context, value),
};
