/** Starts a method afresh, with a larger population, each time that it converges within its share of the budgets. */
import { isFixed } from '../problem/domain.js';
import { Agreement } from './agreement.js';
import type { Plan, PlanContext, StagePlan } from './plan.js';
import type { Run } from './run.js';

/** The most restarts unless told: with a limit or a target to end them, and with neither. */
const USUAL_RESTARTS = { limited: 9, unlimited: 4 };
/** A population stops growing at this many genes in all runs. */
const MOST_GENES = 2 ** 22;

export function grownPopulation({ problem, runs }: PlanContext, first: number, factor: number): number {
  const fitting = Math.floor(MOST_GENES / problem.space.dimensions / runs.length);
  return Math.max(first, Math.min(Math.round(first * factor), fitting));
}

export function* withRestarts(context: PlanContext, first: StagePlan): Plan {
  const { problem, options, clock } = context;
  const { method, settings, population } = first.choice;
  if (method.family !== 'population' || !method.restarts || problem.variables.every(isFixed))
    return yield first;

  const { count, growth } = method.restarts(settings);
  const { maxIterations, maxEvaluations, maxSeconds, target } = options;
  const isLimited = (maxIterations ?? maxEvaluations ?? maxSeconds ?? target) !== undefined;
  // Whoever sets the population means that one.
  const restarts = count ?? (population ? 0 : USUAL_RESTARTS[isLimited ? 'limited' : 'unlimited']);
  const accounts = new Map(
    first.runs.map((run) => {
      const share = first.limits(run);
      const lastIteration = run.iterations + (share.maxIterations ?? Infinity);
      const lastEvaluation = run.evaluations + share.maxEvaluations;
      return [run, { share, lastIteration, lastEvaluation, agreement: new Agreement(problem.space) }];
    }),
  );
  const limits: StagePlan['limits'] = (run) => {
    const { share, lastIteration, lastEvaluation } = accounts.get(run)!;
    return {
      maxIterations: share.maxIterations && lastIteration - run.iterations,
      maxEvaluations: lastEvaluation - run.evaluations,
    };
  };
  const goesOn = (run: Run): boolean => {
    const { agreement } = accounts.get(run)!;
    agreement.note(run.finding!);
    const isSettled = count === undefined && target === undefined && agreement.hits > 1;
    const left = limits(run);
    return run.stop === 'converged' && !isSettled && left.maxEvaluations > 0 && left.maxIterations !== 0;
  };

  yield first;
  const smallest = population ?? method.defaultPopulation(problem.space, settings);
  for (let restart = 1, { runs } = first; restart <= restarts && clock.seconds < first.deadline; restart++) {
    runs = runs.filter(goesOn);
    if (runs.length === 0) return;
    const choice = { ...first.choice, population: grownPopulation(context, smallest, growth ** restart) };
    yield { ...first, choice, runs, starts: () => [], limits };
  }
}
