/** A plan says what a run searches next. It opens nothing, and its state is plain data that can be saved. */
import type { AllowedBackends } from '../../backends/index.js';
import type { Stop } from '../../backends/search.js';
import type { Method } from '../../methods/method.js';
import type { CheckedOptions } from '../../problem/options.js';
import type { Problem } from '../../problem/problem.js';
import type { Candidate } from '../../problem/score.js';
import type { Task } from '../../task.js';

/** A method with its settings checked and filled in. */
export interface Choice {
  method: Method;
  settings: unknown;
  population: number | undefined;
}

/** What one run asks of its next stage. Runs that ask for the same choice and role share a stage. */
export interface StageRequest {
  choice: Choice;
  /** A polish moves continuous variables only, keeps its own tolerance, and adds nothing to `iterations`. */
  role: 'search' | 'polish';
  /** Whether the user named the method, and so wants its warnings and details. */
  isUsersMethod: boolean;
  starts: readonly Float64Array[];
  /** Left out, the method's default holds. */
  maxIterations?: number;
  maxEvaluations: number;
  /** In the clock's seconds. */
  deadline: number;
  /** A value at which to end, in place of the user's `target`. */
  target?: number;
  /** How many of its best points to give in the outcome's `elite`. */
  keep?: number;
  /** Whether its best point is to be listed in `details.minima`. */
  endsAtMinimum?: boolean;
  /** Set where compiled code will not do, because its rounding is what has to be mended. */
  needsOriginal?: boolean;
}

/** The best point of one run's search in a stage, and how that search ended. */
export interface Outcome extends Candidate {
  stop: Stop;
  /** How far its best value fell after the start, which gives the objective a scale. */
  fall: number;
  evaluations: number;
  /** Its best members, best first. */
  elite: Float64Array[];
  /** Whether compiled code took the point for feasible, and the user's own functions do not. */
  isFalselyFeasible: boolean;
}

/** What a plan knows of a run between two stages. */
export interface RunSummary {
  readonly seed: number;
  readonly iterations: number;
  readonly evaluations: number;
  readonly stagesEnded: number;
  readonly best: Candidate | undefined;
}

export interface Plan<State = unknown> {
  initial: State;
  /** The run's next stage, or why it stops. It changes nothing, so a resumed run may ask again. */
  next(state: State, run: RunSummary): Task<StageRequest | Stop>;
  /** A new state, for the run as it is once the requested stage has ended. */
  after(state: State, run: RunSummary, outcome: Outcome, request: StageRequest): State;
}

export interface PlanContext {
  problem: Problem;
  options: CheckedOptions;
  backends: AllowedBackends;
  /** How many runs follow the plan. */
  runCount: number;
  clock: { readonly seconds: number };
}

/** A population stops growing at this many genes in all runs. */
const MOST_GENES = 2 ** 22;

export function grownPopulation({ problem, runCount }: PlanContext, first: number, factor: number): number {
  const fitting = Math.floor(MOST_GENES / problem.space.dimensions / runCount);
  return Math.max(first, Math.min(Math.round(first * factor), fitting));
}
