/** JavaScript's arithmetic on expressions: folds constants, and keeps to ints where ranges prove it exact. */
import { bool, float, int, op, select } from '../build.js';
import type { Expression, MathOperation, Operation } from '../ir.js';
import { valueOf } from '../values.js';
import type { Context } from './context.js';
import { argsOf, constantGap, exactRange, isRuledOut, soleOrigin } from './ranges.js';
import { INT_RANGE, hull, isSame, isWithin, overlap, type Range } from './symbolic.js';

export type Arithmetic = 'add' | 'sub' | 'mul' | 'div' | 'rem';
export type Comparison = 'lt' | 'le' | 'eq' | 'ne';
export type BitOperation = 'bitAnd' | 'bitOr' | 'bitXor' | 'shiftLeft' | 'shiftRight' | 'shiftRightZero';

const HIGHEST_MULTIPLIED_POWER = 16;

export const number = (value: number): Expression =>
  Object.is(value | 0, value) ? int(value) : float(value);
const is = (node: Expression, value: number): boolean =>
  node.kind === 'constant' && Object.is(node.value, value);
function make(context: Context, operation: Operation, ...args: Expression[]): Expression {
  const node = op(operation, ...args);
  const [a, b = a] = args;
  if (a.kind !== 'constant' || b.kind !== 'constant') return context.bounded(node);
  const value = valueOf(operation, node.type)(a.value, b.value);
  return node.type === 'bool' ? bool(value !== 0) : number(value);
}

/** Notes the range of a new int node. */
export function ranged(context: Context, node: Expression, range: Range): Expression {
  if (node.kind === 'constant') return node;
  if (range[0] === range[1]) return int(range[0]);
  context.ranges.set(node, range);
  return node;
}

/** An int of which the caller knows more than its ranges show. */
export function narrowed(context: Context, node: Expression, range: Range): Expression {
  const known = context.rangeOf(node);
  if (isWithin(known, range)) return node;
  const both = overlap(known, range);
  return both[0] > both[1] ? int(range[0]) : ranged(context, context.copy(node), both);
}

/** A float that is known to be whole and in `range`, as an int. */
export function wholeOf(context: Context, node: Expression, range: Range): Expression {
  const whole = ranged(context, op('toInt', node), range);
  if (whole.kind !== 'constant') exactFloats.set(whole, node);
  return whole;
}

const exactFloats = new WeakMap<Expression, Expression>();

export function toFloat(context: Context, node: Expression): Expression {
  if (node.type === 'float') return node;
  if (node.kind === 'constant') return float(node.value);
  if (node.type === 'bool') return context.bounded(select(node, 1, 0));
  return exactFloats.get(node) ?? make(context, 'toFloat', node);
}

/** JavaScript's `| 0`. */
export function toInt32(context: Context, node: Expression): Expression {
  return node.type === 'int' ? node : (context.lowBits.get(node) ?? make(context, 'toInt', node));
}

export function choose(context: Context, test: Expression, a: Expression, b: Expression): Expression {
  if (test.kind === 'constant') return test.value ? a : b;
  if (isSame(a, b)) return a;
  if (a.type === 'bool') {
    if (b.kind === 'constant') return b.value ? or(context, not(context, test), a) : and(context, test, a);
    if (a.kind === 'constant') return a.value ? or(context, test, b) : and(context, not(context, test), b);
  } else if (a.type === 'int' && b.type === 'int') {
    return ranged(context, context.bounded(select(test, a, b)), hull(context.rangeOf(a), context.rangeOf(b)));
  } else return context.bounded(select(test, toFloat(context, a), toFloat(context, b)));
  return context.bounded(select(test, a, b));
}

export function not(context: Context, a: Expression): Expression {
  return argsOf(a, 'not')?.[0] ?? make(context, 'not', a);
}

export function and(context: Context, a: Expression, b: Expression): Expression {
  if (a.kind === 'constant') return a.value ? b : a;
  return b.kind === 'constant' ? and(context, b, a) : make(context, 'and', a, b);
}

