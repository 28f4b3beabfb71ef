/** Reading the properties of the user's own objects without running their code. */
import { inspection } from './inspection.js';

/** Stands for a property that an object lacks. */
export const MISSING = Symbol('missing');
/** Begins the key of a `#private` member, which no other key can then equal. */
export const PRIVATE = '\0';

/** The part of an object that is written: a field by its name, or one of these. */
export type WrittenPart = string | typeof ITEMS | typeof WHOLE;
export const ITEMS = Symbol('items');
/** A variable, or an array, Map or Set that changes its size. */
export const WHOLE = Symbol('whole');

/** The values cannot be used; the message says why. */
export class DataProblem extends Error {}

/** Stands for a property that has a getter or a setter. There is one for each. */
export class Accessor {
  private static readonly known = new WeakMap<object, Accessor>();

  private constructor(
    readonly getter: unknown,
    readonly setter: unknown,
  ) {}

  static of({ get, set }: PropertyDescriptor): Accessor {
    const key = (get ?? set)!;
    return Accessor.known.get(key) ?? Accessor.known.set(key, new Accessor(get, set)).get(key)!;
  }
}

/** For a method: the object that it was found on, where `super` starts from. */
export const holders = new WeakMap<object, object>();

const { __lookupGetter__: getterOf } = Object.prototype as { __lookupGetter__(key: string): unknown };

function descriptorOf(object: object, key: string): PropertyDescriptor | undefined {
  if (key.startsWith(PRIVATE)) {
    const descriptor = inspection.inspect?.([object])?.[0].privateMembers.get(key.slice(1));
    if (descriptor) return descriptor;
    throw new DataProblem(
      `${key.slice(1)} is private, which only Node can see into. Make it an ordinary property.`,
    );
  }
  for (let holder = object; holder; holder = Object.getPrototypeOf(holder)) {
    const descriptor = Object.getOwnPropertyDescriptor(holder, key);
    if (!descriptor) continue;
    for (const part of [descriptor.value, descriptor.get, descriptor.set])
      if (typeof part === 'function' && !holders.has(part)) holders.set(part, holder);
    return descriptor;
  }
  return undefined;
}

/** Notes where a method is, for one that was reached through a bound function and not by its name. */
export function findHolder(receiver: unknown, method: unknown): void {
  for (
    let holder = Object(receiver);
    holder && typeof method === 'function';
    holder = Object.getPrototypeOf(holder)
  )
    if (Object.getOwnPropertyDescriptor(holder, method.name)?.value === method) holders.set(method, holder);
}

/** An own or inherited property: its value, its Accessor, or MISSING. */
export function peek(object: object, key: string): unknown {
  if (key[0] !== PRIVATE && !getterOf.call(object, key)) {
    const value = (object as Record<string, unknown>)[key];
    if (value !== undefined && typeof value !== 'function') return value;
    // A proxy may give what it does not describe.
    if (value && descriptorOf(object, key)?.value !== value) return value;
  }
  const descriptor = descriptorOf(object, key);
  if (!descriptor) return MISSING;
  return (descriptor.get ?? descriptor.set) ? Accessor.of(descriptor) : descriptor.value;
}

export const sourceOf = (fn: unknown): string => Function.prototype.toString.call(fn);
export const isNative = (text: string): boolean => /\[native code\]\s*\}$/.test(text.slice(-40));
