/** JavaScript's operators and conversions, on any value. */
import { bool, float, int } from '../build.js';
import type { Expression } from '../ir.js';
import { distribute, forEachValue } from './branch.js';
import type { Context } from './context.js';
import { arithmetic, bits, choose, compare, math, not, number, toInt32, unsigned } from './numbers.js';
import type { Arithmetic, BitOperation } from './numbers.js';
import {
  UNSET,
  describe,
  isFixedText,
  isFunction,
  isInt,
  isNullish,
  isNumber,
  isObject,
  isPrimitive,
  isSame,
  isScalar,
  isTemplate,
  optionsOf,
  plain,
} from './symbolic.js';
import type { Single, Table, Value } from './symbolic.js';

const MOST_SPELLINGS = 256;
const MOST_STRINGS = 1024;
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
  type: 'float' | 'bool',
  lower: (option: Single) => Expression,
): Expression {
  const result = distribute(context, value, (option) => (option === UNSET ? UNSET : lower(option)));
  if (isScalar(result)) return result;
  // The value of a place that is passed over must not fold, or the code that depends on it would go unseen.
  if (context.memory.skipped.size > 0) return context.out.declare(type);
  return type === 'bool' ? bool(false) : float(NaN);
}

export function toNumber(context: Context, value: Value): Expression {
  return scalarOf(context, value, 'float', (option) => {
    if (isScalar(option)) return option.type === 'bool' ? choose(context, option, int(1), int(0)) : option;
    if (option.kind === 'plain') return number(typeof option.value === 'symbol' ? NaN : Number(option.value));
    if (option.kind === 'string')
      return context.extensions.precompute(context, 'Number', [option], Number) as Expression;
    const numeral = (isTemplate(option) || isFixedText(option)) && context.extensions.numeralOf(option);
    if (numeral) return numeral;
    // JavaScript turns [2] into "2", and that into 2. So `x` serves as a number in one dimension.
    const item =
      option.kind === 'list' && isSame(context.read(option.length), int(1)) ? option.at(int(0)) : UNSET;
    if (isNumber(item)) return item;
    const time =
      option.kind === 'struct' &&
      !context.unit.isFormula &&
      context.extensions.precompute(context, 'time', [option], (each: unknown) =>
        each instanceof Date ? each.getTime() : null,
      );
    if (time && isNumber(time)) return time;
    const advice =
      option.kind === 'list'
        ? 'Pick one item, as in x[0].'
        : isFunction(option)
          ? 'Call it.'
          : 'Pick a property.';
    return context.refuse(`it uses ${describe(option)} as a number. ${advice}`);
  });
}

/** An int of a column that holds only ints. */
export function readInt(context: Context, column: Table, index: Expression): Expression {
  return toInt32(context, toNumber(context, context.readRow(column, index)));
}

