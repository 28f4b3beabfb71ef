/** What a run with several objectives adds to the driver. src/pareto has the code, which only `pareto` loads. */
import type { Point } from '../../problem/domain.js';
import type { Functions } from '../../problem/functions.js';
import type { Task } from '../../task.js';
import type { Judge } from '../evaluate/evaluator.js';
import type { Stage, StageContext } from '../place/stage.js';
import type { PlanContext } from '../plan/plan.js';
import type { NamedPlan } from '../plan/read-plan.js';
import type { Progress } from '../result.js';
import type { Run } from './run.js';

/** It is shown every point that the user's own functions evaluate. */
export interface FrontKeeper extends Judge {
  prepareFunctions(): Task<Functions>;
  planOf(context: PlanContext): NamedPlan;
  /** Before the first stage. `saved` is what `save` gave. From here on the number of objectives is known. */
  begin(context: StageContext, seed: number, saved: unknown): Task<void>;
  /** Whether `read` must follow every iteration of this stage. */
  readsEach(stage: Stage): boolean;
  /** Between iterations, and once more when the stage is over: takes in what compiled code has found. */
  read(stage: Stage): Task<void>;
  /** The result so far, with a front in place of the one best point. */
  report(progress: Progress<Point>, run: Run): object;
  save(): unknown;
}
