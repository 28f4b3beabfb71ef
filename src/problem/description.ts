/**
 * A problem as text, by which a journal or a saved run is known to be its own. The text is part of their
 * formats: a change here would make old files seem to be of other problems.
 */
import type { Problem } from './problem.js';

type Part = 'objective' | 'sign' | 'names' | 'variables' | 'constraints' | 'data';

export function definitionOf({
  objective,
  objectives,
  sign,
  names,
  variables,
  constraints,
  data,
}: Problem): Record<Part, unknown> {
  return {
    objective: objectives?.sources ?? objective,
    sign: objectives?.signs.flatMap((own, k) => (own < 0 ? [k] : [])) ?? sign,
    names,
    variables: variables.map(({ kind, min, max, log, step, choices }) => [
      kind,
      min,
      max,
      log,
      step,
      choices,
    ]),
    constraints: constraints.map(({ left, sign: side, offset, equality }) => [left, side, offset, equality]),
    data,
  };
}

export function describe(value: unknown, parents: unknown[] = []): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (parents.includes(value)) return 'cycle';
  const parts = Symbol.iterator in value ? Array.from(value as Iterable<unknown>) : Object.entries(value);
  const path = [...parents, value];
  return `[${parts.map((part) => describe(part, path)).join()}]`;
}
