/** JavaScript's operators and conversions, on any value. */
import { bool, float, int } from '../build.js';
import type { Expression } from '../ir.js';
import { distribute, forEachValue } from './branch.js';
import type { Context } from './context.js';
import { UNSET, describe, isFunction, isInt, isNullish, isObject, isScalar, plain } from './model.js';
import type { Single, Value } from './model.js';
import { arithmetic, bits, choose, compare, math, not, number, unsigned } from './numbers.js';
import type { Arithmetic, BitOperation } from './numbers.js';

const MOST_SPELLINGS = 256;
const LONGEST_STRING = 10_000;
const ARITHMETIC: Record<string, Arithmetic> = { '+': 'add', '-': 'sub', '*': 'mul', '/': 'div', '%': 'rem' };
const BITS: Record<string, BitOperation> = {
  '&': 'bitAnd',
  '|': 'bitOr',
  '^': 'bitXor',
  '<<': 'shiftLeft',
  '>>': 'shiftRight',
  '>>>': 'shiftRightZero',
};

export const textOf = (value: Value): string | undefined =>
  value.kind === 'plain' && typeof value.value === 'string' ? value.value : undefined;

/** `distribute`, for a result that is a scalar. */
function scalarOf(
  context: Context,
  value: Value,
  unset: Expression,
  lower: (option: Single) => Expression,
): Expression {
  const result = distribute(context, value, (option) => (option === UNSET ? UNSET : lower(option)));
  return isScalar(result) ? result : unset;
}

export function toNumber(context: Context, value: Value): Expression {
  return scalarOf(context, value, float(NaN), (option) => {
    if (isScalar(option)) return option.type === 'bool' ? choose(context, option, int(1), int(0)) : option;
    if (option.kind === 'plain') return number(typeof option.value === 'symbol' ? NaN : Number(option.value));
    const advice =
      option.kind === 'list'
        ? 'Pick one item, as in x[0].'
        : isFunction(option)
          ? 'Call it.'
          : 'Pick a property.';
    return context.refuse(`it uses ${describe(option)} as a number. ${advice}`);
  });
}

export function truthOf(context: Context, value: Value): Expression {
  return scalarOf(context, value, bool(false), (option) => {
    if (!isScalar(option)) return bool(option.kind !== 'plain' || Boolean(textOf(option)));
    if (option.type === 'bool') return option;
    if (option.type === 'int') return compare(context, 'ne', option, int(0));
    // NaN fails this test, as it should.
    return compare(context, 'lt', int(0), math(context, 'abs', option));
  });
}

/** Calls `use` with the value as a string, once for each string that it can be. */
export function withText(context: Context, value: Value, use: (text: string) => Value | void): Value {
  return distribute(context, value, (option) => {
    if (option === UNSET) return UNSET;
    if (option.kind === 'plain') return use(String(option.value));
    if (option.kind === 'constant')
      return use(String(option.type === 'bool' ? option.value === 1 : option.value));
    if (isInt(option)) {
      const range = context.rangeOf(option);
      if (range[1] - range[0] < MOST_SPELLINGS)
        return forEachValue(context, option, range, (k) => use(String(k)));
    }
    return context.refuse(
      'it makes a string or a key from a value that is not known beforehand. Use numbers and arrays.',
    );
  });
}

export function concatenate(context: Context, a: Value, b: Value): Value {
  return withText(context, a, (left) =>
    withText(context, b, (right) => {
      if (left.length + right.length <= LONGEST_STRING) return plain(left + right);
      return context.refuse(`it makes a string of more than ${LONGEST_STRING} characters.`, 'limit-exceeded');
    }),
  );
}

export function areEqual(context: Context, left: Value, right: Value, isStrict = true): Expression {
  const settled = left.kind === 'union' ? context.settle(right) : right;
  return scalarOf(context, left, bool(false), (a) =>
    scalarOf(context, settled, bool(false), (b) => areOptionsEqual(context, a, b, isStrict)),
  );
}

function areOptionsEqual(context: Context, a: Single, b: Single, isStrict: boolean): Expression {
  if (isNullish(a) || isNullish(b)) {
    return bool(
      a.kind === 'plain' &&
        b.kind === 'plain' &&
        (isStrict ? a.value === b.value : isNullish(a) && isNullish(b)),
    );
  }
  if (a.kind === 'plain' && b.kind === 'plain') return bool(a.value === b.value);
  if (isScalar(a) && isScalar(b) && (a.type === 'bool') === (b.type === 'bool'))
    return compare(context, 'eq', a, b);
  if (a === b) return bool(true);
  if (isObject(a) && isObject(b)) {
    const lender = a.lentBy ?? b.lentBy;
    if (lender) {
      const error = context.error('it compares objects that are made in a loop. Compare their indices.');
      context.learn(lender, { eager: true, error });
    }
    return a.identity && b.identity ? areEqual(context, a.identity(), b.identity()) : bool(false);
  }
  if (isStrict || (isFunction(a) && isFunction(b))) return bool(false);
  return compare(context, 'eq', toNumber(context, a), toNumber(context, b));
}

const mayBeText = (value: Value): boolean =>
  value.kind === 'union' ? value.options.some(mayBeText) : textOf(value) !== undefined;

export function binary(context: Context, operator: string, left: Value, right: Value): Value {
  if (/^[=!]=/.test(operator)) {
    const equal = areEqual(context, left, right, operator.length === 3);
    return operator[0] === '=' ? equal : not(context, equal);
  }
  if (/^([<>]=?|\+)$/.test(operator) && (mayBeText(left) || mayBeText(right))) {
    return distribute(context, left, (a) =>
      distribute(context, right, (b) => onText(context, operator, a, b)),
    );
  }
  return onNumbers(context, operator, toNumber(context, left), toNumber(context, right));
}

function onText(context: Context, operator: string, left: Single, right: Single): Value {
  const [a, b] = [textOf(left), textOf(right)];
  if (operator === '+' && (a ?? b) !== undefined) return concatenate(context, left, right);
  if (a === undefined || b === undefined)
    return onNumbers(context, operator, toNumber(context, left), toNumber(context, right));
  return onNumbers(context, operator, int(Number(a > b)), int(Number(a < b)));
}

function onNumbers(context: Context, operator: string, a: Expression, b: Expression): Expression {
  if (operator in ARITHMETIC) return arithmetic(context, ARITHMETIC[operator], a, b);
  if (operator === '**') return math(context, 'pow', a, b);
  if (operator in BITS) {
    const result = bits(context, BITS[operator], a, b);
    return operator === '>>>' ? unsigned(context, result) : result;
  }
  const how = operator.length === 1 ? 'lt' : 'le';
  return operator[0] === '<' ? compare(context, how, a, b) : compare(context, how, b, a);
}

export function typeOf(context: Context, value: Value): Value {
  return distribute(context, value, (option) => {
    if (isScalar(option)) return plain(option.type === 'bool' ? 'boolean' : 'number');
    return plain(option.kind === 'plain' ? typeof option.value : isFunction(option) ? 'function' : 'object');
  });
}
