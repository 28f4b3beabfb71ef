/** A run whose evaluations the caller makes. */
import { Driver } from '../driver/driver.js';
import * as repertoire from '../driver/repertoire.js';
import type { Progress } from '../driver/result.js';
import { SwarmoptError } from '../errors.js';
import { isList, refuse } from '../problem/checks.js';
import type { Point } from '../problem/domain.js';
import { type Bounds, readOptions } from '../problem/options.js';
import { readProblem } from '../problem/problem.js';
import type { Task } from '../task.js';
import type { Options, PointOf, Start } from './types.js';

export interface AskTell<X = number[]> {
  /** The points to evaluate next: the same until they are told, and none once the run is done. */
  ask(): X[];
  /** Takes their values, in the same order. NaN marks a point that failed. */
  tell(values: ArrayLike<number>): void;
  readonly done: boolean;
  readonly result: Progress<X>;
}

/** Never settles: `tell` resumes the driver in its place. */
const QUESTION = new Promise<never>(() => {});

export function createAskTell<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(options: Options<B, S, Data>): AskTell<PointOf<B, S>> {
  const checked = readOptions(options);
  if (checked.backend !== 'auto' && checked.backend !== 'cpu')
    refuse('backend', "'cpu' when the caller evaluates", checked.backend);
  if (checked.journal !== undefined) refuse('journal', 'left out when the caller evaluates', checked.journal);
  const problem = readProblem(() => NaN, checked, 1);
  let points: Point[] = [];
  let driver!: Driver;

  function* run(): Task<void> {
    const batchObjective = (asked: Point[]): Promise<never> => ((points = asked), QUESTION);
    driver = yield* Driver.create({ problem, options: checked, runs: 1, batchObjective, repertoire });
    yield* driver.advance(Infinity);
    driver.dispose();
  }
  const task = run();

  function resume(values?: ArrayLike<number>): void {
    points = [];
    const step = task.next(values);
    if (step.done || step.value === QUESTION) return;
    Promise.resolve(step.value).catch(() => {});
    task.throw(
      new SwarmoptError(
        'unsupported',
        'With ask and tell, a constraint must be a function or a formula, not JavaScript text.',
      ),
    );
  }
  resume();

  return {
    ask: () => points.map((point) => (Array.isArray(point) ? [...point] : { ...point }) as PointOf<B, S>),
    tell(values) {
      if (points.length === 0)
        throw new SwarmoptError('disposed', 'This run is over; there is nothing to tell.');
      if (
        !isList(values) ||
        values.length !== points.length ||
        Array.from(values).some((value) => typeof value !== 'number')
      ) {
        refuse('The values told', `an array of ${points.length} numbers, one for each point asked`, values);
      }
      resume(values);
    },
    get done() {
      return points.length === 0;
    },
    get result() {
      return driver.progress() as Progress<PointOf<B, S>>;
    },
  };
}
