/** The user's own functions and classes, with the names that they use from outside themselves. */
import type { Function as FunctionNode } from 'acorn';
import { SwarmoptError } from '../../errors.js';
import { int } from '../build.js';
import type { Expression, Signature } from '../ir.js';
import { pick } from '../lower/branch.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import { isStandardGlobal } from '../lower/globals.js';
import { EFFECTS, Restart, type Memory } from '../lower/memory.js';
import { parseFunction, type Parser } from '../lower/parse.js';
import { excerpt } from '../lower/refusal.js';
import { refuseEffect } from '../lower/refusing.js';
import { parsedOf } from '../lower/sources.js';
import { rowOf } from '../lower/symbolic.js';
import type { Binding, Builtin, Closure, Scope, Struct, Value } from '../lower/symbolic.js';
import { lentKeysOf } from '../outer/free-names.js';
import { OuterNames, type LentKeys, type OuterVariable } from '../outer/names.js';
import { Accessor, MISSING, findHolder, holders, isNative, sourceOf } from '../outer/properties.js';
import { Stores } from '../outer/stores.js';
import { classOf } from './classes.js';
import { foreignFunction } from './folding.js';
import { builtinFor } from './globals.js';
import { claimVariable, copyOfVariable } from './scratch.js';

const MOST_ALTERNATIVES = 1024;
/** Of more functions with one text than this, the first shows which names are globals. */
const MOST_INSPECTED = 64;

export const outerValue = (context: Context, value: unknown): Value =>
  context.readRow(new Column([[value]], 'outer'), int(0));

/**
 * One of distinct functions. Those with one text, as from a factory, share their code, and each of their outer
 * names is a column. `membersOf` reads their properties.
 */
export function readFunction(
  context: Context,
  column: Column,
  index: Expression,
  membersOf: (column: Column, index: Expression) => Struct,
): Value {
  const functions = column.runs[0] as Function[];
  const texts = column.once('texts', () => column.map(sourceOf).distinct().values);
  const text = texts.runs[0][0] as string;
  if (column.size > 1 && (texts.size > 1 || isNative(text) || /^class\b/.test(text))) {
    if (column.size > MOST_ALTERNATIVES)
      context.refuse(
        `it picks among more than ${MOST_ALTERNATIVES} functions. Pass one function, and numbers.`,
      );
    return pick(
      context,
      index,
      functions.map((_, k) => context.readRow(column, int(k))),
    );
  }
  if (isNative(text)) return nativeOf(context, functions[0]);
  const { node, unit } = parsedOf(context, text);
  const [row, members] = [{ table: column, index }, membersOf(column, index)];
  const resolve = (name: string): Binding | undefined => outerBinding(context, column, index, name);
  const scope: Scope = { bindings: new Map(), unit: { ...unit, original: functions[0], resolve } };
  let value: Closure | Builtin = {
    kind: 'closure',
    born: 0,
    node: node as FunctionNode,
    scope,
    row,
    members,
  };
  if (node.type === 'ClassExpression') {
    const parent = node.superClass ? outerValue(context, Object.getPrototypeOf(functions[0])) : undefined;
    value = { ...classOf(context, scope, node, members, parent), born: 0, row };
  }
  if (node.id) scope.bindings.set(node.id.name, { value, born: 0, isConstant: true });
  return value;
}

export function lentBinding(context: Context, key: string): Binding | undefined {
  const variable = context.memory.outer!.names.find(undefined, key === 'this' ? 'self' : key);
  return variable && bindingOf(context, variable);
}

function nativeOf(context: Context, fn: Function): Value {
  const bound = context.memory.outer!.names.boundParts(fn);
  if (!bound) return builtinFor(context, fn) ?? foreignFunction(context, fn);
  findHolder(bound.receiver, bound.target);
  const [target, receiver, ...given] = [bound.target, bound.receiver, ...bound.args].map(
    (part) => () => outerValue(context, part),
  );
  const call = (args: Value[]): Value =>
    context.call(target(), [...given.map((arg) => arg()), ...args], receiver());
  return { kind: 'builtin', name: fn.name, call };
}

function bindingOf(context: Context, variable: OuterVariable): Binding | undefined {
  const copy = copyOfVariable(context, variable);
  if (copy) return copy;
  context.outerVariables.add(variable);
  // The value is read only when it is asked for, since a name may be looked up just to be assigned.
  return {
    get value() {
      if (variable.value === MISSING) context.refuseFinally(`"${variable.name}" is not defined.`);
      return outerValue(context, variable.value);
    },
    born: 0,
    isMissing: variable.value === MISSING,
    isFixed: true,
    onAssign: () => claimVariable(context, variable),
  };
}

