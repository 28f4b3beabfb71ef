/** Resuming is replaying: the same seed asks for the same points, and the journal answers those that it has. */
import { platform, type Journal } from '../../platform.js';
import { isList, isRecord } from '../../problem/checks.js';
import { definitionOf, describe } from '../../problem/description.js';
import { genesOf, type Point } from '../../problem/domain.js';
import type { Functions } from '../../problem/functions.js';
import type { Problem } from '../../problem/problem.js';
import { isPromise } from '../../task.js';

export interface OpenJournal {
  /** The seed of the run that began it. */
  seed: number;
  /** The given ones, with an objective that recalls and records. */
  functions: Functions;
  /** The evaluations of a journal that can't be replayed, for the runs to take as made. */
  inherited: { run: number; genes: Float64Array; value: unknown }[];
  close(): void;
}

/** `seed` is recorded if the journal is new. One from before the plan's `edition` is not replayed. */
export function openJournal(
  path: string,
  problem: Problem,
  functions: Functions,
  seed: number,
  edition: number,
): OpenJournal {
  const journal = platform.openJournal(
    path,
    describe(definitionOf(problem)),
    seed,
    problem.objectives !== undefined,
  );
  const lines = journal.edition < edition ? [...journal.lines()] : [];
  const known = new Map(lines.map(({ run, x, value }) => [JSON.stringify([run, x]), value]));
  const recall: Journal['recall'] = (run, x) =>
    (known.size > 0 ? known.get(JSON.stringify([run, x])) : undefined) ?? journal.recall(run, x);
  return {
    seed: journal.seed,
    functions: journalled(functions, problem, { recall, record: journal.record }),
    inherited: lines.flatMap(({ run, x, value }) =>
      genesIn(problem, x).map((genes) => ({ run, genes, value })),
    ),
    close: journal.close,
  };
}

/** None for a line that has been edited into no point of this problem. */
function genesIn({ variables, names }: Problem, x: unknown): Float64Array[] {
  const values = (names && isRecord(x) ? names.map((name) => x[name]) : Object.values(x ?? [])).map(
    (value, d) => (isRecord(value) ? variables[d]?.choices?.[value.choice as number] : value),
  );
  try {
    return [genesOf(variables, undefined, values, 'x')];
  } catch {
    return [];
  }
}

function isNumbers(value: unknown): value is ArrayLike<number> {
  return isList(value) && Array.from(value).every((item) => typeof item === 'number');
}

function journalled(
  functions: Functions,
  { variables, names, objectives }: Problem,
  journal: Pick<Journal, 'recall' | 'record'>,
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
