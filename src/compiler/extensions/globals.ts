/** The globals beyond those of numbers and arrays. */
import { bool, float, int } from '../build.js';
import type { Expression } from '../ir.js';
import { distribute } from '../lower/branch.js';
import { Context } from '../lower/context.js';
import { callNames, globalValue, type Call } from '../lower/globals.js';
import { and, arithmetic, choose, compare, math, or } from '../lower/numbers.js';
import { mayBeText, toNumber, truthOf } from '../lower/operators.js';
import { refuseConsole, refuseEffect } from '../lower/refusing.js';
import {
  UNDEFINED,
  isFixedText,
  isInt,
  isSame,
  isScalar,
  type Builtin,
  type Value,
} from '../lower/symbolic.js';
import { newCollection } from './collections.js';
import { fold } from './folding.js';
import { OBJECT_CALLS } from './objects.js';

/** `parseInt` of a number reads the digits that it is written with, so 5e-7 gives 5. */
function leadingDigits(context: Context, value: Expression): Expression {
  if (isInt(value)) return value;
  const size = context.atom(math(context, 'abs', value));
  const isTiny = and(
    context,
    compare(context, 'lt', int(0), size),
    compare(context, 'lt', size, float(1e-6)),
  );
  const hasExponent = or(context, isTiny, compare(context, 'le', float(1e21), size));
  const scale = math(context, 'pow', float(10), math(context, 'floor', math(context, 'log10', size)));
  return math(
    context,
    'trunc',
    choose(context, hasExponent, arithmetic(context, 'div', value, scale), value),
  );
}

function parsing(name: 'parseFloat' | 'parseInt'): Call {
  return (context, [value = UNDEFINED, radix = UNDEFINED]) =>
    distribute(context, value, (option) => {
      const isDecimal =
        name === 'parseFloat' || [UNDEFINED, int(0), int(10)].some((base) => isSame(radix, base));
      if (!isDecimal || mayBeText(option) || option.kind === 'plain' || option.kind === 'constant')
        return fold(context, name, name === 'parseFloat' ? [option] : [option, radix], globalThis[name]);
      if (isScalar(option) && option.type === 'bool') return float(NaN);
      const given = context.atom(toNumber(context, option));
      if (name === 'parseInt' && isFixedText(option)) return math(context, 'trunc', given);
      return name === 'parseFloat' ? given : leadingDigits(context, given);
    });
}

function refuseClock(context: Context): never {
  return refuseEffect(context, 'an objective must give the same value each time. Read the clock beforehand.');
}

export function newDate(context: Context, args: Value[]): Value {
  return args.length > 0
    ? fold(context, 'Date', args, (...parts) => Reflect.construct(Date, parts))
    : refuseClock(context);
}

export const OTHER_CALLS: Record<string, Call> = {
  'String.fromCharCode': (context, args) => fold(context, 'fromCharCode', args, String.fromCharCode),
  'JSON.parse': (context, args) =>
    args.length === 1 && args[0].kind === 'builtin' && args[0].parsed
      ? OBJECT_CALLS.structuredClone(context, [args[0].parsed])
      : fold(context, 'JSON.parse', args, JSON.parse),
  'console.assert': (context, [test = UNDEFINED]) =>
    isSame(truthOf(context, test), bool(true)) ? UNDEFINED : refuseConsole(context),
  parseFloat: parsing('parseFloat'),
  parseInt: parsing('parseInt'),
  'Number.parseFloat': parsing('parseFloat'),
  'Number.parseInt': parsing('parseInt'),
  'Date.parse': (context, args) => fold(context, 'Date.parse', args, Date.parse),
  'Date.UTC': (context, args) => fold(context, 'Date.UTC', args, Date.UTC),
  'Date.now': refuseClock,
  Date: refuseClock,
  Map: (context, args) => newCollection(context, 'Map', args),
  Set: (context, args) => newCollection(context, 'Set', args),
  'ArrayBuffer.isView': (context, [value = UNDEFINED]) =>
    distribute(context, value, (option) => bool(option.kind === 'list' && option.typed !== undefined)),
  ...OBJECT_CALLS,
};

/** The global that is this very function, as when `data` holds Math.sin. */
export function builtinFor(context: Context, fn: unknown): Builtin | undefined {
  const resolve = (path: string): unknown =>
    path.split('.').reduce<unknown>((object, key) => Reflect.get(object as object, key), globalThis);
  const name = [...callNames(context), 'Object'].find((path) => resolve(path) === fn);
  const method =
    Reflect.get(Array.prototype, (fn as Function).name) === fn
      ? `Array.prototype.${(fn as Function).name}`
      : undefined;
  return (name ?? method) === undefined ? undefined : (globalValue(context, (name ?? method)!) as Builtin);
}
