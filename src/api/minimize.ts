/** `minimize`, `maximize` and `minimizeMany`. */
import { startDriver } from '../driver/run/start.js';
import type { Result } from '../driver/result.js';
import { type Bounds, type CheckedOptions, readOptions } from '../problem/options.js';
import { type Problem, readProblem } from '../problem/problem.js';
import { perform } from '../task.js';
import { type ManyResults, readRuns, reliabilityOf } from './many.js';
import type { Objective, Options, PointOf, Start } from './types.js';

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
  const { runs, data, rest } = readRuns(options);
  const checked = readOptions(rest);
  const { results, best } = await complete<PointOf<B, S>>(
    readProblem(objective, checked, 1, data),
    checked,
    runs,
  );
  return { results, best, reliability: reliabilityOf(results, checked.target) };
}

async function optimise<X>(objective: unknown, options: unknown, sign: 1 | -1): Promise<Result<X>> {
  const checked = readOptions(options);
  return (await complete<X>(readProblem(objective, checked, sign), checked, 1)).best;
}

async function complete<X>(
  problem: Problem,
  options: CheckedOptions,
  runCount: number,
): Promise<Omit<ManyResults<X>, 'reliability'>> {
  const driver = await perform(startDriver({ problem, options, runCount }));
  await perform(driver.advance(Infinity));
  driver.dispose();
  const results = driver.runs.map((run) => driver.progress(run) as Result<X>);
  return { results, best: results[driver.leadingRun().index] };
}