export function truthOf(context: Context, value: Value): Expression {
  return scalarOf(context, value, 'bool', (option) => {
    if (option.kind === 'string')
      return context.extensions.precompute(context, 'Boolean', [option], Boolean) as Expression;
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
    if (option.kind === 'string') {
      const { table, index } = option.row;
      if (table.size > MOST_STRINGS)
        context.refuse(`it picks among more than ${MOST_STRINGS} strings. Number them instead.`);
      return forEachValue(context, index, [0, table.size - 1], (k) =>
        use(textOf(context.readRow(table, int(k)))!),
      );
    }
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

export const needsTemplate = (value: Value): boolean =>
  isTemplate(value) || (isNumber(value) && value.kind !== 'constant');

export function concatenate(context: Context, a: Value, b: Value): Value {
  const isKnown = [a, b].every(({ kind }) => kind === 'plain' || kind === 'constant');
  const joined =
    !isKnown &&
    !context.unit.isFormula &&
    isPrimitive(a) &&
    isPrimitive(b) &&
    context.extensions.precompute(context, 'join', [a, b], (left, right) => `${left}${right}`);
  if (joined) return joined;
  if ([a, b].some((side) => optionsOf(side).some(needsTemplate))) {
    return context.extensions.joinedTemplate(context, a, b);
  }
  return withText(context, a, (left) =>
    withText(context, b, (right) => {
      if (left.length + right.length <= LONGEST_STRING) return plain(left + right);
      return context.refuse(`it makes a string of more than ${LONGEST_STRING} characters.`, 'limit-exceeded');
    }),
  );
}

export function areEqual(context: Context, left: Value, right: Value, isStrict = true): Expression {
  const areTexts = [left, right].every(
    (side) => side.kind === 'union' && side.options.every((option) => textOf(option) !== undefined),
  );
  if (areTexts && !context.unit.isFormula)
    return compare(
      context,
      'eq',
      context.extensions.codeOf(context, left),
      context.extensions.codeOf(context, right),
    );
  const settled = left.kind === 'union' ? context.settle(right) : right;
  return scalarOf(context, left, 'bool', (a) =>
    scalarOf(context, settled, 'bool', (b) => areOptionsEqual(context, a, b, isStrict)),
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
  if (isFixedText(a) || isFixedText(b))
    context.refuse('it compares a string that depends on the point. Compare the numbers.');
  for (const [side, other] of [
    [a, b],
    [b, a],
  ]) {
    if (isTemplate(side) && (isTemplate(other) || mayBeText(other)))
      return context.extensions.equalsTemplate(context, context.extensions.templateOf(side)!, other, (p, q) =>
        areEqual(context, p, q),
      );
    if (isTemplate(side) && isObject(other)) return bool(false);
  }
  if (mayBeText(a) && mayBeText(b))
    return compare(
      context,
      'eq',
      context.extensions.codeOf(context, a),
      context.extensions.codeOf(context, b),
    );
  if (isScalar(a) && isScalar(b) && (a.type === 'bool') === (b.type === 'bool'))
    return compare(context, 'eq', a, b);
  if (a === b) return bool(true);
  if (isObject(a) && isObject(b)) {
    if (a.kind !== b.kind) return bool(false);
    for (const side of [a, b]) side.onCompare?.();
    if (a.row && a.row.table === b.row?.table && a.row.table.site)
      return compare(context, 'eq', a.row.index, b.row.index);
    const lender = a.lentBy ?? b.lentBy;
    if (lender) {
      const error = context.error('it compares objects that are made in a loop. Compare their indices.');
      context.learn(lender, { eager: true, error });
    }
    return a.identity && b.identity ? areEqual(context, a.identity(), b.identity()) : bool(false);
  }
  if (isFunction(a) && isFunction(b))
    return (
      (a.row && b.row && (context.extensions.precompute(context, 'is', [a, b], Object.is) as Expression)) ??
      bool(false)
    );
  if (isStrict) return bool(false);
  return compare(context, 'eq', toNumber(context, a), toNumber(context, b));
}

export const mayBeText = (value: Value): boolean =>
  value.kind === 'union'
    ? value.options.some(mayBeText)
    : value.kind === 'string' || textOf(value) !== undefined;

export function binary(context: Context, operator: string, left: Value, right: Value): Value {
  if (/^[=!]=/.test(operator)) {
    const equal = areEqual(context, left, right, operator.length === 3);
    return operator[0] === '=' ? equal : not(context, equal);
  }
  const isMade = (side: Value): boolean =>
    optionsOf(side).some((option) => isTemplate(option) || isFixedText(option));
  if (operator === '+' && (isMade(left) || isMade(right)))
    return distribute(context, left, (a) =>
      distribute(context, right, (b) =>
        isMade(a) || isMade(b) ? concatenate(context, a, b) : binary(context, '+', a, b),
      ),
    );
  if (
    /^[<>]=?$/.test(operator) &&
    [left, right].every((side) => isMade(side) || mayBeText(side)) &&
    (isMade(left) || isMade(right))
  )
    context.refuse('it orders strings that depend on the point. Compare the numbers.');
  const lists = [left, right].filter((side) =>
    optionsOf(side).some(({ kind }) => kind === 'list' || (kind === 'struct' && operator === '+')),
  ).length;
  const isOrdering = /^[<>]=?$/.test(operator);
  if (
    (operator === '+' && lists > 0) ||
    (isOrdering && lists > 0 && (lists > 1 || mayBeText(left) || mayBeText(right)))
  )
    context.refuse(`${operator} treats an array or an object as text. Pick a number from it, as in x[0].`);
  if ((operator === '+' || isOrdering) && (mayBeText(left) || mayBeText(right))) {
    return distribute(context, left, (a) =>
      distribute(context, right, (b) => onText(context, operator, a, b)),
    );
  }
  return onNumbers(context, operator, toNumber(context, left), toNumber(context, right));
}

function onText(context: Context, operator: string, left: Single, right: Single): Value {
  const [a, b] = [mayBeText(left), mayBeText(right)];
  if (operator === '+' && (a || b)) return concatenate(context, left, right);
  if (!a || !b) return onNumbers(context, operator, toNumber(context, left), toNumber(context, right));
  const [p, q] = [textOf(left), textOf(right)];
  if (p !== undefined && q !== undefined)
    return onNumbers(context, operator, int(Number(p > q)), int(Number(p < q)));
  const order = context.extensions.precompute(
    context,
    'order',
    [left, right],
    (s: string, t: string) => Number(s > t) - Number(s < t),
  );
  return onNumbers(
    context,
    operator,
    (order as Expression) ?? context.refuse('it compares too many strings. Number them instead.'),
    int(0),
  );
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
    if (option.kind === 'string' || isTemplate(option) || isFixedText(option)) return plain('string');
    return plain(option.kind === 'plain' ? typeof option.value : isFunction(option) ? 'function' : 'object');
  });
}
