/** Math, Number, Array, Object and the other globals that an objective may use. */
import { bool, float, int, op } from '../build.js';
import type { Expression, MathOperation } from '../ir.js';
import { branch, distribute } from './branch.js';
import type { Context } from './context.js';
import { derive, filled, sweep, wholeArgument, withList } from './list-access.js';
import { SPARE_ROOM, generate, lengthOf, listOf } from './lists.js';
import { and, bits, classify, compare, leadingZeros, math, number, or } from './numbers.js';
import { concatenate, mayBeText, toNumber, truthOf } from './operators.js';
import { refuseConsole, refuseEffect } from './refusing.js';
import { HOLE, UNDEFINED, UNSET, describe, isInt, isNumber, isSame, plain } from './symbolic.js';
import type { Builtin, List, Value } from './symbolic.js';
import { TYPED_ARRAYS } from './typed-arrays.js';

// prettier-ignore
const UNARY: MathOperation[] = [
  'abs', 'sign', 'floor', 'ceil', 'round', 'trunc', 'fround', 'sqrt', 'cbrt', 'exp', 'expm1', 'log', 'log1p',
  'log2', 'log10', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'sinh', 'cosh', 'tanh', 'asinh', 'acosh', 'atanh',
];
/** The functions of any number of arguments, with their values for none. */
const VARIADIC = { min: Infinity, max: -Infinity, hypot: 0 };

/** How many arguments each function of Math takes; Infinity for any number. */
export const MATH_ARITIES = new Map<string, number>([
  ...[...UNARY, 'clz32'].map((name) => [name, 1] as const),
  ...['pow', 'atan2', 'imul'].map((name) => [name, 2] as const),
  ...Object.keys(VARIADIC).map((name) => [name, Infinity] as const),
]);

export type Call = (context: Context, args: Value[], receiver?: Value) => Value;

function callMath(context: Context, name: string, values: Value[]): Value {
  const arity = MATH_ARITIES.get(name)!;
  // JavaScript would ignore the 2 in log(x, 2), which in a formula is surely a slip.
  if (context.unit.isFormula && (arity === Infinity ? values.length === 0 : values.length !== arity)) {
    context.refuse(
      `${name} takes ${arity === Infinity ? 'one or more arguments' : arity === 1 ? 'one argument' : 'two arguments'}.`,
      'syntax',
    );
  }
  const given = arity === Infinity ? values : Array.from({ length: arity }, (_, k) => values[k] ?? UNDEFINED);
  const args = given.map((value) => toNumber(context, value));
  if (name === 'imul') return bits(context, 'mul', args[0], args[1]);
  if (name === 'clz32') return leadingZeros(context, args[0]);
  if (arity !== Infinity) return math(context, name as MathOperation, ...args);
  const operation = name as keyof typeof VARIADIC;
  if (args.length === 0) return number(VARIADIC[operation]);
  if (args.length === 1 && name === 'hypot') return math(context, 'abs', args[0]);
  return args.reduce((a, b) => math(context, operation, a, b));
}

function foldMath(context: Context, name: keyof typeof VARIADIC, list: List): Value {
  const hasFirst = name !== 'hypot' && context.rangeOf(lengthOf(context, list))[0] > 0;
  const total = context.cell(hasFirst ? toNumber(context, list.at(int(0))) : number(VARIADIC[name]));
  sweep(context, list, { from: int(Number(hasFirst)), seesHoles: true }, (item) =>
    context.write(total, callMath(context, name, [total.value, item])),
  );
  return total.value;
}

/** A test of Number's, which is false for whatever is not a number. */
function numberTest(test: (context: Context, value: Expression) => Expression): Call {
  return (context, [value = UNDEFINED]) =>
    distribute(context, value, (option) =>
      isNumber(option) ? test(context, context.atom(option)) : bool(false),
    );
}

function isInteger(context: Context, value: Expression): Expression {
  return and(
    context,
    classify(context, 'isFinite', value),
    compare(context, 'eq', math(context, 'floor', value), value),
  );
}

function lengthArgument(context: Context, value: Value): Expression {
  const given = toNumber(context, value);
  const length = math(context, 'max', wholeArgument(context, given), int(0));
  if (given.type === 'int' || given.kind === 'constant') return length;
  // A length that depends on the point gets the room of any array that has no proven bound.
  context.out.if(op('lt', SPARE_ROOM, length), () => context.fault());
  return math(context, 'min', length, int(SPARE_ROOM));
}

function arrayFrom(
  context: Context,
  [source = UNDEFINED, convert = UNDEFINED, self]: Value[],
  typed?: string,
): Value {
  const converted = (item: Value, index: Expression): Value =>
    isSame(convert, UNDEFINED) ? item : context.call(convert, [item, index], self);
  return distribute(context, source, (from) => {
    if (from.kind === 'list')
      return derive(context, from, (k) => converted(filled(context, from.at(k)), k), typed);
    if (from === UNSET) return UNSET;
    if (mayBeText(from) || (from.kind === 'struct' && from.collection))
      return withList(context, from, (list) => arrayFrom(context, [list, convert, self], typed));
    if (from.kind !== 'struct' || from.keys().join() !== 'length') {
      return context.refuse(`it makes an array from ${describe(from)}. Give it an array or { length }.`);
    }
    const length = lengthArgument(context, from.get('length'));
    return generate(context, { length, typed, item: (k) => converted(UNDEFINED, k) });
  });
}

