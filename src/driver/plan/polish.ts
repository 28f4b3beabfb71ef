/** Ends another plan with a local search from its best point, in double precision. */
import type { Stop } from '../../backends/search.js';
import { loadMethod } from '../../methods/load.js';
import { continuousGenes } from '../../problem/domain.js';
import type { Candidate } from '../../problem/score.js';
import type { Task } from '../../task.js';
import { choiceOf } from './choice.js';
import type { Choice, Plan, PlanContext, RunSummary, StageRequest } from './plan.js';

interface PolishState<State> {
  inner: State;
  /** The best point that compiled code took for feasible, and the user's own functions did not. */
  falselyFeasible: Candidate | undefined;
  /** Once polished: why the searches stopped. */
  stop: Stop | undefined;
}

/** What the searches leave unspent: a number of evaluations, and a share of the seconds. */
export interface Reserve {
  evaluations: number;
  seconds: number;
}

export const NO_RESERVE: Reserve = { evaluations: 0, seconds: 0 };
/** The most of each budget that is held back. */
const RESERVED_SHARE = { evaluations: 0.1, seconds: 0.05 };
/** The share of its value that a point may lose in becoming feasible, for an error of f32's size. */
const ROUNDING_LOSS = 1e-5;

/** Enough evaluations for a few hundred steps, even with gradients by differences. */
export function usualPolishCost(dimensions: number): number {
  return 400 * (dimensions + 2);
}

export function polishReserve({ problem, options }: PlanContext): Reserve {
  const dimensions = continuousGenes(problem).length;
  if (dimensions === 0 || options.maxIterations === 0) return NO_RESERVE;
  const most = Math.floor((options.maxEvaluations ?? Infinity) * RESERVED_SHARE.evaluations);
  const evaluations = Math.min(most, usualPolishCost(dimensions));
  return { evaluations: evaluations < dimensions + 2 ? 0 : evaluations, seconds: RESERVED_SHARE.seconds };
}

/** Without `isWanted`, it only moves a falsely feasible point until that is truly feasible. */
export function withPolish<State>(
  { problem, options, clock }: PlanContext,
  inner: Plan<State>,
  isWanted: boolean,
  methodName = 'bfgs',
): Plan<PolishState<State>> {
  const dimensions = continuousGenes(problem).length;
  let choice: Choice | undefined;
  const { maxEvaluations = Infinity, maxSeconds = Infinity, maxIterations } = options;

  function* request(
    { falselyFeasible }: PolishState<State>,
    run: RunSummary,
  ): Task<PolishRequest | undefined> {
    const { best, evaluations } = run;
    const hasBudget = evaluations < maxEvaluations && clock.seconds < maxSeconds && maxIterations !== 0;
    if (dimensions === 0 || !hasBudget || !best || best.value === Infinity) return undefined;
    const mended = falselyFeasible
      ? falselyFeasible.value + ROUNDING_LOSS * Math.abs(falselyFeasible.value)
      : Infinity;
    const needsMending = falselyFeasible !== undefined && (best.violation > 0 || best.value > mended);
    if (!isWanted && !needsMending) return undefined;
    // It may cost as much as the search did, within reason.
    const usual = usualPolishCost(dimensions);
    const fair = Math.max(usual, Math.min(evaluations, 20 * usual));
    return {
      choice: (choice ??= choiceOf((yield* loadMethod(methodName))!)),
      role: 'polish',
      isUsersMethod: false,
      starts: [(needsMending ? falselyFeasible : best).genes.slice()],
      maxEvaluations: Math.min(maxEvaluations - evaluations, fair),
      deadline: maxSeconds,
      target: isWanted ? undefined : mended,
      needsOriginal: problem.constraints.length > 0,
    };
  }

  return {
    initial: { inner: inner.initial, falselyFeasible: undefined, stop: undefined },
    *next(state, run) {
      if (state.stop) return state.stop;
      const next = yield* inner.next(state.inner, run);
      if (typeof next !== 'string') return next;
      const polish = yield* request(state, run);
      return polish ? Object.assign(polish, { stop: next }) : next;
    },
    after(state, run, outcome, ended: PolishRequest) {
      if (ended.stop) return { ...state, stop: ended.stop };
      const { genes, value, violation, isFalselyFeasible } = outcome;
      const isBest = isFalselyFeasible && value < (state.falselyFeasible?.value ?? Infinity);
      return {
        inner: inner.after(state.inner, run, outcome, ended),
        falselyFeasible: isBest ? { genes, value, violation } : state.falselyFeasible,
        stop: undefined,
      };
    },
  };
}

interface PolishRequest extends StageRequest {
  /** Why the searches stopped, which is what the result will say. */
  stop?: Stop;
}
