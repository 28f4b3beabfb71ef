/** A run of `pareto` is one search, by the method that was named or else the one that suits its objectives. */
import type { Stop } from '../backends/search.js';
import { choiceOf } from '../driver/plan/choice.js';
import type { Choice, Plan, PlanContext } from '../driver/plan/plan.js';
import { SwarmoptError } from '../errors.js';
import { moead } from '../methods/multi/moead.js';
import { nsga2 } from '../methods/multi/nsga2.js';
import { wholeLattice } from '../methods/multi/weights.js';
import { isRecord, oneOf, record, refuse } from '../problem/checks.js';
import type { Problem } from '../problem/problem.js';
import { count } from '../wording.js';

/** Beyond three objectives ranking is quadratic, and a larger population would take seconds an iteration. */
const MOST_RANKED_SLOWLY = 10_000;
const LEAST_POPULATION = 2;

export function methodName(option: unknown): 'auto' | 'nsga2' | 'moead' {
  if (Array.isArray(option)) refuse('method', 'one method, since pareto runs no chains', option);
  return oneOf('auto', 'nsga2', 'moead')(isRecord(option) ? option.name : option, 'method');
}

/**
 * With many objectives nearly every point is in the first front, which leaves nsga2 little to choose by. With three,
 * moead's even directions still do better on a whole surface, but not on one that constraints or steps cut up.
 */
function suitsMoead({ space, constraints }: Problem, objectives: number): boolean {
  return (
    objectives > 3 ||
    (objectives === 3 && constraints.length === 0 && space.kinds.every((kind) => kind === 'real'))
  );
}

/** Refuses settings that the method lacks. */
export function readChoice({ problem, options }: Pick<PlanContext, 'problem' | 'options'>): Choice {
  const { method: option, population } = options;
  // Until a single function has been called, it is taken to give two.
  const objectives = problem.objectives!.signs.length || 2;
  const [name, { name: _, ...settings }] = [methodName(option), isRecord(option) ? option : {}];
  if (name === 'auto') record({})(settings, 'auto');
  const method = name === 'moead' || (name === 'auto' && suitsMoead(problem, objectives)) ? moead : nsga2;
  const choice = choiceOf(method, settings, population);
  const usual = method.defaultPopulation(problem.space, choice.settings as never);
  const members = choice.population ?? (method === moead ? wholeLattice(objectives, usual) : usual);
  if (members < LEAST_POPULATION)
    refuse('population', `at least ${LEAST_POPULATION} for ${method.name}`, members);
  if (method === nsga2 && objectives > 3 && members > MOST_RANKED_SLOWLY) {
    const message = `With more than 3 objectives, nsga2 takes a population of at most ${count(MOST_RANKED_SLOWLY)}, not ${count(members)}. moead has no such limit.`;
    throw new SwarmoptError('limit-exceeded', message);
  }
  return { ...choice, population: members };
}

/** Its state is why the search ended, once it has. `choose` is called once the number of objectives is known. */
export function paretoPlan({ problem, options }: PlanContext, choose: () => Choice): Plan<Stop | null> {
  const { maxIterations, maxEvaluations, maxSeconds } = options;
  const hasLimit = (maxIterations ?? maxEvaluations ?? maxSeconds) !== undefined;
  return {
    initial: null,
    // oxlint-disable-next-line require-yield
    *next(stop, run) {
      const left = (maxEvaluations ?? Infinity) - run.evaluations;
      if (stop || left <= 0) return stop ?? 'max-evaluations';
      return {
        choice: choose(),
        role: 'search',
        isUsersMethod: methodName(options.method) !== 'auto',
        needsOriginal: true,
        starts: problem.starts,
        maxIterations: hasLimit ? (maxIterations ?? Infinity) : undefined,
        maxEvaluations: left,
        deadline: maxSeconds ?? Infinity,
      };
    },
    after: (_state, _run, { stop }) => stop,
  };
}
