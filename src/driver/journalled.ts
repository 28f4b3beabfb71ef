/** Resuming is replaying: the same seed asks for the same points, and the journal answers those that it has. */
import { platform, type Journal } from '../platform.js';
import { type Point } from '../problem/domain.js';
import type { Functions } from '../problem/functions.js';
import type { Problem } from '../problem/problem.js';
import { isPromise } from '../task.js';

/** `seed` is recorded if the journal is new. */
export function withJournal(
  path: string,
  problem: Problem,
  functions: Functions,
  seed: number,
): { journal: Journal; functions: Functions } {
  const journal = openJournalFor(path, problem, seed);
  return { journal, functions: journalled(functions, problem, journal) };
}

function openJournalFor(path: string, problem: Problem, seed: number): Journal {
  const { objective, sign, names, variables, constraints, data } = problem;
  // Part of the journal's format: a change here would make old journals seem to be of other problems.
  const description = {
    objective,
    sign,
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
  return platform.openJournal(path, describe(description), seed);
}

function describe(value: unknown, parents: unknown[] = []): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null) return String(value);
  if (parents.includes(value)) return 'cycle';
  const parts = Symbol.iterator in value ? Array.from(value as Iterable<unknown>) : Object.entries(value);
  return `[${parts.map((part) => describe(part, [...parents, value])).join()}]`;
}

function journalled(functions: Functions, { variables, names }: Problem, journal: Journal): Functions {
  /** A choice that JSON might not tell from another is written as its index. */
  function recordable(point: Point): Point {
    const plain = (value: unknown, d: number): unknown =>
      typeof value === 'object' || typeof value === 'function'
        ? { choice: variables[d].choices!.indexOf(value) }
        : value;
    return Array.isArray(point)
      ? point.map(plain)
      : Object.fromEntries(names!.map((name, d) => [name, plain(point[name], d)]));
  }
  return {
    ...functions,
    objective(genes, offset, run) {
      const x = recordable(functions.pointOf(genes, offset));
      const recalled = journal.recall(run, x);
      if (recalled !== undefined) return recalled;
      const record = (value: unknown): unknown => {
        if (typeof value === 'number') journal.record(run, x, value);
        return value;
      };
      const answer = functions.objective(genes, offset, run);
      return isPromise(answer) ? answer.then(record) : record(answer);
    },
  };
}