export function or(context: Context, a: Expression, b: Expression): Expression {
  if (a.kind === 'constant') return a.value ? a : b;
  return b.kind === 'constant' ? or(context, b, a) : make(context, 'or', a, b);
}

export function classify(context: Context, test: 'isNaN' | 'isFinite', a: Expression): Expression {
  return a.type === 'int' ? bool(test === 'isFinite') : make(context, test, a);
}

export function compare(context: Context, how: Comparison, a: Expression, b: Expression): Expression {
  if (a.type === 'bool') return make(context, how, a, b);
  if (context.floatFacts && (how === 'lt' || how === 'le') && isRuledOut(context, how, a, b))
    return bool(false);
  if (a.type !== 'int' || b.type !== 'int')
    return make(context, how, toFloat(context, a), toFloat(context, b));
  const [[aLow, aHigh], [bLow, bHigh]] = [context.rangeOf(a), context.rangeOf(b)];
  const [least, most] = a === b ? [0, 0] : [aLow - bHigh, aHigh - bLow];
  const holds = valueOf(how, 'bool');
  const verdicts = [least, most, Math.min(Math.max(0, least), most)].map((gap) => holds(gap, 0));
  if (verdicts.every((verdict) => verdict === verdicts[0])) return bool(verdicts[0] === 1);
  if (a.kind === 'select' && [a.whenTrue, a.whenFalse, b].every(({ kind }) => kind === 'constant')) {
    return choose(
      context,
      a.test,
      compare(context, how, a.whenTrue, b),
      compare(context, how, a.whenFalse, b),
    );
  }
  return make(context, how, a, b);
}

export function arithmetic(context: Context, how: Arithmetic, a: Expression, b: Expression): Expression {
  if (is(b, how === 'sub' ? 0 : 1) && how !== 'add' && how !== 'rem') return a;
  if (how === 'mul' && is(a, 1)) return b;
  const areInts = a.type === 'int' && b.type === 'int';
  let range = areInts ? exactRange(how, context.rangeOf(a), context.rangeOf(b)) : undefined;
  const sum =
    context.sums.get(a)?.term === b
      ? context.sums.get(a)
      : context.sums.get(b)?.term === a && context.sums.get(b);
  if (range && sum && how === 'add') range = [range[0], Math.max(range[0], Math.min(range[1], sum.highest))];
  if (range && isWithin(range, INT_RANGE)) {
    if (how === 'add' && (is(a, 0) || is(b, 0))) return is(a, 0) ? b : a;
    if (how === 'rem' && context.rangeOf(a)[1] < context.rangeOf(b)[0]) return a;
    const gap = how === 'sub' ? constantGap(context, a, b) : undefined;
    return gap === undefined ? ranged(context, make(context, how, a, b), range) : int(gap);
  }
  const result = make(context, how, toFloat(context, a), toFloat(context, b));
  const isExact = how === 'add' || how === 'sub' || (range && isWithin(range, [-(2 ** 53), 2 ** 53]));
  if (areInts && isExact && result.kind !== 'constant') context.lowBits.set(result, make(context, how, a, b));
  return result;
}

export function negate(context: Context, a: Expression): Expression {
  const [low, high] = context.rangeOf(a);
  const isExact = a.type === 'int' && low > INT_RANGE[0] && (low > 0 || high < 0);
  return isExact
    ? ranged(context, make(context, 'neg', a), [-high, -low])
    : make(context, 'neg', toFloat(context, a));
}

