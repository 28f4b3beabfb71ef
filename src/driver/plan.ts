/** Which stages a run goes through, and how the budgets are shared among them. */
import { bfgs } from '../methods/bfgs.js';
import { isFixed } from '../problem/domain.js';
import type { CheckedOptions } from '../problem/options.js';
import type { Problem } from '../problem/problem.js';
import { type Choice, readChoice } from './choice.js';
import { withRestarts } from './restarts.js';
import type { Run } from './run.js';
import type { Clock } from '../clock.js';

export interface Limits {
  /** Left out, the method's default holds. */
  maxIterations?: number;
  maxEvaluations: number;
}

export interface StagePlan {
  choice: Choice;
  /** A polish moves continuous variables only; one that 'restores' ends once it reaches `restoredValue`. */
  role: 'search' | 'polish' | 'restore';
  runs: readonly Run[];
  starts(run: Run): readonly Float64Array[];
  limits(run: Run): Limits;
  /** In the clock's seconds. */
  deadline: number;
  /** Rules that replace the user's and the method's. */
  rules?: { tolerance?: number; stallIterations?: number };
  /** How many of its best points to leave in each run's `elite`. */
  keep?: number;
  /** Set where the user did not choose the method, and so wants neither its warnings nor its details. */
  quiet?: boolean;
}

/** Resumed as each stage ends, so it can decide the next from how the runs stand. */
export type Plan = Generator<StagePlan, void, void>;

export interface PlanContext {
  problem: Problem;
  options: CheckedOptions;
  runs: readonly Run[];
  clock: Clock;
}

/** The most of the budgets that is held back for the polish. */
const POLISH_SHARE = { evaluations: 0.1, seconds: 0.05 };
const ELITE_SIZE = 16;
/** The share of its value that a point may lose in becoming feasible, for an error of f32's size. */
const RESTORING_LOSS = 1e-5;

/** Each stage starts from the best points before it, with an equal share of what the budgets still hold. */
export function* chain(context: PlanContext, choices: readonly Choice[]): Plan {
  const { problem, options, clock } = context;
  const last = choices.at(-1)!.method;
  const wantsPolish =
    last.family === 'population'
      ? (options.polish ?? true)
      : !last.local && (options.polish ?? !last.thrifty);
  const mayRestore =
    problem.constraints.length > 0 && last.family === 'population' && options.backend !== 'cpu';
  const reserve = wantsPolish || mayRestore ? polishReserve(context) : { evaluations: 0, share: 0 };
  const { maxIterations, maxEvaluations = Infinity, maxSeconds = Infinity } = options;
  const hasLimit = [maxIterations, options.maxEvaluations, options.maxSeconds].some(
    (limit) => limit !== undefined,
  );

  for (const [position, choice] of choices.entries()) {
    const stagesLeft = choices.length - position;
    const evaluationsLeft = (run: Run): number => maxEvaluations - reserve.evaluations - run.evaluations;
    const runs = context.runs.filter((run) => run.stop !== 'target' && evaluationsLeft(run) > 0);
    yield* withRestarts(context, {
      choice,
      role: 'search',
      runs,
      starts: (run) => (position === 0 ? problem.starts : bestPoints(run)),
      limits: (run) => ({
        maxIterations: hasLimit
          ? Math.ceil(((maxIterations ?? Infinity) - run.iterations) / stagesLeft)
          : undefined,
        maxEvaluations: Math.ceil(evaluationsLeft(run) / stagesLeft),
      }),
      deadline: clock.seconds + (maxSeconds * (1 - reserve.share) - clock.seconds) / stagesLeft,
      keep: stagesLeft > 1 ? ELITE_SIZE : 0,
    });
    if (maxIterations === 0) return;
  }
  if (wantsPolish) yield* polish(context, context.runs, 'polish');
  else
    yield* polish(
      context,
      context.runs.filter((run) => run.misjudged),
      'restore',
    );
}

function bestPoints({ gate, elite }: Run): Float64Array[] {
  return gate.best ? [gate.best.genes.slice(), ...elite] : elite;
}

/** The indices of the variables that a polish may move. */
export function continuousVariables({ variables }: Problem): number[] {
  return variables.flatMap((variable, d) => (variable.kind === 'real' && !isFixed(variable) ? [d] : []));
}

/** Enough evaluations for a few hundred steps, even with gradients by differences. */
export function usualPolishCost(dimensions: number): number {
  return 400 * (dimensions + 2);
}

/** What the searches must leave unspent: evaluations, and a share of the seconds. */
export function polishReserve({ problem, options }: PlanContext): { evaluations: number; share: number } {
  const dimensions = continuousVariables(problem).length;
  if (dimensions === 0 || options.maxIterations === 0) return { evaluations: 0, share: 0 };
  const most = Math.floor((options.maxEvaluations ?? Infinity) * POLISH_SHARE.evaluations);
  const evaluations = Math.min(most, usualPolishCost(dimensions));
  return { evaluations: evaluations < dimensions + 2 ? 0 : evaluations, share: POLISH_SHARE.seconds };
}

/** A feasible point this good stands in for the misjudged one. Just any could be far worse. */
export function restoredValue({ misjudged }: Run): number {
  return misjudged ? misjudged.value + RESTORING_LOSS * Math.abs(misjudged.value) : Infinity;
}

export function* polish(
  { problem, options }: PlanContext,
  candidates: readonly Run[],
  role: 'polish' | 'restore',
): Plan {
  const dimensions = continuousVariables(problem).length;
  if (dimensions === 0) return;
  const { maxEvaluations = Infinity, maxSeconds = Infinity } = options;
  const isWorthIt = (run: Run): boolean =>
    run.stop !== 'target' &&
    run.evaluations < maxEvaluations &&
    (run.gate.best?.value ?? Infinity) < Infinity;
  yield {
    choice: readChoice(bfgs.name, [bfgs]),
    role,
    runs: candidates.filter(isWorthIt),
    starts: (run) => [
      (run.gate.best!.value > restoredValue(run) ? run.misjudged! : run.gate.best!).genes.slice(),
    ],
    limits: (run) => {
      // It may cost as much as the search did, within reason.
      const fair = Math.max(
        usualPolishCost(dimensions),
        Math.min(run.evaluations, 20 * usualPolishCost(dimensions)),
      );
      return { maxEvaluations: Math.min(maxEvaluations - run.evaluations, fair) };
    },
    deadline: maxSeconds,
  };
}
