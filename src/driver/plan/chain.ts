/**
 * The plan for methods that the user names; one method is a chain of one. Each starts from the best points
 * before it, with an equal share of what the budgets still hold.
 */
import type { Stop } from '../../backends/search.js';
import { isFixed } from '../../problem/domain.js';
import { type Agreement, counted, NO_AGREEMENT } from './agreement.js';
import { type Choice, grownPopulation, type Plan, type PlanContext, type RunSummary } from './plan.js';
import { NO_RESERVE, polishReserve, withPolish } from './polish.js';

interface ChainState {
  /** Which method is under way, and what the run had spent when it began. */
  position: number;
  began: { iterations: number; evaluations: number; seconds: number };
  /** How often it has been restarted, and whether its searches end at one optimum. */
  restarts: number;
  agreement: Agreement;
  /** Of the last search. */
  elite: Float64Array[];
  stop: Stop;
}

const ELITE_SIZE = 16;
/** The most restarts unless told: with a limit or a target to end them, and with neither. */
const USUAL_RESTARTS = { limited: 9, unlimited: 4 };

export function chainPlan(context: PlanContext, choices: readonly Choice[]): Plan {
  const { problem, options, backends, clock } = context;
  const { maxIterations, maxEvaluations = Infinity, maxSeconds = Infinity, target } = options;
  const hasLimit = (maxIterations ?? options.maxEvaluations ?? options.maxSeconds) !== undefined;
  const last = choices.at(-1)!.method;
  const isLocal = last.family === 'sequential' && last.local;
  const polishes = !isLocal && (options.polish ?? !(last.family === 'sequential' && last.thrifty));
  const mayBeFalselyFeasible =
    problem.constraints.length > 0 &&
    last.family === 'population' &&
    (backends.isAny || backends.named !== undefined);
  const reserve = polishes || mayBeFalselyFeasible ? polishReserve(context) : NO_RESERVE;
  /** By position and restart, so that runs in step ask for the very same choice. */
  const grown: Choice[][] = choices.map((choice) => [choice]);

  /** What is left of the share of the method under way. */
  function share({ position, began }: ChainState, run: RunSummary): Share {
    const part = (limit: number, before: number, now: number): number =>
      Math.ceil((limit - before) / (choices.length - position)) - (now - before);
    const lastSecond = maxSeconds * (1 - reserve.seconds);
    return {
      maxIterations: hasLimit ? part(maxIterations ?? Infinity, began.iterations, run.iterations) : undefined,
      maxEvaluations: part(maxEvaluations - reserve.evaluations, began.evaluations, run.evaluations),
      deadline: began.seconds + (lastSecond - began.seconds) / (choices.length - position),
    };
  }

  function choiceAt({ position, restarts }: ChainState): Choice {
    const { method, settings, population } = choices[position];
    if (restarts === 0 || method.family !== 'population') return choices[position];
    const first = population ?? method.defaultPopulation(problem.space, settings);
    const factor = method.restarts!(settings).growth ** restarts;
    return (grown[position][restarts] ??= {
      method,
      settings,
      population: grownPopulation(context, first, factor),
    });
  }

  /** Some methods start afresh with a larger population each time that they converge, until two searches agree. */
  function restartsAfter(state: ChainState, run: RunSummary): boolean {
    const { method, settings, population } = choices[state.position];
    if (method.family !== 'population' || !method.restarts || problem.variables.every(isFixed)) return false;
    const { count } = method.restarts(settings);
    // Whoever sets the population means that one.
    const usual = population ? 0 : USUAL_RESTARTS[hasLimit || target !== undefined ? 'limited' : 'unlimited'];
    const isSettled = count === undefined && target === undefined && state.agreement.hits > 1;
    const left = share(state, run);
    const hasBudget = left.maxEvaluations > 0 && left.maxIterations !== 0 && clock.seconds < left.deadline;
    return state.stop === 'converged' && state.restarts < (count ?? usual) && !isSettled && hasBudget;
  }

  const searches: Plan<ChainState> = {
    initial: {
      position: 0,
      began: { iterations: 0, evaluations: 0, seconds: 0 },
      restarts: 0,
      agreement: NO_AGREEMENT,
      elite: [],
      stop: 'max-evaluations',
    },
    // oxlint-disable-next-line require-yield
    *next(state, run) {
      const { position, restarts, elite } = state;
      if (position === choices.length || (position > 0 && maxIterations === 0)) return state.stop;
      const left = share(state, run);
      if (left.maxEvaluations <= 0) return 'max-evaluations';
      const inherited = run.best ? [run.best.genes.slice(), ...elite] : problem.starts;
      return {
        choice: choiceAt(state),
        role: 'search',
        isUsersMethod: true,
        starts: restarts > 0 ? [] : inherited,
        keep: position < choices.length - 1 ? ELITE_SIZE : 0,
        maxIterations: left.maxIterations && Math.max(left.maxIterations, 0),
        maxEvaluations: left.maxEvaluations,
        deadline: left.deadline,
      };
    },
    after({ position, began, restarts, agreement }, run, outcome) {
      const { elite, stop } = outcome;
      const ended = {
        position,
        began,
        restarts,
        agreement: counted(agreement, outcome, problem.space),
        elite,
        stop,
      };
      if (restartsAfter(ended, run)) return { ...ended, restarts: restarts + 1 };
      const now = { iterations: run.iterations, evaluations: run.evaluations, seconds: clock.seconds };
      return { position: position + 1, began: now, restarts: 0, agreement: NO_AGREEMENT, elite, stop };
    },
  };
  return polishes || mayBeFalselyFeasible ? withPolish(context, searches, polishes) : searches;
}

interface Share {
  maxIterations: number | undefined;
  maxEvaluations: number;
  deadline: number;
}
