/** The program that a function was last compiled to, since repeated runs of a small problem spend most of their time compiling. */
import type { Program, Signature } from './ir.js';

interface Entry {
  sources: readonly unknown[];
  signature: Signature;
  program: Program;
}

/** Weak on both sides, so that it keeps neither a function nor its data alive. */
const entries = new WeakMap<object, WeakRef<Entry>>();

function areSame(a: readonly unknown[] = [], b: readonly unknown[] = [], isSame = Object.is): boolean {
  return a.length === b.length && a.every((item, k) => isSame(item, b[k]));
}

const isLiteral = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;

/** Each call is apt to write `data: { rows }` anew, around the same rows. */
const isSameData = (a: unknown, b: unknown): boolean =>
  Object.is(a, b) || (isLiteral(a) && isLiteral(b) && areSame(Object.entries(a).flat(), Object.entries(b).flat()));

export function recall(sources: readonly unknown[], signature: Signature): Program | undefined {
  const entry = typeof sources[0] === 'function' ? entries.get(sources[0])?.deref() : undefined;
  if (!entry || !areSame(entry.sources, sources)) return undefined;
  const { signature: old, program } = entry;
  const hasSameData = (): boolean => areSame(old.data, signature.data, isSameData);
  const isSame =
    (['inputs', 'scope', 'returnsList'] as const).every((key) => old[key] === signature[key]) &&
    (['names', 'wholeRange', 'choices'] as const).every((key) => !old[key] === !signature[key] && areSame(old[key], signature[key])) &&
    hasSameData();
  if (!isSame || program.outer?.hasChanged()) return undefined;
  const { outer } = program;
  if (!outer || areSame(old.data, signature.data)) return program;
  // The program's checks look at the first call's `data`, and it is this call's that its caller might change.
  return { ...program, outer: { ...outer, hasChanged: () => outer.hasChanged() || !hasSameData() } };
}

export function remember(sources: readonly unknown[], signature: Signature, program: Program): Program {
  if (typeof sources[0] === 'function') entries.set(sources[0], new WeakRef({ sources, signature, program }));
  return program;
}
