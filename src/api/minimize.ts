/** `minimize`, `maximize` and `minimizeMany`. */
import { Driver } from '../driver/driver.js';
import type { Result } from '../driver/result.js';
import { SwarmoptError } from '../errors.js';
import { isRecord, refuse, wholeNumber } from '../problem/checks.js';
import { type Bounds, type CheckedOptions, readOptions } from '../problem/options.js';
import { type Problem, readProblem } from '../problem/problem.js';
import { perform } from '../task.js';
import { count } from '../wording.js';
import type { Objective, Options, PointOf, Start } from './types.js';

const MAX_RUNS = 1_000_000;

export interface ManyResults<X = number[]> {
  results: Result<X>[];
  best: Result<X>;
  /** With a `target`: the share of runs that reached it. */
  reliability: { rate: number; standardError: number } | undefined;
}

/** Finds the point at which `objective` is least. */
export function minimize<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(
  objective: Objective<NoInfer<PointOf<B, S>>, NoInfer<Data>>,
  options: Options<B, S, Data>,
): Promise<Result<PointOf<B, S>>> {
  return optimise(objective, options, 1);
}

/** Finds the point at which `objective` is greatest. */
export function maximize<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(
  objective: Objective<NoInfer<PointOf<B, S>>, NoInfer<Data>>,
  options: Options<B, S, Data>,
): Promise<Result<PointOf<B, S>>> {
  return optimise(objective, options, -1);
}

/** Makes many independent runs at once. Run `i` has seed `seed + i`, and `runs[i]` as its data if that is an array. */
export async function minimizeMany<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(
  objective: Objective<NoInfer<PointOf<B, S>>, NoInfer<Data>>,
  options: Options<B, S, Data> & { runs: number | readonly Data[] },
): Promise<ManyResults<PointOf<B, S>>> {
  if (!isRecord(options)) refuse('The options', 'an object', options);
  const { runs, ...rest } = options;
  const total = Array.isArray(runs) && runs.length > 0 ? runs.length : wholeNumber(1)(runs, 'runs');
  if (total > MAX_RUNS)
    throw new SwarmoptError(
      'limit-exceeded',
      `${count(total)} runs are past the limit of ${count(MAX_RUNS)}.`,
    );
  const checked = readOptions(rest);
  const shared = checked.data;
  const data = Array.isArray(runs)
    ? runs.map((own) => (isRecord(shared) && isRecord(own) ? { ...shared, ...own } : own))
    : [shared];
  const { results, best } = await complete<PointOf<B, S>>(
    readProblem(objective, checked, 1, data),
    checked,
    total,
  );
  if (checked.target === undefined) return { results, best, reliability: undefined };
  const rate = results.filter(({ stop }) => stop === 'target').length / total;
  return { results, best, reliability: { rate, standardError: Math.sqrt((rate * (1 - rate)) / total) } };
}

async function optimise<X>(objective: unknown, options: unknown, sign: 1 | -1): Promise<Result<X>> {
  const checked = readOptions(options);
  return (await complete<X>(readProblem(objective, checked, sign), checked, 1)).best;
}

async function complete<X>(
  problem: Problem,
  options: CheckedOptions,
  runs: number,
): Promise<Omit<ManyResults<X>, 'reliability'>> {
  const driver = await perform(Driver.create({ problem, options, runs }));
  await perform(driver.advance(Infinity));
  driver.dispose();
  const results = driver.job.runs.map((run) => driver.progress(run) as Result<X>);
  return { results, best: results[driver.leadingRun().index] };
}
