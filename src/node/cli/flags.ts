/** Reading the text of flags into the values of options. */
import type { Command } from 'commander';
import { nameOf } from '../../compiler/formula.js';
import { SwarmoptError } from '../../errors.js';
import { isRecord } from '../../problem/checks.js';
import { quote } from '../../wording.js';
import { printWarnings } from './report.js';

const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
/** A value in quotes, which may hold commas and colons. A quote within a word, as in "it's", opens nothing. */
const QUOTED = /(?<=(?:^|[,=])\s*)(?:"[^"]*"|'[^']*')(?=\s*(?:,|$))/g;

export function badFlag(flag: string, expected: string, text: string): never {
  throw new SwarmoptError('invalid-option', `${flag} takes ${expected}, not ${quote(text)}.`);
}

function toNumber(text: string): number {
  const infinite = /^\s*([+-]?)inf(inity)?\s*$/i.exec(text);
  if (infinite) return infinite[1] === '-' ? -Infinity : Infinity;
  return text.trim() === '' ? NaN : Number(text.replace(/(?<=\d)_(?=\d)/g, ''));
}

export function numberFlag(flag: string): (text: string) => number {
  return (text) => (Number.isNaN(toNumber(text)) ? badFlag(flag, 'a number', text) : toNumber(text));
}

export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}

export function collectNames(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((name) => name.trim())];
}

/** Left to itself, commander keeps the last of a repeated flag and drops the others in silence. */
export function refuseRepeats(command: Command): void {
  const given = new Map<string, string | undefined>();
  for (const option of command.options) {
    const parse: unknown = option.parseArg;
    if (parse === collect || parse === collectNames) continue;
    command.on(`option:${option.name()}`, () => {
      const earlier = given.get(option.attributeName());
      if (earlier === option.long)
        throw new SwarmoptError('invalid-option', `${earlier} is given twice. Give it once.`);
      if (earlier) throw new SwarmoptError('invalid-option', `Give ${earlier} or ${option.long}, not both.`);
      given.set(option.attributeName(), option.long);
    });
  }
}

