/** One stage of a plan: opened on a back end, and closed into its runs' accounts. */
import type { PopulationStage } from '../backends/backend.js';
import { Search, type StopRules, type Stop } from '../backends/search.js';
import { cpuEngine, populationWalk } from '../backends/cpu/engine.js';
import { SwarmoptError } from '../errors.js';
import type { PopulationMethod, PopulationSetup, Report, SequentialMethod } from '../methods/method.js';
import { designPoints, randomPoint } from '../methods/population/start.js';
import { isFixed } from '../problem/domain.js';
import { subspace } from '../problem/space.js';
import { stageKey } from '../random.js';
import { type Task, wait } from '../task.js';
import { count } from '../wording.js';
import { prepareDerivatives } from './derivatives.js';
import type { Job } from './job.js';
import { placeCompiled, type Placement } from './placement.js';
import { restoredValue, type StagePlan } from './plan.js';
import type { Run } from './run.js';
import { movingGenes, sequentialWalk } from './sequential.js';

export interface Stage extends Placement {
  plan: StagePlan;
  /** One for each of the plan's runs, as are a sequential method's reports. */
  searches: readonly Search[];
  reports: readonly Report[];
  setup?: PopulationStage['setup'];
}

/** Genes that all the members of all runs may hold on `cpu`: 1 GiB for each of a method's arrays. */
const MAX_CPU_GENES = 2 ** 27;
/** The same on any back end, since kernels index with 32 bits. */
const MAX_GENES = 2 ** 30;
/** Numbers that all runs may keep beside their members': the 128 MiB that every device can bind. */
const MAX_SHARED = 2 ** 25;
/** The share of a stage, and the most iterations, over which the slack for equalities shrinks. */
const TIGHTENING = { share: 0.7, iterations: 1500 };

export function* openStage(job: Job, plan: StagePlan): Task<Stage> {
  const { method } = plan.choice;
  return yield* method.family === 'population'
    ? openPopulation(job, plan, method)
    : openSequential(job, plan, method);
}

/** Refuses at once what would otherwise be refused only when its stage came. */
export function checkStage(
  { problem }: Pick<Job, 'problem'>,
  { method, settings, population }: StagePlan['choice'],
): void {
  const space =
    method.family === 'population' ? problem.space : subspace(problem.space, movingGenes(problem, 'search'));
  if (space.dimensions > 0) method.check?.(space, settings, population);
}

function rulesOf(
  { options, problem }: Job,
  plan: StagePlan,
  defaults: { tolerance: number; stallIterations: number },
): StopRules {
  const given = { ...(plan.role === 'search' ? options : {}), ...plan.rules };
  return {
    target: problem.sign * (options.target ?? problem.sign * -Infinity),
    tolerance: given.tolerance ?? defaults.tolerance,
    stallIterations: given.stallIterations ?? defaults.stallIterations,
    firstSlack: 0,
    slackIterations: 0,
  };
}

function keyOf(run: Run): number {
  return stageKey(run.seed, run.stagesEnded);
}

function createSearch(
  job: Job,
  run: Run,
  rules: StopRules,
  start: Omit<Search['start'], 'run' | 'key'>,
): Search {
  const { best } = run.gate;
  const record = best?.violation === 0 ? best.value : undefined;
  const whole = { run: run.index, key: keyOf(run), record, ...start };
  return new Search(whole, rules, job.problem.space.dimensions, (search) => run.noteIteration(search));
}

function* openSequential(job: Job, plan: StagePlan, method: SequentialMethod): Task<Stage> {
  const { problem, clock } = job;
  const { settings } = plan.choice;
  const moving = movingGenes(problem, plan.role);
  const defaults = method.defaults(
    moving.length > 0 ? subspace(problem.space, moving) : problem.space,
    settings,
  );
  const rules = rulesOf(job, plan, defaults);
  const mode = moving.length > 0 ? method.wantsDerivatives?.(settings) : undefined;
  const derivativesOf = mode && (yield* prepareDerivatives(job, mode));
  const reports = plan.runs.map((): Report => ({ warnings: [] }));
  const walks = plan.runs.map((run, i) => {
    const { maxIterations = defaults.maxIterations, maxEvaluations } = plan.limits(run);
    const own = plan.role === 'restore' ? { ...rules, target: restoredValue(run) } : rules;
    const search = createSearch(job, run, own, {
      starts: plan.starts(run),
      maxIterations,
      maxEvaluations,
      totalEvaluations: Infinity,
    });
    const descent = {
      plan,
      moving,
      tolerance: rules.tolerance,
      derivatives: derivativesOf?.(run),
      report: reports[i],
    };
    return sequentialWalk(problem, run, search, descent);
  });
  const searches = walks.map(({ search }) => search);
  return {
    plan,
    searches,
    reports,
    backend: 'cpu',
    adapter: null,
    engine: cpuEngine(walks, () => clock.due),
  };
}

