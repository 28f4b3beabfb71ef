/** Built-in functions that are run now, on values that are known before the run: those of strings, dates and JSON. */
import { int } from '../build.js';
import { distribute } from '../lower/branch.js';
import { Context } from '../lower/context.js';
import { derive } from '../lower/list-access.js';
import { concatenate, mayBeText } from '../lower/operators.js';
import { refuseEffect } from '../lower/refusing.js';
import { structOf } from '../lower/structs.js';
import { UNDEFINED, UNSET, isInt, isNumber, plain } from '../lower/symbolic.js';
import type { Builtin, Single, Value } from '../lower/symbolic.js';
import { DataProblem, isNative, sourceOf } from '../outer/properties.js';
import { precompute } from './precompute.js';
import { fixedNumeral } from './templates.js';

type Native = (...args: never[]) => unknown;

/** Ten to this power has at most 26 significant bits, which exact rounding needs. */
const MOST_DIGITS = 11;

export function fold(context: Context, name: string, args: Value[], compute: Native): Value {
  if (args.includes(UNSET)) return UNSET;
  const site = context.site('table');
  const result = precompute(context, name, args, compute, site);
  if (result)
    return site.eager ? distribute(context, result, (option) => changeable(context, option)) : result;
  const at = args.findIndex(({ kind }) => kind === 'union');
  if (at >= 0)
    return distribute(context, args[at], (option) => fold(context, name, args.with(at, option), compute));
  return context.refuse(`${name} compiles only for values that are known before the run. Use arithmetic.`);
}

/** A local copy of a result, which the source goes on to change. */
function changeable(context: Context, value: Single): Value {
  if (value.kind === 'struct')
    return structOf(
      context,
      value
        .keys()
        .map((key) => [key, distribute(context, value.get(key), (part) => changeable(context, part))]),
    );
  if (value.kind !== 'list') return value;
  context.site('copy').eager = true;
  return derive(
    context,
    value,
    (k) => distribute(context, value.at(k), (item) => changeable(context, item)),
    value.typed,
    'copy',
  );
}

/** A method of strings, numbers or booleans. */
export function primitiveMethod(context: Context, receiver: Single, name: string): Builtin | undefined {
  const prototype = mayBeText(receiver)
    ? String.prototype
    : isNumber(receiver)
      ? Number.prototype
      : Boolean.prototype;
  const method: unknown = Reflect.get(prototype, name);
  if (typeof method !== 'function' || !isNative(sourceOf(method))) return undefined;
  const compute = (self: unknown, ...args: unknown[]): unknown => method.apply(self, args);
  const call = (args: Value[]): Value => {
    const [digits = int(0)] = args;
    if (isNumber(receiver) && receiver.kind !== 'constant') {
      if (name === 'toString' && args.length === 0) return concatenate(context, plain(''), receiver);
      if (
        name === 'toFixed' &&
        receiver.type === 'float' &&
        isInt(digits) &&
        digits.kind === 'constant' &&
        digits.value >= 0 &&
        digits.value <= MOST_DIGITS
      )
        return fixedNumeral(context, receiver, digits.value);
    }
    return fold(context, name, [receiver, ...args], compute);
  };
  return { kind: 'builtin', name, isMethod: true, call };
}

/** The built-in methods of objects that only read, and give the same for the same. */
function isReadingMethod(fn: Function): boolean {
  const isOf = (prototype: object): boolean => Reflect.get(prototype, fn.name) === fn;
  return (
    (isOf(Date.prototype) && /^(get|to|valueOf)/.test(fn.name)) ||
    (isOf(RegExp.prototype) && /^(test|exec)$/.test(fn.name))
  );
}

/** A built-in function that the compiler has no code for. It is refused only if it is called. */
export function foreignFunction(context: Context, fn: Function): Builtin {
  const call = (args: Value[], receiver: Value = UNDEFINED): Value => {
    if (isReadingMethod(fn)) {
      return fold(context, fn.name, [receiver, ...args], (self: RegExp, ...rest: unknown[]) => {
        if (self.global || self.sticky)
          throw new DataProblem(
            'a regular expression with g or y remembers its last match. Leave the flag out.',
          );
        return fn.apply(self, rest);
      });
    }
    if (!fn.name.startsWith('bound '))
      refuseEffect(
        context,
        `${fn.name || 'the function'} is built in, and compiled code has no such function.`,
      );
    const method = fn.name.slice('bound '.length);
    return context.refuseFinally(
      `what ${method} is bound to cannot be seen here. Lend its object with scope: () => ({ self: object }), or write (x) => object.${method}(x).`,
    );
  };
  return { kind: 'builtin', name: fn.name, call };
}
