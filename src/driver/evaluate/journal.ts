/** Resuming is replaying: the same seed asks for the same points, and the journal answers those that it has. */
import { platform, type Journal } from '../../platform.js';
import { isList } from '../../problem/checks.js';
import { definitionOf, describe } from '../../problem/description.js';
import type { Point } from '../../problem/domain.js';
import type { Functions } from '../../problem/functions.js';
import type { Problem } from '../../problem/problem.js';
import { isPromise } from '../../task.js';

/** `seed` is recorded if the journal is new. */
export function withJournal(
  path: string,
  problem: Problem,
  functions: Functions,
  seed: number,
): { journal: Journal; functions: Functions } {
  const journal = platform.openJournal(
    path,
    describe(definitionOf(problem)),
    seed,
    problem.objectives !== undefined,
  );
  return { journal, functions: journalled(functions, problem, journal) };
}

function isNumbers(value: unknown): value is ArrayLike<number> {
  return isList(value) && Array.from(value).every((item) => typeof item === 'number');
}

function journalled(
  functions: Functions,
  { variables, names, objectives }: Problem,
  journal: Journal,
): Functions {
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
        if (typeof value === 'number' && (!objectives || Number.isNaN(value))) journal.record(run, x, value);
        else if (objectives && isNumbers(value)) journal.record(run, x, Array.from(value));
        return value;
      };
      const answer = functions.objective(genes, offset, run);
      return isPromise(answer) ? answer.then(record) : record(answer);
    },
  };
}
