/** Reading and writing properties. */
import { suggestion } from '../../wording.js';
import { bool, int } from '../build.js';
import type { Expression } from '../ir.js';
import { distribute, isOption } from './branch.js';
import type { Context } from './context.js';
import { globalNames, itemsOf } from './globals.js';
import { CHANGING_METHODS, resize, writeItem } from './list-changes.js';
import { filled, ifIndex, readItem } from './list-access.js';
import { READING_METHODS } from './list-methods.js';
import { lengthOf } from './lists.js';
import { HOLE, UNDEFINED, UNSET, describe, isFunction, isNullish, isNumber } from './model.js';
import type { Builtin, List, Single, Value } from './model.js';
import { number } from './numbers.js';
import { textOf, withText } from './operators.js';

const METHODS = new Map(Object.entries({ ...READING_METHODS, ...CHANGING_METHODS }));
const method = (name: string, call: Builtin['call']): Builtin => ({ kind: 'builtin', name, call });
const indexIn = (key: string): Expression | undefined =>
  String(Number(key)) === key ? number(Number(key)) : undefined;

/** Calls `use` for each object and key that there can be: the key as an index into an array, or as text. */
function withProperty(
  context: Context,
  target: Value,
  key: Value,
  onItem: (list: List, index: Expression) => Value | void,
  onName: (object: Single, name: string) => Value | void,
): Value {
  const settled = target.kind === 'union' ? context.settle(key) : key;
  return distribute(context, target, (object) => {
    if (object === UNSET) return UNSET;
    if (isNullish(object)) {
      const reason = `it uses a property of ${describe(object)}. Check the name, and that \`data\` holds it.`;
      return target.kind === 'union' ? context.fail(reason) : context.refuse(reason);
    }
    return distribute(context, settled, (option) => {
      if (object.kind === 'list' && isNumber(option)) return onItem(object, option);
      return withText(context, option, (name) => {
        const index = indexIn(name);
        return object.kind === 'list' && index ? onItem(object, index) : onName(object, name);
      });
    });
  });
}

export function getMember(context: Context, target: Value, key: Value): Value {
  return withProperty(
    context,
    target,
    key,
    (list, index) => readItem(context, list, index),
    (object, name) => getNamed(context, object, name),
  );
}

function getNamed(context: Context, object: Single, name: string): Value {
  if (object.kind === 'struct' && !(name in Object.prototype && object.get(name) === HOLE))
    return filled(context, object.get(name));
  if (object.kind === 'list') {
    if (name === 'length') return lengthOf(context, object);
    const run = METHODS.get(name);
    if (run) return method(name, (args) => run(context, object, args));
    if (name === 'undefined') return UNDEFINED;
    const advice =
      suggestion(name, ['length', ...METHODS.keys()]) ||
      ' Use an index or a loop; for names, give the bounds names.';
    return context.refuse(`arrays have no "${name}" that compiles.${advice}`);
  }
  if (isFunction(object) && name === 'call') {
    return method(name, ([receiver, ...args]) => context.call(object, args, receiver));
  }
  if (isFunction(object) && name === 'apply') {
    return method(name, ([receiver, list = UNDEFINED]) =>
      object.kind === 'builtin' && object.callWithList && list.kind === 'list'
        ? object.callWithList(list)
        : context.call(object, itemsOf(context, list), receiver),
    );
  }
  if (object.kind === 'builtin') {
    const members = globalNames()
      .filter((each) => each.startsWith(`${object.name}.`))
      .map((each) => each.slice(object.name.length + 1));
    return (
      object.member?.(name) ??
      context.refuse(`${object.name} has no "${name}" that compiles.${suggestion(name, members)}`)
    );
  }
  const text = textOf(object);
  if (text !== undefined && name === 'length') return int(text.length);
  return context.refuse(
    `it reads "${name}" of ${describe(object)}. Keep to arithmetic, arrays and plain objects.`,
  );
}

export function setMember(context: Context, target: Value, key: Value, value: Value): void {
  withProperty(
    context,
    target,
    key,
    (list, index) => writeItem(context, list, index, value),
    (object, name) => {
      if (object.kind === 'list' && name === 'length') return resize(context, object, value);
      if (object.kind !== 'struct' || name === '__proto__')
        return context.refuse(`it sets "${name}" on ${describe(object)}. Use a variable or a plain object.`);
      context.claim(object);
      object.set!(name, value);
    },
  );
}

/** The `in` operator. */
export function hasMember(context: Context, target: Value, key: Value): Value {
  const isThere = (value: Value): Value => isOption(context, value, (option) => option !== HOLE);
  return withProperty(
    context,
    target,
    key,
    (list, index) =>
      ifIndex(
        context,
        index,
        lengthOf(context, list),
        (k) => isThere(list.at(k)),
        () => bool(false),
      ),
    (object, name) => {
      if (object.kind !== 'struct')
        return context.refuse(`it looks for "${name}" in ${describe(object)}. Use a plain object.`);
      return name in Object.prototype ? bool(true) : isThere(object.get(name));
    },
  );
}
