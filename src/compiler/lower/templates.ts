/**
 * A string that is made from numbers which depend on the point, such as `${row},${column}`. It serves as a key,
 * and is kept as an object of those numbers, whose prototype holds the text around them.
 */
import { bool, float } from '../build.js';
import type { Expression } from '../ir.js';
import { Context } from './context.js';
import { and, arithmetic, choose, classify, compare, math, or, toFloat, type Arithmetic } from './numbers.js';
import { structOf } from './structs.js';
import { textsOf, type Single, type Struct, type Value } from './symbolic.js';
import { tabulate } from './tabulate.js';

/** Text between two numbers that can't be read as part of either. */
const SEPARATOR = /^[^\d.e]([^]*[^\d.])?$/;
const NUMERAL = '(-?(?:\\d+(?:\\.\\d+)?(?:e[+-]\\d+)?|Infinity)|NaN)';

export interface Template {
  texts: string[];
  numbers: Expression[];
}

export function templateValue(context: Context, { texts, numbers }: Template): Struct {
  const key = `template ${JSON.stringify(texts)}`;
  if (!context.statics.has(key)) context.statics.set(key, { ...structOf(context, [], undefined, 0), texts });
  return structOf(
    context,
    numbers.map((value, k) => [String(k), value]),
    context.statics.get(key) as Struct,
  );
}

export function templateOf(value: Value): Template | undefined {
  const texts = textsOf(value);
  return (
    texts && { texts, numbers: texts.slice(1).map((_, k) => (value as Struct).get(String(k)) as Expression) }
  );
}

/** The two end to end. */
export function joinTemplates(a: Template, b: Template): Template {
  return {
    texts: [...a.texts.slice(0, -1), a.texts.at(-1)! + b.texts[0], ...b.texts.slice(1)],
    numbers: [...a.numbers, ...b.numbers],
  };
}

/** The number, if the string is nothing else. */
export function numeralOf(value: Value): Expression | undefined {
  if (value.kind === 'builtin') return value.number;
  return textsOf(value)?.join('|') === '|' ? templateOf(value)!.numbers[0] : undefined;
}

function areSameNumbers(context: Context, a: Expression, b: Expression): Expression {
  const areNaN = and(context, classify(context, 'isNaN', a), classify(context, 'isNaN', b));
  return or(context, compare(context, 'eq', a, b), areNaN);
}

/** `other` is a string of any kind. */
export function equalsTemplate(context: Context, { texts, numbers }: Template, other: Single): Expression {
  if (!texts.slice(1, -1).every((text) => SEPARATOR.test(text)))
    context.refuse('it compares strings whose numbers run together. Put a comma between them.');
  const allSame = (others: Expression[], first: Expression): Expression =>
    numbers.reduce((all, value, k) => and(context, all, areSameNumbers(context, value, others[k])), first);
  const second = templateOf(other);
  if (second) {
    if (JSON.stringify(second.texts) === JSON.stringify(texts)) return allSame(second.numbers, bool(true));
    const [start, otherStart] = [texts[0], second.texts[0]];
    if (!start.startsWith(otherStart) && !otherStart.startsWith(start)) return bool(false);
    return context.refuse(
      'it compares strings that are made from numbers in different ways. Compare the numbers.',
    );
  }
  const pattern = new RegExp(`^${texts.map((text) => text.replace(/[^\w\s]/g, '\\$&')).join(NUMERAL)}$`);
  const parse = (text: string): number[] | undefined => {
    const parts = pattern.exec(text)?.slice(1);
    return parts?.every((part) => String(Number(part)) === part) ? parts.map(Number) : undefined;
  };
  const parsed = numbers.map(
    (_, k) => tabulate(context, `${pattern} ${k}`, [other], (text) => parse(text)?.[k] ?? 0) as Expression,
  );
  return allSame(
    parsed,
    tabulate(context, `${pattern}`, [other], (text) => parse(text) !== undefined) as Expression,
  );
}

/** The one method that such a string has: `split`, at the text between its numbers. */
export function templateMember(context: Context, { texts, numbers }: Template, name: string): Value {
  const refuse = (): never =>
    context.refuse('it takes apart a string that depends on the point. Keep the numbers instead.');
  if (name !== 'split') refuse();
  const split = ([separator]: Value[]): Value => {
    const between = separator?.kind === 'plain' ? separator.value : undefined;
    const isExact =
      texts.every((text, k) => text === (k === 0 || k === numbers.length ? '' : between)) &&
      /^[^\w.+-]+$/.test(String(between));
    const parts = numbers.map((value) => templateValue(context, { texts: ['', ''], numbers: [value] }));
    return isExact ? context.listOf(context.site('array'), parts) : refuse();
  };
  return { kind: 'builtin', name, isMethod: true, call: split };
}

/** `toFixed` of a number that depends on the point. It rounds the exact value, so 1.005 gives 1.00. */
export function fixedNumeral(context: Context, value: Expression, digits: number): Value {
  const [size, scale] = [context.atom(math(context, 'abs', toFloat(context, value))), 10 ** digits];
  const calculate = (how: Arithmetic, a: Expression, b: Expression): Expression =>
    context.atom(arithmetic(context, how, a, b));
  const scaled = calculate('mul', size, float(scale));
  // Splitting the number in two halves (Dekker, 1971) gives the rounding error of that product.
  const spread = calculate('mul', size, float(2 ** 27 + 1));
  const high = calculate('sub', spread, calculate('sub', spread, size));
  const error = calculate(
    'add',
    calculate('sub', calculate('mul', high, float(scale)), scaled),
    calculate('mul', calculate('sub', size, high), float(scale)),
  );
  const nearest = context.atom(math(context, 'round', scaled));
  const isBelowTie = and(
    context,
    compare(context, 'eq', calculate('sub', nearest, scaled), float(0.5)),
    compare(context, 'lt', error, float(0)),
  );
  const rounded = calculate(
    'div',
    choose(context, isBelowTie, calculate('sub', nearest, float(1)), nearest),
    float(scale),
  );
  const signed = calculate('mul', math(context, 'sign', value), rounded);
  const number = choose(context, compare(context, 'lt', scaled, float(2 ** 52)), signed, value);
  return {
    kind: 'builtin',
    name: 'the text that toFixed makes of a number that depends on the point',
    born: context.now(),
    number: context.atom(number),
  };
}
