/** Small readers that turn an unknown value into a typed one, or refuse it by name. */
import { SwarmoptError } from '../errors.js';
import { quote, suggestion } from '../wording.js';

export type Check<T> = (value: unknown, name: string) => T;
export type Checks<T> = { [Key in keyof T]-?: Check<T[Key]> };

export function refuse(name: string, expected: string, value: unknown, hint = ''): never {
  throw new SwarmoptError('invalid-option', `${name} must be ${expected}, not ${quote(value)}.${hint}`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** Any value for which `holds` is true. */
export function satisfying<T>(expected: string, holds: (value: unknown) => boolean): Check<T> {
  return (value, name) => (holds(value) ? (value as T) : refuse(name, expected, value));
}

function rangeText(min: number, max: number): string {
  if (max < Infinity) return ` from ${min} to ${max}`;
  return min > -Infinity ? ` of at least ${min}` : '';
}

export function number(min = -Infinity, max = Infinity): Check<number> {
  return satisfying(
    `a finite number${rangeText(min, max)}`,
    (value) => typeof value === 'number' && Number.isFinite(value) && value >= min && value <= max,
  );
}

export function wholeNumber(min = 0, max = Infinity): Check<number> {
  return satisfying(
    `a whole number${rangeText(min, max)}`,
    (value) => typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max,
  );
}

export const positive: Check<number> = satisfying(
  'a finite number above 0',
  (value) => typeof value === 'number' && value > 0 && value < Infinity,
);

export const boolean: Check<boolean> = satisfying('true or false', (value) => typeof value === 'boolean');

export function oneOf<const Name extends string>(...names: Name[]): Check<Name> {
  return (value, name) => {
    if (names.includes(value as Name)) return value as Name;
    const hint = typeof value === 'string' ? suggestion(value, names) : '';
    return refuse(name, `one of ${names.map(quote).join(', ')}`, value, hint);
  };
}

export function listOf<T>(item: Check<T>): Check<T[]> {
  return (value, name) =>
    isList(value)
      ? Array.from(value, (entry, i) => item(entry, `${name}[${i}]`))
      : refuse(name, 'an array', value);
}

export function orInfinity(check: Check<number>): Check<number> {
  return (value, name) => (value === Infinity ? value : check(value, name));
}

export function optional<T>(check: Check<T>): Check<T | undefined> {
  return (value, name) => (value === undefined ? undefined : check(value, name));
}

export function withDefault<T>(fallback: NoInfer<T>, check: Check<T>): Check<T> {
  return (value, name) => (value === undefined ? fallback : check(value, name));
}

/** An object with no keys but those of `checks`. An empty `name` is the options object itself. */
export function record<T>(checks: Checks<T>): Check<T> {
  const known = Object.keys(checks);
  // Copying an object of the right shape is far quicker than adding its keys one by one.
  const blank: Record<string, unknown> = Object.fromEntries(known.map((key) => [key, undefined]));
  return (value, name) => {
    if (!isRecord(value)) refuse(name || 'The options', 'an object', value);
    const unknown = Object.keys(value).find((key) => !Object.hasOwn(checks, key));
    if (unknown !== undefined) {
      const subject = name ? `${name} has no setting` : 'There is no option';
      const hint = suggestion(unknown, known) || ` It takes: ${known.join(', ') || 'none'}.`;
      throw new SwarmoptError('invalid-option', `${subject} ${quote(unknown)}.${hint}`);
    }
    const checked = { ...blank };
    for (const key of known) {
      const result = checks[key as keyof T](value[key], name ? `${name}.${key}` : key);
      if (result !== undefined) checked[key] = result;
    }
    return checked as T;
  };
}
