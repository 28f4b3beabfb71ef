/** Runs on the BBOB suite, and the results that were published for it in 2009. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { minimize } from 'swarmopt';
import { bbob } from 'swarmopt/functions';

/** A trial succeeds when it comes this near to the optimum. */
const PRECISION = 1e-8;

export interface Outcome {
  trials: number;
  successes: number;
  /** The expected running time: the evaluations of all trials, for each success. */
  expected: number;
  /** The median evaluations of the trials that failed, if any did. */
  budget?: number;
}

/** One trial on each instance from 1 to `trials`, with its number as the seed. */
export async function attempt(
  fn: number,
  {
    method,
    dimensions,
    trials,
    maxEvaluations,
  }: { method: string; dimensions: number; trials: number; maxEvaluations: number },
): Promise<Outcome> {
  let [successes, evaluations] = [0, 0];
  for (let seed = 1; seed <= trials; seed++) {
    const { objective, data, bounds, optimum } = bbob(fn, seed, dimensions);
    const target = optimum + PRECISION;
    // Counting its calls keeps it from compiling, so the method gets no gradient and no structure.
    const counted = (x: number[]): number => (evaluations++, objective(x, data));
    const result = await minimize(counted, { bounds, method, seed, target, maxEvaluations });
    successes += Number(result.value <= target);
  }
  return { trials, successes, expected: evaluations / successes };
}

/** By function number, for one entrant or else the quickest on each function. Empty without the folder of public reference data. */
export function published(algorithm: string | undefined, dimensions: number): Map<number, Outcome> {
  const folder = process.env.SWARMOPT_REFERENCE_DATA;
  if (!folder) return new Map();
  const rows = readFileSync(join(folder, 'bbob', 'bbob2009_ert_1e-8.csv'), 'utf8')
    .split('\n')
    .map((line) => line.trim().split(','))
    .filter(([name, size]) => name === (algorithm ?? name) && Number(size) === dimensions)
    // Of the rows for one function, the last stays in the map.
    .sort((a, b) => (Number(b[5]) || Infinity) - (Number(a[5]) || Infinity) || 0);
  return new Map(
    rows.map(([, , fn, trials, successes, expected, budget]) => [
      Number(fn),
      {
        trials: Number(trials),
        successes: Number(successes),
        expected: expected === 'inf' ? Infinity : Number(expected),
        budget: budget ? Number(budget) : undefined,
      },
    ]),
  );
}

export const WITHOUT_DATA =
  'Set SWARMOPT_REFERENCE_DATA to a folder that holds bbob/bbob2009_ert_1e-8.csv for the published figures.';
