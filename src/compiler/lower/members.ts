/** Reading and writing properties. */
import type { Expression } from '../ir.js';
import { WHOLE } from '../outer/properties.js';
import { distribute } from './branch.js';
import type { Context } from './context.js';
import { filled, readItem, withList } from './list-access.js';
import { READING_METHODS } from './list-methods.js';
import { lengthOf } from './lists.js';
import { number } from './numbers.js';
import { mayBeText, toNumber, withText } from './operators.js';
import { gotten, isLookUp, propertyOf, setProperty } from './structs.js';
import { HOLE, UNDEFINED, UNSET, describe, isFunction, isNullish, isNumber, isTemplate } from './symbolic.js';
import type { Builtin, List, Single, Value } from './symbolic.js';

export const method = (name: string, call: Builtin['call']): Builtin => ({
  kind: 'builtin',
  name,
  call,
  isMethod: true,
});
export const indexIn = (key: string): Expression | undefined =>
  String(Number(key)) === key ? number(Number(key)) : undefined;

/** Calls `use` for each object and key that there can be: the key as an index into an array, or as text. */
export function withProperty(
  context: Context,
  target: Value,
  key: Value,
  onItem: (list: List, index: Expression) => Value | void,
  onName: (object: Single, name: string) => Value | void,
  byAnyKey: (object: Single) => Value | undefined,
): Value {
  const settled = target.kind === 'union' ? context.settle(key) : key;
  return distribute(context, target, (object) => {
    if (object === UNSET) return UNSET;
    if (isNullish(object)) {
      const reason = `it uses a property of ${describe(object)}. Check the name, and that it has been given a value.`;
      return target.kind === 'union' || context.onThrow ? context.fail(reason) : context.refuse(reason);
    }
    return (
      (isLookUp(context, object, settled) ? byAnyKey(object) : undefined) ??
      distribute(context, settled, (option) => {
        if (mayBeText(object) && isNumber(option) && option.kind !== 'constant')
          return withList(
            context,
            context.extensions.fold(context, 'units', [object], (text: string) => text.split('')),
            (letters) => onItem(letters, option),
          );
        if (
          object.kind === 'list' &&
          (isNumber(option) || (isTemplate(option) && context.extensions.numeralOf(option)))
        )
          return onItem(object, toNumber(context, option));
        const index =
          object.kind === 'list' && option.kind === 'string'
            ? context.extensions.precompute(context, 'index', [option], (text: string) =>
                indexIn(text) ? Number(text) : null,
              )
            : undefined;
        if (index && isNumber(index)) return onItem(object as List, index);
        return withText(context, option, (name) => {
          const index = indexIn(name);
          return object.kind === 'list' && index ? onItem(object, index) : onName(object, name);
        });
      })
    );
  });
}

export function getMember(context: Context, target: Value, key: Value): Value {
  return withProperty(
    context,
    target,
    key,
    (list, index) => readItem(context, list, index),
    (object, name) => getNamed(context, object, name),
    (object) => {
      const found = context.extensions.lookUp(context, object, key);
      return found && filled(context, gotten(context, found, object));
    },
  );
}

function getNamed(context: Context, object: Single, name: string): Value {
  if (object.kind === 'struct' && !isTemplate(object)) {
    const found =
      (object.collection && context.extensions.collectionMember(context, object, name)) ??
      propertyOf(context, object, name);
    if (found !== HOLE || !(name in Object.prototype)) return filled(context, found);
  }
  if (object.kind === 'list') {
    if (name === 'length') return (object.onLengthRead?.(), lengthOf(context, object));
    if (Object.hasOwn(READING_METHODS, name))
      return method(name, (args) => READING_METHODS[name](context, object, args));
  }
  return (
    (object.kind === 'builtin' && object.member?.(name)) ||
    context.extensions.otherMember(context, object, name)
  );
}

export function setMember(context: Context, target: Value, key: Value, value: Value): void {
  withProperty(
    context,
    target,
    key,
    (list, index) => context.extensions.writeItem(context, list, index, value),
    (object, name) => {
      if (object.kind === 'list' && name === 'length')
        return context.extensions.resize(context, object, value);
      // An index that was read from past the end of another array.
      if (object.kind === 'list' && name === 'undefined' && key.kind === 'union') return context.fault();
      const struct =
        object.kind === 'struct'
          ? object
          : isFunction(object)
            ? context.extensions.membersOf(context, object)
            : undefined;
      if (!struct || isTemplate(struct) || name === '__proto__')
        return context.refuse(`it sets "${name}" on ${describe(object)}. Use a variable or a plain object.`);
      setProperty(context, struct, name, value);
    },
    (object) => {
      context.extensions.checkKey(context, object, key);
      if (object.kind !== 'struct' || !object.entries) return undefined;
      context.claim(object, WHOLE);
      context.extensions.storeUnder(context, object, key, value);
      return UNDEFINED;
    },
  );
}