function* openPopulation(job: Job, plan: StagePlan, method: PopulationMethod): Task<Stage> {
  const { space, variables } = job.problem;
  const { settings } = plan.choice;
  const defaults = method.defaults(space, settings);
  const population = plan.choice.population ?? method.defaultPopulation(space, settings);
  checkSize(plan, population, space.dimensions, job.options.backend === 'cpu' ? MAX_CPU_GENES : MAX_GENES);
  checkSharedSize(plan, method.sharedSize?.(space, settings) ?? 0);

  const limits = plan.runs.map((run) => {
    const { maxIterations = defaults.maxIterations, maxEvaluations } = plan.limits(run);
    return { maxIterations, maxEvaluations };
  });
  const allowed = Math.min(limits[0].maxIterations, Math.ceil(limits[0].maxEvaluations / population) - 1);
  const horizon = Math.max(1, [allowed, defaults.maxIterations, 1000].find(Number.isFinite)!);
  const rules = { ...rulesOf(job, plan, defaults), ...slackOf(job, horizon) };
  const setup = { settings, space, population, horizon, tolerance: rules.tolerance };

  const searches = plan.runs.map((run, i) => {
    const given = plan.starts(run).slice(0, population);
    const design = designPoints(
      method.design?.(settings) ?? 'random',
      space,
      population - given.length,
      keyOf(run),
    );
    const own: PopulationSetup<unknown> = { ...setup, starts: given.concat(design), key: keyOf(run) };
    const totalEvaluations = variables.every(isFixed) ? 1 : (method.totalEvaluations?.(own) ?? Infinity);
    return createSearch(job, run, rules, { ...limits[i], starts: own.starts, totalEvaluations });
  });
  const stage: PopulationStage = { method, setup, rules, searches };
  let placement = yield* placeCompiled(job, stage);
  if (!placement) {
    checkSize(plan, population, space.dimensions, MAX_CPU_GENES);
    const walks = plan.runs.map((run, i) => populationWalk(stage, searches[i], run.gate));
    placement = { backend: 'cpu', adapter: null, engine: cpuEngine(walks, () => job.clock.due) };
  } else if (method.hostUpdate) {
    const { steered } = yield* wait(import('./steered.js'));
    placement = { ...placement, engine: steered(job, stage, placement.engine) };
  }
  return { ...placement, plan, searches, reports: [], setup };
}

function checkSize({ runs }: StagePlan, population: number, dimensions: number, limit: number): void {
  if (runs.length * population * dimensions <= limit) return;
  const each = runs.length > 1 ? ` in each of ${count(runs.length)} runs` : '';
  throw new SwarmoptError(
    'limit-exceeded',
    `A population of ${count(population)}${each} in ${count(dimensions)} dimensions is past the limit of ${count(limit)} ` +
      `coordinates; at most ${count(Math.floor(limit / dimensions / runs.length))} would fit.`,
  );
}

function checkSharedSize({ runs, choice }: StagePlan, size: number): void {
  if (runs.length * size <= MAX_SHARED) return;
  throw new SwarmoptError(
    'limit-exceeded',
    `${choice.method.name} keeps ${count(size)} numbers for each run of this problem, and the limit is ${count(MAX_SHARED)} ` +
      `in all; at most ${count(Math.floor(MAX_SHARED / size))} runs would fit, not ${count(runs.length)}.`,
  );
}

/** The first slack is a low quantile of the equalities' violation at random points, so it has their scale. */
function slackOf({ problem, runs }: Job, horizon: number): Partial<StopRules> {
  const equalities = problem.constraints.flatMap(({ equality }, j) => (equality ? [j] : []));
  if (equalities.length === 0 || problem.penalty) return {};
  const genes = new Float64Array(problem.space.dimensions);
  const violations = Array.from({ length: 16 }, (_, sample) => {
    randomPoint(problem.space, sample, genes);
    return equalities.reduce((sum, j) => sum + Math.abs(runs[0].gate.residual(j, genes)), 0);
  });
  const firstSlack = violations.filter(Number.isFinite).sort((a, b) => a - b)[3] ?? 0;
  return {
    firstSlack,
    slackIterations: Math.min(Math.floor(TIGHTENING.share * horizon), TIGHTENING.iterations),
  };
}

export function isOver({ searches }: Stage): boolean {
  return searches.every((search) => search.stop);
}

export function interrupt({ searches }: Stage, stop: Stop): void {
  for (const search of searches) search.stop ??= stop;
}
