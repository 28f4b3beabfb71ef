/**
 * A string that is made from numbers which depend on the point, such as `${row},${column}`. It serves as a key,
 * and is kept as an object of those numbers and of the known strings around them.
 */
import { bool, float } from '../build.js';
import type { Expression } from '../ir.js';
import { distribute } from '../lower/branch.js';
import { Column } from '../lower/column.js';
import { Context } from '../lower/context.js';
import {
  and,
  arithmetic,
  choose,
  classify,
  compare,
  math,
  or,
  toFloat,
  type Arithmetic,
} from '../lower/numbers.js';
import { concatenate, mayBeText, needsTemplate } from '../lower/operators.js';
import { structOf } from '../lower/structs.js';
import { UNDEFINED, isSame, numeralsIn, optionsOf, plain } from '../lower/symbolic.js';
import type { Single, Struct, Value } from '../lower/symbolic.js';
import { precompute } from './precompute.js';

/** Text that could be read as more of the number before it. */
const RUNS_ON = /^([\d.]|e([+-]|$))/;
const NUMERAL = '(-?(?:\\d+(?:\\.\\d+)?(?:e[+-]\\d+)?|Infinity)|NaN)';

export interface Template {
  /** One more than there are numbers. */
  texts: Value[];
  numbers: Expression[];
}

export function templatePrototype(context: Context, numerals: number): Struct {
  const key = `template ${numerals}`;
  if (!context.statics.has(key))
    context.statics.set(key, { ...structOf(context, [], undefined, 0), numerals });
  return context.statics.get(key) as Struct;
}

export function templateValue(context: Context, { texts, numbers }: Template): Struct {
  const entries = [...texts, ...numbers].map((part, k) => [String(k), part] as const);
  return structOf(context, entries, templatePrototype(context, numbers.length));
}

export const numeralTemplate = (value: Expression): Template => ({
  texts: [plain(''), plain('')],
  numbers: [value],
});

export function templateOf(value: Value): Template | undefined {
  const numerals = numeralsIn(value);
  if (!numerals) return undefined;
  const parts = Array.from({ length: 2 * numerals + 1 }, (_, k) => (value as Struct).get(String(k)));
  return { texts: parts.slice(0, numerals + 1), numbers: parts.slice(numerals + 1) as Expression[] };
}

/** The number, if the string is nothing else. */
export function numeralOf(value: Value): Expression | undefined {
  if (value.kind === 'builtin') return value.number;
  const { texts, numbers } = (numeralsIn(value) === 1 && templateOf(value)) || {};
  return texts?.every((text) => isSame(text, plain(''))) ? numbers![0] : undefined;
}

function spellingsOf(text: Value): string[] {
  return optionsOf(text).flatMap((option) =>
    option.kind === 'string'
      ? Array.from((option.row.table as Column).runs[0] as string[])
      : option.kind === 'plain' && typeof option.value === 'string'
        ? [option.value]
        : [],
  );
}

/** Whether strings of these forms are equal only if their parts are: each is then read in one way, from the left. */
function areUnambiguous(templates: Template[]): boolean {
  const last = templates[0].numbers.length;
  return templates[0].texts.every((_, k) => {
    const all = [...new Set(templates.flatMap(({ texts }) => spellingsOf(texts[k])))].sort();
    if (k > 0 && all.some((text) => RUNS_ON.test(text) || (text === '' && k < last))) return false;
    return k === last || all.every((text, at) => !all[at + 1]?.startsWith(text));
  });
}

function areSameNumbers(context: Context, a: Expression, b: Expression): Expression {
  const areNaN = and(context, classify(context, 'isNaN', a), classify(context, 'isNaN', b));
  return or(context, compare(context, 'eq', a, b), areNaN);
}

/** `other` is a string of any kind. `areEqual` compares two that are known. */
export function equalsTemplate(
  context: Context,
  template: Template,
  other: Single,
  areEqual: (a: Value, b: Value) => Expression,
): Expression {
  const { texts, numbers } = template;
  const second = templateOf(other);
  const refuse = (): never =>
    context.refuse(
      'it compares strings whose parts may run together. Put a comma between the parts, or compare the numbers.',
    );
  const allOf = (tests: Expression[]): Expression => tests.reduce((all, test) => and(context, all, test));
  const sameNumbers = (others: Expression[]): Expression[] =>
    numbers.map((value, k) => areSameNumbers(context, value, others[k]));
  if (second && second.numbers.length !== numbers.length) {
    const [starts, otherStarts] = [texts[0], second.texts[0]].map(spellingsOf);
    return starts.some((a) => otherStarts.some((b) => a.startsWith(b) || b.startsWith(a)))
      ? refuse()
      : bool(false);
  }
  if (!areUnambiguous(second ? [template, second] : [template])) refuse();
  if (second)
    return allOf([
      ...sameNumbers(second.numbers),
      ...texts.map((text, k) => areEqual(text, second.texts[k])),
    ]);
  const parsed = (name: string, pick: (parts?: number[]) => unknown): Expression =>
    (precompute(context, name, [other, ...texts], (text, ...around) =>
      pick(numbersIn(text, around)),
    ) as Expression) ?? refuse();
  return allOf([
    parsed('fits', Boolean),
    ...sameNumbers(numbers.map((_, k) => parsed(`numeral ${k}`, (parts) => parts?.[k] ?? 0))),
  ]);
}

/** The numbers that would make `text`, put between these strings. */
function numbersIn(text: string, around: unknown[]): number[] | undefined {
  const pattern = new RegExp(
    `^${around.map((part) => String(part).replace(/[^\w\s]/g, '\\$&')).join(NUMERAL)}$`,
  );
  const parts = pattern.exec(text)?.slice(1);
  return parts?.every((part) => String(Number(part)) === part) ? parts.map(Number) : undefined;
}

/** The one method that such a string has: `split`, at the text between its numbers. */
export function templateMember(context: Context, { texts, numbers }: Template, name: string): Value {
  const refuse = (): never =>
    context.refuse('it takes apart a string that depends on the point. Keep the numbers instead.');
  if (name !== 'split') refuse();
  const split = ([separator = UNDEFINED]: Value[]): Value => {
    const isBetween = texts.every((text, k) =>
      isSame(text, k === 0 || k === numbers.length ? plain('') : separator),
    );
    if (!isBetween || !spellingsOf(separator).every((text) => /^[^\w.+-]+$/.test(text))) refuse();
    return context.listOf(
      context.site('array'),
      numbers.map((value) => templateValue(context, numeralTemplate(value))),
    );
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

/** The two end to end, as text. */
export function joinedTemplate(context: Context, a: Value, b: Value): Value {
  const withTemplate = (value: Value, use: (template: Template) => Value): Value => {
    if (optionsOf(value).every(mayBeText)) return use({ texts: [value], numbers: [] });
    return distribute(context, value, (option) => {
      if (needsTemplate(option)) return use(templateOf(option) ?? numeralTemplate(option as Expression));
      return use({ texts: [concatenate(context, plain(''), option)], numbers: [] });
    });
  };
  return withTemplate(a, (left) =>
    withTemplate(b, (right) => {
      const middle = concatenate(context, left.texts.at(-1)!, right.texts[0]);
      const [texts, numbers] = [
        [...left.texts.slice(0, -1), middle, ...right.texts.slice(1)],
        [...left.numbers, ...right.numbers],
      ];
      return numbers.length > 0 ? templateValue(context, { texts, numbers }) : middle;
    }),
  );
}
