/** The members of strings, numbers and functions, those of arrays that do more than read, `in` and `delete`. */
import { suggestion } from '../../wording.js';
import { bool, float, int } from '../build.js';
import { distribute, isOption } from '../lower/branch.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { globalNames, globalValue } from '../lower/globals.js';
import { filled, ifIndex, wholeArgument, withList } from '../lower/list-access.js';
import { READING_METHODS } from '../lower/list-methods.js';
import { lengthOf } from '../lower/lists.js';
import { getMember, indexIn, method, withProperty } from '../lower/members.js';
import { concatenate, mayBeText } from '../lower/operators.js';
import { findProperty, propertyOf } from '../lower/structs.js';
import {
  HOLE,
  UNDEFINED,
  describe,
  isFunction,
  isNullish,
  isSame,
  isTemplate,
  plain,
} from '../lower/symbolic.js';
import type { Builtin, Closure, List, Single, Value } from '../lower/symbolic.js';
import { MISSING, isNative, peek, sourceOf } from '../outer/properties.js';
import { membersOf } from './classes.js';
import { lookUp } from './dictionaries.js';
import { fold, primitiveMethod } from './folding.js';
import { outerValue } from './functions.js';
import { CHANGING_METHODS } from './list-changes.js';
import { itemsOf } from './objects.js';
import { templateMember, templateOf } from './templates.js';

/** A method that the user has added to a built-in object, such as `Array.prototype.sum`. */
function addedMember(context: Context, owner: object, name: string): Value | undefined {
  const added = peek(owner, name);
  if (added === MISSING || (typeof added === 'function' && isNative(sourceOf(added)))) return undefined;
  context.checks.add(() => !Object.is(peek(owner, name), added));
  return outerValue(context, added);
}

export function otherMember(context: Context, object: Single, name: string): Value {
  if (isTemplate(object)) return templateMember(context, templateOf(object)!, name);
  if (name === 'hasOwnProperty') return globalValue(context, 'Object.prototype.hasOwnProperty')!;
  if (object.kind === 'list') return listMember(context, object, name);
  const member =
    object.kind === 'closure' || object.kind === 'builtin'
      ? functionMember(context, object, name)
      : primitiveMember(context, object, name);
  return (
    member ??
    context.refuse(`it reads "${name}" of ${describe(object)}. Keep to arithmetic, arrays and plain objects.`)
  );
}

function listMember(context: Context, list: List, name: string): Value {
  if (Object.hasOwn(CHANGING_METHODS, name))
    return method(name, (args) => CHANGING_METHODS[name](context, list, args));
  if (name === 'join') {
    return method(name, ([separator = UNDEFINED]) =>
      itemsOf(context, list).reduce<Value>((text, item, k) => {
        const start =
          k > 0 ? concatenate(context, text, isSame(separator, UNDEFINED) ? plain(',') : separator) : text;
        return distribute(context, item, (option) =>
          isNullish(option) ? start : concatenate(context, start, option),
        );
      }, plain('')),
    );
  }
  if (name === 'constructor') return globalValue(context, list.typed ?? 'Array')!;
  const added = list.typed ? undefined : addedMember(context, Array.prototype, name);
  if (added) return added;
  if (list.row?.table instanceof Column && !(name in Float64Array.prototype || name in Array.prototype))
    return filled(context, context.readRow(context.relyOn(list.row.table.field(name)), list.row.index));
  if (name === 'undefined') return UNDEFINED;
  const advice =
    suggestion(name, ['length', ...Object.keys({ ...READING_METHODS, ...CHANGING_METHODS })]) ||
    ' Use an index or a loop; for names, give the bounds names.';
  return context.refuse(`arrays have no "${name}" that compiles.${advice}`);
}

function primitiveMember(context: Context, object: Single, name: string): Value | undefined {
  if (object.kind === 'struct') return undefined;
  if (mayBeText(object) && (name === 'length' || indexIn(name)))
    return fold(context, `.${name}`, [object], (text: string) => text[name as 'length']);
  if (mayBeText(object) && (name === 'charAt' || name === 'charCodeAt')) {
    const units = (text: string): unknown[] => text.split('').map((_, k) => text[name](k));
    const outside = name === 'charAt' ? plain('') : float(NaN);
    return method(name, ([at = int(0)]) =>
      withList(context, fold(context, name, [object], units), (list) =>
        ifIndex(
          context,
          wholeArgument(context, at),
          lengthOf(context, list),
          (k) => list.at(k),
          () => outside,
        ),
      ),
    );
  }
  // Code that takes a number or an object may tell them apart by a property.
  return (
    primitiveMethod(context, object, name) ??
    (name in Object(mayBeText(object) ? '' : 0) || context.unit.isFormula ? undefined : UNDEFINED)
  );
}

function functionMember(context: Context, fn: Closure | Builtin, name: string): Value | undefined {
  const target = (receiver: Value = UNDEFINED): Value =>
    fn.kind === 'builtin' && fn.isMethod ? getMember(context, receiver, plain(fn.name)) : fn;
  const helper = (call: Builtin['call']): Builtin => ({ kind: 'builtin', name, born: context.now(), call });
  const isCallable = isFunction(fn as Value) && !(fn.kind === 'builtin' && fn.initialise);
  if (isCallable && name === 'call')
    return helper(([receiver, ...args]) => context.call(target(receiver), args, receiver));
  if (isCallable && name === 'bind') {
    return helper((given) => {
      const [receiver, ...first] = given.map((value) => context.settle(value));
      return helper((args) => context.call(target(receiver), [...first, ...args], receiver));
    });
  }
  if (isCallable && name === 'apply') {
    return helper(([receiver, list = UNDEFINED]) =>
      fn.kind === 'builtin' && fn.callWithList
        ? withList(context, list, fn.callWithList)
        : context.call(target(receiver), isNullish(list) ? [] : itemsOf(context, list), receiver),
    );
  }
  const members = membersOf(context, fn);
  if (members) {
    const found = propertyOf(context, members, name, fn);
    return found === HOLE && name in Function.prototype ? undefined : filled(context, found);
  }
  const { name: owner } = fn as Builtin;
  const known = globalNames(context)
    .filter((each) => each.startsWith(`${owner}.`))
    .map((each) => each.slice(owner.length + 1));
  return (
    (owner === 'Math' ? addedMember(context, Math, name) : undefined) ??
    context.refuse(`${owner} has no "${name}" that compiles.${suggestion(name, known)}`)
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
      return name in Object.prototype ? bool(true) : isThere(findProperty(context, object, name));
    },
    (object) => {
      const found = object.kind === 'struct' ? lookUp(context, object, key) : undefined;
      return found && isThere(found);
    },
  );
}

/** The `delete` operator, on an object that the source has made. */
export function deleteMember(context: Context, target: Value, key: Value): Value {
  const refuse = (): never =>
    context.refuse('only a property of a local object can be deleted. Set it to undefined.');
  const remove = (object: Single, name: string): void => {
    if (object.kind !== 'struct' || object.row) return refuse();
    if (object.entries) return void object.keys();
    context.claim(object, name);
    object.set!(name, HOLE);
  };
  withProperty(context, target, key, refuse, remove, () => undefined);
  return bool(true);
}