/** An operation on the low 32 bits of its operands, with a signed result. */
export function bits(
  context: Context,
  how: BitOperation | 'mul',
  left: Expression,
  right: Expression,
): Expression {
  const [a, b] = [toInt32(context, left), toInt32(context, right)];
  if (is(b, 0) && how !== 'bitAnd' && how !== 'mul') return a;
  const [[aLow, aHigh], [bLow, bHigh]] = [context.rangeOf(a), context.rangeOf(b)];
  const isShiftKnown = bLow >= 0 && bHigh < 32;
  let range = INT_RANGE;
  if (how === 'bitAnd' && (aLow >= 0 || bLow >= 0)) {
    range = [0, Math.min(aLow >= 0 ? aHigh : Infinity, bLow >= 0 ? bHigh : Infinity)];
  } else if ((how === 'bitOr' || how === 'bitXor') && aLow >= 0 && bLow >= 0) {
    range = [0, 2 ** (32 - Math.clz32(aHigh | bHigh)) - 1];
  } else if (how === 'shiftLeft' && isShiftKnown && aLow >= 0 && aHigh * 2 ** bHigh <= INT_RANGE[1]) {
    range = [aLow << bLow, aHigh << bHigh];
  } else if ((how === 'shiftRight' || how === 'shiftRightZero') && isShiftKnown && aLow >= 0) {
    range = [aLow >> bHigh, aHigh >> bLow];
  } else if (how === 'shiftRightZero' && isShiftKnown && bLow > 0) range = [0, -1 >>> bLow];
  return ranged(context, make(context, how, a, b), range);
}

/** An int's bits read as a number from 0 to 2³² − 1. */
export function unsigned(context: Context, node: Expression): Expression {
  if (context.rangeOf(node)[0] >= 0) return node;
  const signed = context.atom(node);
  const carry = choose(context, compare(context, 'lt', signed, int(0)), float(2 ** 32), float(0));
  const result = make(context, 'add', toFloat(context, signed), carry);
  if (result.kind !== 'constant') context.lowBits.set(result, signed);
  return result;
}

export function leadingZeros(context: Context, node: Expression): Expression {
  return ranged(context, make(context, 'clz32', toInt32(context, node)), [0, 32]);
}

function power(context: Context, base: Expression, exponent: number): Expression {
  if (exponent < 0) return arithmetic(context, 'div', int(1), power(context, base, -exponent));
  if (exponent <= 1) return exponent === 0 ? int(1) : base;
  const factor = context.atom(base);
  const root = context.atom(power(context, factor, exponent >> 1));
  const square = arithmetic(context, 'mul', root, root);
  return exponent % 2 ? arithmetic(context, 'mul', square, factor) : square;
}

/** ⌊a / b⌋ in ints, when `node` is a quotient of ints that allows it. */
function wholeQuotient(context: Context, node: Expression): Expression | undefined {
  const [a, b] = (argsOf(soleOrigin(context, node) ?? node, 'div') ?? []).map((arg) =>
    arg.kind === 'constant' ? number(arg.value) : (argsOf(arg, 'toFloat')?.[0] ?? arg),
  );
  if (a?.type !== 'int' || b.type !== 'int') return undefined;
  const [[aLow, aHigh], [bLow, bHigh]] = [context.rangeOf(a), context.rangeOf(b)];
  if (aLow < 0 || bLow <= 0) return undefined;
  return ranged(context, make(context, 'div', a, b), [Math.floor(aLow / bHigh), Math.floor(aHigh / bLow)]);
}

export function math(context: Context, name: MathOperation, ...args: Expression[]): Expression {
  const [a, b] = args;
  if (name === 'pow' && a.kind !== 'constant' && b.kind === 'constant') {
    const isSmall = Number.isInteger(b.value) && Math.abs(b.value) <= HIGHEST_MULTIPLIED_POWER;
    if (isSmall) return power(context, a, b.value);
  }
  if (args.every(({ type }) => type === 'int')) {
    if (['floor', 'ceil', 'round', 'trunc'].includes(name)) return a;
    const [low, high] = context.rangeOf(a);
    if (name === 'abs' && low > INT_RANGE[0]) {
      return low >= 0 ? a : ranged(context, make(context, name, a), [0, Math.max(-low, high)]);
    }
    if (name === 'min' || name === 'max') {
      const [bLow, bHigh] = context.rangeOf(b);
      if (high <= bLow || bHigh <= low) return high <= bLow === (name === 'min') ? a : b;
      return ranged(context, make(context, name, a, b), [Math[name](low, bLow), Math[name](high, bHigh)]);
    }
  }
  const quotient = name === 'floor' || name === 'trunc' ? wholeQuotient(context, a) : undefined;
  return quotient ?? make(context, name, ...args.map((arg) => toFloat(context, arg)));
}