function outerBinding(
  context: Context,
  column: Column,
  index: Expression,
  name: string,
): Binding | undefined {
  const functions = column.runs[0] as Function[];
  const [first] = functions;
  const { names } = context.memory.outer!;
  const fixed = (value: unknown): Binding => ({
    value: outerValue(context, value),
    born: 0,
    isConstant: true,
  });
  const holder = holders.get(first);
  if (name === 'super')
    return holder
      ? fixed(Object.getPrototypeOf(holder))
      : context.refuseFinally('the class of this method is not known. Call it on its object.');
  if (name === 'this') {
    const lent = names.lentThis();
    // An arrow function in a field of a class's instance has that instance as `this`.
    const isAnothers =
      holder && holder !== lent?.value && ![Object.prototype, null].includes(Object.getPrototypeOf(holder));
    return lent && !isAnothers && column.size === 1 ? bindingOf(context, lent) : undefined;
  }
  const isInspected = names.internalsOf(first) !== undefined;
  const owner = isInspected ? undefined : classNamed(holder, first, name);
  if (owner) return fixed(owner);

  const variables = column.once(`outer ${name}`, () => {
    if (functions.length > MOST_INSPECTED && !names.find(first, name)) return [undefined];
    names.prepare(functions);
    return functions.map((fn) => names.find(fn, name));
  });
  if (variables.every((variable) => !variable)) {
    const isOwnGlobal = isInspected && !name.includes('.') && !isStandardGlobal(name);
    return isOwnGlobal ? bindingOf(context, names.global(name)) : undefined;
  }
  if (!isInspected && !names.isOnlyOfItsText(functions)) {
    context.refuseFinally(
      `"${name}" may differ between functions that have this text, and scope can lend only one. Pass it as an argument.`,
    );
  }
  if (variables.every((variable) => variable === variables[0])) return bindingOf(context, variables[0]!);
  const all = variables.map((variable) => variable ?? names.global(name));
  const refuseWrite = (): never =>
    refuseEffect(
      context,
      `it assigns to "${name}", of which each function from the same factory has its own. Declare it inside the function.`,
    );
  if (all.some((variable) => copyOfVariable(context, variable))) refuseWrite();
  for (const variable of all) context.outerVariables.add(variable);
  const values = column.once(`values ${name}`, () => new Column([all.map(({ value }) => value)], 'outer'));
  return { value: context.readRow(values, index), born: 0, isFixed: true, onAssign: refuseWrite };
}

/** The class that a method is written in, if it calls itself `name` there, as minified classes do. */
function classNamed(holder: object | undefined, method: Function, name: string): unknown {
  const owner = typeof holder === 'function' ? holder : holder?.constructor;
  const text = typeof owner === 'function' ? sourceOf(owner) : '';
  return /^class\s+([\w$]+)/.exec(text)?.[1] === name && text.includes(sourceOf(method)) ? owner : undefined;
}

export function accessorOf(context: Context, value: Accessor): Builtin {
  const { getter, setter } = value;
  const call = (fn: unknown, args: Value[], receiver: Value): Value =>
    context.call(outerValue(context, fn), args, receiver);
  const accessor: Builtin['accessor'] = {
    get: getter
      ? (receiver) => inlineGetter(context, getter, receiver, () => call(getter, [], receiver))
      : undefined,
    set: setter ? (receiver, given) => void call(setter, [given], receiver) : undefined,
  };
  return (
    (context.statics.get(value) as Builtin) ??
    context.statics.set(value, { kind: 'builtin', name: 'accessor', accessor }).get(value)
  );
}

/** A getter of an outer object that can't be compiled is called now instead, unless it changes something. */
function inlineGetter(context: Context, getter: unknown, receiver: Value, lower: () => Value): Value {
  try {
    return lower();
  } catch (error) {
    const { calledGetters } = context.memory;
    const mayCall =
      error instanceof SwarmoptError &&
      !EFFECTS.has(error) &&
      !calledGetters.has(getter) &&
      context.copiesOfStores.size === 0;
    if (
      !mayCall ||
      !(rowOf(receiver)?.table instanceof Column) ||
      /[^=!<>]=(?![=>])|\+\+|--/.test(sourceOf(getter))
    )
      throw error;
    calledGetters.add(getter);
    throw new Restart();
  }
}

function keysOfScope(parser: Parser, source: string): LentKeys {
  const keys = isNative(source) ? undefined : lentKeysOf(parseFunction(parser, source).node as FunctionNode);
  if (keys) return keys;
  throw new SwarmoptError(
    'invalid-option',
    `scope must name what it lends in an object literal, as in () => ({ a, b }), not ${excerpt(source, 0, source.length)}.`,
  );
}

export function outerMemory({ scope }: Signature, parser: Memory['parser']): Memory['outer'] {
  return { names: new OuterNames(scope, (source) => keysOfScope(parser()!, source)), stores: new Stores() };
}
