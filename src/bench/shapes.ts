/** Checks of untrusted JSON. Each returns a clean copy, or throws naming the place and the value. */
import { SwarmoptError } from '../errors.js';

export type Shape<T> = (value: unknown, place: string) => T;

const LONGEST_QUOTE = 60;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function refuse(place: string, expected: string, value: unknown): never {
  let given = typeof value === 'string' ? JSON.stringify(value.slice(0, LONGEST_QUOTE)) : undefined;
  if (Array.isArray(value)) given = value.length === 0 ? 'an empty list' : `a list of ${value.length}`;
  given ??= isObject(value) ? 'an object' : String(value);
  const fault = value === undefined || value === null ? 'is missing' : `must be ${expected}, not ${given}`;
  throw new SwarmoptError('invalid-data', `${place} ${fault}.`);
}

function satisfying<T>(expected: string, holds: (value: unknown) => boolean): Shape<T> {
  return (value, place) => (holds(value) ? (value as T) : refuse(place, expected, value));
}

export const flag = satisfying<boolean>('true or false', (value) => typeof value === 'boolean');
export const text = satisfying<string>('text', (value) => typeof value === 'string');
export const finite = satisfying<number>('a finite number', Number.isFinite);

export function between(least: number, most: number): Shape<number> {
  const holds = (value: unknown): boolean => typeof value === 'number' && value >= least && value <= most;
  return satisfying(`a number from ${least} to ${most}`, holds);
}

export function whole(least: number, most = Number.MAX_SAFE_INTEGER): Shape<number> {
  const holds = (value: unknown): boolean =>
    Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
  return satisfying(
    `a whole number from ${least}${most < Number.MAX_SAFE_INTEGER ? ` to ${most}` : ''}`,
    holds,
  );
}

export function oneOf<const T extends string>(...names: readonly T[]): Shape<T> {
  return satisfying(`one of ${names.join(', ')}`, (value) => names.includes(value as T));
}

export function orNull<T>(shape: Shape<T>): Shape<T | null> {
  return (value, place) => (value === null ? null : shape(value, place));
}

export function listOf<T>(item: Shape<T>, least = 0, most = 20_000): Shape<T[]> {
  return (value, place) =>
    Array.isArray(value) && value.length >= least && value.length <= most
      ? value.map((entry, i) => item(entry, `${place}[${i}]`))
      : refuse(place, `a list of ${least} to ${most} entries`, value);
}

/** Fields that it does not know are dropped, so that a later release may add some within one version. */
export function record<T extends object>(fields: { [Name in keyof T]: Shape<T[Name]> }): Shape<T> {
  return (value, place) => {
    if (!isObject(value)) return refuse(place, 'an object', value);
    const entries = Object.entries<Shape<unknown>>(fields);
    return Object.fromEntries(
      entries.map(([name, shape]) => [name, shape(value[name], place ? `${place}.${name}` : name)]),
    ) as T;
  };
}