const blankQuotes = (text: string): string => text.replace(QUOTED, (quoted) => '"'.repeat(quoted.length));
const unquoted = (text: string): string | undefined => /^(["'])(.*)\1$/s.exec(text)?.[2];

/** Splits at the commas outside quotes. */
function itemsOf(text: string): string[] {
  let start = 0;
  return blankQuotes(text)
    .split(',')
    .map(({ length }) => text.slice(start, (start += length + 1) - 1).trim());
}

function jsonFlag(flag: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return badFlag(flag, 'valid JSON', text);
  }
}

const isJson = (text: string): boolean => /^\s*[[{]/.test(text);

/** A number, true or false, JSON, `a:b` for a pair of numbers, or else text, which may be in quotes. */
function plainValue(flag: string, text: string): unknown {
  if (isJson(text) || text === 'true' || text === 'false') return jsonFlag(flag, text);
  const numbers = text.split(':').map(toNumber);
  return numbers.some(Number.isNaN) ? (unquoted(text) ?? text) : numbers.length > 1 ? numbers : numbers[0];
}

/** Entries that are all `name=…` make an object; entries that are all unnamed make an array. */
function namedOrListed<T>(
  flag: string,
  entries: string[],
  read: (text: string) => T,
): Record<string, T> | T[] {
  const parts = entries.map((entry) => /^\s*(`[^`]+`|[^\s=:,[{"'][^\s=:,[{]*)\s*=(.*)$/s.exec(entry));
  if (parts.every((part) => !part)) return entries.map(read);
  const seen = new Set<string>();
  return Object.fromEntries(
    parts.map((part, i) => {
      if (!part) return badFlag(flag, 'a name for every value or for none', entries[i]);
      const name = nameOf(part[1]);
      if (seen.has(name)) badFlag(flag, 'each name once', entries[i]);
      seen.add(name);
      return [name, read(part[2])];
    }),
  );
}

const BOUNDS_FORMS = 'min:max, with :integer, :log or :step=size after it if wanted, or choices as a,b,c';

/** A choice keeps its spelling, unless it is a JSON value out of quotes. */
function choiceOf(text: string): unknown {
  if (isJson(text) || text === 'true' || text === 'false') return jsonFlag('--bounds', text);
  const value = Number(text);
  if (!JSON_NUMBER.test(text) || !Number.isFinite(value)) {
    if (/^[+-]?\.\d+$|^\+[\d.]+$/.test(text) && Number.isFinite(value))
      printWarnings([`The choice ${text} is read as text. For the number, write ${value}.`]);
    return unquoted(text) ?? text;
  }
  // Nobody means 1e-3 as text.
  if (String(value) !== text && !/e-/i.test(text)) {
    printWarnings([
      `The choice ${text} is read as the number ${value}. To keep its spelling, quote it inside the shell's quotes: --bounds 'name="${text}",…'.`,
    ]);
  }
  return value;
}

function choicesOf(text: string): unknown {
  const items = itemsOf(text);
  if (items.length < 2) badFlag('--bounds', BOUNDS_FORMS, text);
  // "-5,5" is far more likely a mistyped range than a choice of two.
  if (items.length === 2 && items.every((item) => !Number.isNaN(toNumber(item)) && !/^0[\dx]/.test(item))) {
    const [low, high] = items.map(toNumber);
    const forms = `${low}:${high} for a range, {"choices":[${low},${high}]} for two numbers, or '"${items.join('","')}"' for two texts`;
    badFlag('--bounds', forms, text);
  }
  return { choices: items.map(choiceOf) };
}

function variableOf(text: string): unknown {
  if (isJson(text)) return jsonFlag('--bounds', text);
  if (!blankQuotes(text).includes(':')) return choicesOf(text);
  const [low, high, ...traits] = text.split(':');
  const variable: Record<string, unknown> = {
    min: low ? toNumber(low) : -Infinity,
    max: high ? toNumber(high) : Infinity,
  };
  for (const trait of traits) {
    if (trait === 'integer' || trait === 'int') variable.integer = true;
    else if (trait === 'log') variable.log = true;
    else variable.step = trait.startsWith('step=') ? toNumber(trait.slice(5)) : NaN;
  }
  return Object.values(variable).some(Number.isNaN) ? badFlag('--bounds', BOUNDS_FORMS, text) : variable;
}

export function boundsFlag(entries: string[]): unknown {
  const bounds = namedOrListed('--bounds', entries, variableOf);
  return Array.isArray(bounds) && bounds.length === 1 ? bounds[0] : bounds;
}

/** `1,2`, `x=1,y=2`, the same spread over several flags, or JSON. One of `choices`, such as 007, keeps its spelling. */
export function valuesFlag(flag: string, entries: string[], choices: unknown[] = []): unknown {
  if (entries.every(isJson)) return mergedJson(flag, entries);
  const json = entries.find((entry) => entry.trimStart().startsWith('{'));
  if (json) badFlag(flag, 'JSON every time or never', json);
  const pieces = entries.flatMap((entry) => (/[[{]/.test(blankQuotes(entry)) ? [entry] : itemsOf(entry)));
  return namedOrListed(flag, pieces, (piece) => {
    const text = piece.trim();
    return choices.includes(text) && !JSON_NUMBER.test(text) ? text : plainValue(flag, text);
  });
}

/** One JSON value; or of several, the objects' names together, or else a list. */
function mergedJson(flag: string, entries: string[]): unknown {
  const values = entries.map((entry) => jsonFlag(flag, entry));
  if (values.length === 1) return values[0];
  if (!values.every(isRecord)) return values;
  const pairs = values.flatMap(Object.entries);
  if (new Map(pairs).size < pairs.length) badFlag(flag, 'each name once', entries.join(' '));
  return Object.fromEntries(pairs);
}

/** `pso`, `pso:inertia=0.6,topology=ring`, `grid,sa,bfgs`, the same spread over several flags, or JSON. */
export function methodFlag(entries: string[]): unknown {
  const stages = entries.flatMap((entry): unknown[] => {
    if (isJson(entry)) return [jsonFlag('--method', entry)].flat();
    const colon = entry.indexOf(':');
    if (colon < 0) return entry.split(',').map((name) => name.trim());
    const settings = namedOrListed('--method', entry.slice(colon + 1).split(','), (text) =>
      plainValue('--method', text),
    );
    if (Array.isArray(settings)) badFlag('--method', 'settings as name:setting=value,setting=value', entry);
    return [{ ...settings, name: entry.slice(0, colon) }];
  });
  return stages.length === 1 ? stages[0] : stages;
}
