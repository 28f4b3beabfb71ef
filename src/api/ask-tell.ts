/** A run whose evaluations the caller makes. */
import { autoPlan } from '../driver/plan/auto/auto.js';
import { provideAuto } from '../driver/plan/read-plan.js';
import type { Driver } from '../driver/run/driver.js';
import { startDriver } from '../driver/run/start.js';
import type { Progress } from '../driver/result.js';
import { SwarmoptError } from '../errors.js';
import { METHODS } from '../methods/index.js';
import { provideAllMethods } from '../methods/load.js';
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
  for (const name of ['journal', 'checkpoint', 'resume'] as const)
    if (checked[name] !== undefined) refuse(name, 'left out when the caller evaluates', checked[name]);
  provideAllMethods(METHODS);
  provideAuto(autoPlan);
  const problem = readProblem(() => NaN, checked, 1);
  let points: Point[] = [];
  let driver!: Driver;

  function* run(): Task<void> {
    const batchObjective = (asked: Point[]): Promise<never> => ((points = asked), QUESTION);
    driver = yield* startDriver({ problem, options: checked, runCount: 1, batchObjective });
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
