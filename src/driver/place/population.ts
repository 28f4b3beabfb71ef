/** Opens a stage of a population method: on a back end's kernels, or else on its reference. */
import type { PopulationStage } from '../../backends/backend.js';
import { cpuEngine } from '../../backends/cpu/engine.js';
import { populationSearch } from '../../backends/cpu/population.js';
import type { StopRules } from '../../backends/search.js';
import type { PopulationMethod, PopulationState } from '../../methods/method.js';
import { designPoints, randomPoint } from '../../methods/population/start.js';
import { isFixed } from '../../problem/domain.js';
import { scalesOf } from '../../problem/scales.js';
import { type Task, wait } from '../../task.js';
import { Evaluator } from '../evaluate/evaluator.js';
import type { Gradients } from '../evaluate/gradients.js';
import { IN_SCALAR_CODE, type PlacedEngine, openKernels, scalarCodeFor } from './placement.js';
import { checkPopulationSize, checkSharedSize, withinMemory } from './size-limits.js';
import {
  createSearch,
  ON_CPU,
  type SearchRequest,
  type Stage,
  type StageContext,
  stopRulesOf,
} from './stage.js';

/** The share of a stage, and the most iterations, over which the slack for equalities shrinks. */
const TIGHTENING = { share: 0.7, iterations: 1500 };

export function* openPopulation(
  context: StageContext,
  method: PopulationMethod,
  requests: readonly SearchRequest[],
): Task<Stage> {
  const { space, variables } = context.problem;
  const { named, isAny } = context.backends;
  const first = requests[0].request;
  const { choice } = first;
  const { settings } = choice;
  const defaults = method.defaults(space, settings);
  const population = choice.population ?? method.defaultPopulation(space, settings);
  checkPopulationSize(requests.length, population, space.dimensions, !named && !isAny);
  checkSharedSize(requests.length, method.name, method.sharedSize?.(space, settings) ?? 0);

  const gradients =
    method.vector === 'gradient' && !context.batchObjective
      ? yield* (yield* wait(import('../evaluate/gradients.js'))).prepareGradients(
          context,
          context.compilation,
        )
      : undefined;
  const allowed = Math.min(
    first.maxIterations ?? defaults.maxIterations,
    Math.ceil(first.maxEvaluations / population) - 1,
  );
  const horizon = Math.max(1, [allowed, defaults.maxIterations, 1000].find(Number.isFinite)!);
  // Slack lets a population close in on an equality. A search that steps onto its points would only lose them.
  const closesIn = !method.totalEvaluations && (first.isUsersMethod || space.kinds.includes('real'));
  const rules = { ...stopRulesOf(context, first, defaults), ...(closesIn && slackOf(context, horizon)) };
  const vectorLength = gradients ? space.dimensions : (context.problem.objectives?.signs.length ?? 0);
  const setup = { settings, space, population, horizon, tolerance: rules.tolerance, vectorLength };
  const searches = requests.map((own) => {
    const given = own.request.starts.slice(0, population);
    const design = method.design?.(settings) ?? 'random';
    const starts = given.concat(designPoints(design, space, population - given.length, own.key));
    const total = variables.every(isFixed)
      ? 1
      : method.totalEvaluations?.({ ...setup, starts, key: own.key });
    return createSearch(context, own, rules, {
      starts,
      usualIterations: defaults.maxIterations,
      totalEvaluations: total ?? Infinity,
    });
  });
  const hasMoved = requests.some(({ resumed }) => resumed && resumed.progress.iteration > 0);
  const states = hasMoved ? requests.map(({ resumed }) => resumed!.population!) : undefined;
  const stage: PopulationStage = { method, setup, rules, searches, states };

  const kernels = yield* openKernels(context, { stage, gradients, isUsersMethod: first.isUsersMethod });
  const { placement, engine } = kernels ?? (yield* openReference(context, stage, requests, gradients));
  if (!kernels || !method.hostUpdate) return { choice, placement, engine, searches, setup };
  const { withHostUpdate } = yield* wait(import('./host-update.js'));
  return { choice, placement, engine: withHostUpdate(context, stage, requests, kernels), searches, setup };
}

function* openReference(
  context: StageContext,
  { method, setup, searches }: PopulationStage,
  requests: readonly SearchRequest[],
  gradients: Gradients | undefined,
): Task<PlacedEngine> {
  const { clock, options, isSavable } = context;
  checkPopulationSize(requests.length, setup.population, setup.space.dimensions, true);
  const functions = (yield* scalarCodeFor(context, requests[0].request))?.functions();
  const keepsCopy = isSavable && (options.signal ?? options.maxSeconds) !== undefined;
  const started = withinMemory(setup.population, (population) =>
    requests.map(({ run, evaluator, resumed }, i) =>
      populationSearch(
        method.create({ ...setup, ...searches[i].start, population }),
        searches[i],
        functions ? new Evaluator(context, run, undefined, functions) : evaluator,
        {
          resumed,
          keepsCopy,
          fillVectors: gradients && ((state: PopulationState, count) => gradients.fill(run, state, count)),
        },
      ),
    ),
  );
  return { placement: functions ? IN_SCALAR_CODE : ON_CPU, engine: cpuEngine(started, clock) };
}

/** The first slack is a low quantile of the equalities' violation at random points, so it has their scale. */
function slackOf(context: StageContext, horizon: number): Partial<StopRules> {
  const { problem, functions } = context;
  const equalities = problem.constraints.flatMap(({ equality }, j) => (equality ? [j] : []));
  if (equalities.length === 0 || problem.penalty) return {};
  const [evaluator, scales] = [new Evaluator(context, 0, undefined), scalesOf(problem, functions)];
  const genes = new Float64Array(problem.space.dimensions);
  const violations = Array.from({ length: 16 }, (_, sample) => {
    randomPoint(problem.space, sample, genes);
    return equalities.reduce((sum, j) => sum + Math.abs(evaluator.residual(j, genes)) * scales[j].weight, 0);
  });
  return {
    firstSlack: violations.filter(Number.isFinite).sort((a, b) => a - b)[3] ?? 0,
    slackIterations: Math.min(Math.floor(TIGHTENING.share * horizon), TIGHTENING.iterations),
  };
}