function newArray(context: Context, args: Value[], typed?: string): Value {
  const [first = int(0)] = args;
  if (typed && !isNumber(first)) return arrayFrom(context, [first], typed);
  if (!typed && (args.length !== 1 || !isNumber(first))) return listOf(context, context.site('array'), args);
  if (isNumber(first) && first.kind !== 'constant' && first.type === 'float') {
    const isValid = and(
      context,
      compare(context, 'lt', int(-1), first),
      typed ? bool(true) : isInteger(context, first),
    );
    branch(
      context,
      or(context, isValid, and(context, bool(Boolean(typed)), classify(context, 'isNaN', first))),
      () => {},
      () => context.fail('the length is not valid.'),
    );
  }
  if (first.kind === 'constant' && (first.value < 0 || !(typed || isInt(first)))) {
    return context.fail(`${first.value} is not a length that an array can have.`);
  }
  return generate(context, {
    length: lengthArgument(context, first),
    typed,
    item: () => (typed ? int(0) : HOLE),
  });
}

const CALLS: Record<string, Call> = {
  Number: (context, [value = int(0)]) => toNumber(context, value),
  Boolean: (context, [value = UNDEFINED]) => truthOf(context, value),
  String: (context, [value = plain('')]) => concatenate(context, plain(''), value),
  isNaN: (context, [value = UNDEFINED]) => classify(context, 'isNaN', toNumber(context, value)),
  isFinite: (context, [value = UNDEFINED]) => classify(context, 'isFinite', toNumber(context, value)),
  'Number.isNaN': numberTest((context, value) => classify(context, 'isNaN', value)),
  'Number.isFinite': numberTest((context, value) => classify(context, 'isFinite', value)),
  'Number.isInteger': numberTest(isInteger),
  'Number.isSafeInteger': numberTest((context, value) =>
    and(
      context,
      isInteger(context, value),
      compare(context, 'lt', math(context, 'abs', value), float(2 ** 53)),
    ),
  ),
  'Math.random': (context) =>
    refuseEffect(
      context,
      'an objective must give the same value each time. Draw the numbers beforehand, into an array.',
    ),
  'Array.isArray': (context, [value = UNDEFINED]) =>
    distribute(context, value, (option) => bool(option.kind === 'list' && !option.typed)),
};
for (const name of MATH_ARITIES.keys())
  CALLS[`Math.${name}`] = (context, args) => callMath(context, name, args);
const ARRAYS = ['Array', ...Object.keys(TYPED_ARRAYS)];
for (const name of ARRAYS) {
  const typed = name === 'Array' ? undefined : name;
  CALLS[name] = (context, args) => newArray(context, args, typed);
  CALLS[`${name}.from`] = (context, args) => arrayFrom(context, args, typed);
  CALLS[`${name}.of`] = (context, args) => listOf(context, context.site('array'), args, typed);
}

const CONSTANTS = new Map<string, number>([
  ['NaN', NaN],
  ['Infinity', Infinity],
]);
for (const [owner, object] of Object.entries({ Math, Number })) {
  for (const key of Object.getOwnPropertyNames(object)) {
    const value: unknown = Reflect.get(object, key);
    if (typeof value === 'number' && /^[A-Z]/.test(key)) CONSTANTS.set(`${owner}.${key}`, value);
  }
}

const NAMESPACES = [
  'Math',
  'Object',
  'Object.prototype',
  'Array.prototype',
  'ArrayBuffer',
  'JSON',
  'console',
];

/** Whether a name that no scope declares is the language's or the host's. No minifier gives out such a name. */
export function isStandardGlobal(name: string): boolean {
  if (
    /^(undefined|NaN|Infinity|console|performance|globalThis|process|eval|parseFloat|parseInt|structuredClone)$/.test(
      name,
    ) ||
    Object.hasOwn(CALLS, name)
  )
    return true;
  return /^[A-Z]\w{2}/.test(name) && Object.getOwnPropertyDescriptor(globalThis, name)?.enumerable === false;
}

export const callNames = (context: Context): string[] =>
  Object.keys({ ...CALLS, ...context.extensions.OTHER_CALLS });
export const globalNames = (context: Context): string[] => [...callNames(context), ...CONSTANTS.keys()];

/** The global of a name such as "Math" or "Math.sin". */
export function globalValue(context: Context, name: string): Value | undefined {
  if (name === 'undefined') return UNDEFINED;
  if (CONSTANTS.has(name)) return number(CONSTANTS.get(name)!);
  const isOther = !Object.hasOwn(CALLS, name) && name !== 'Math' && isStandardGlobal(name.split('.')[0]);
  const calls = isOther ? context.extensions.OTHER_CALLS : CALLS;
  const call = Object.hasOwn(calls, name) ? calls[name] : undefined;
  if (!call && !NAMESPACES.includes(name)) {
    const [, method] = /^Array\.prototype\.(\w+)$/.exec(name) ?? [];
    if (name.startsWith('console.')) return { kind: 'builtin', name, call: () => refuseConsole(context) };
    const refuse = (): never => context.refuse(`${method} needs an array. Call it on one.`);
    return method ? { kind: 'builtin', name: method, isMethod: true, call: refuse } : undefined;
  }
  const key = `global ${name}`;
  if (!context.statics.has(key)) {
    const builtin: Builtin = {
      kind: 'builtin',
      name,
      member: (member) => globalValue(context, `${name}.${member}`),
    };
    if (call) builtin.call = (args, receiver) => call(context, args, receiver);
    if ([...ARRAYS, 'Map', 'Set'].includes(name)) builtin.construct = builtin.call;
    if (name === 'Date') builtin.construct = (args) => context.extensions.newDate(context, args);
    const folded = Object.keys(VARIADIC).find((each) => name === `Math.${each}`);
    if (folded) builtin.callWithList = (list) => foldMath(context, folded as keyof typeof VARIADIC, list);
    context.statics.set(key, builtin);
  }
  return context.statics.get(key);
}
