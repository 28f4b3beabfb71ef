/** A stage is one method on one back end, with one search for each run that takes part. */
import type { Engine, PopulationStage, Precision, SearchState } from '../../backends/backend.js';
import type { AllowedBackends } from '../../backends/index.js';
import { Search, type StopRules } from '../../backends/search.js';
import type { PopulationState, Report } from '../../methods/method.js';
import type { BackendName, CheckedOptions } from '../../problem/options.js';
import type { Compilation } from '../evaluate/compilation.js';
import type { EvaluationContext, Evaluator } from '../evaluate/evaluator.js';
import type { Choice, StageRequest } from '../plan/plan.js';

/** What all the stages of one call share. */
export interface StageContext extends EvaluationContext {
  options: CheckedOptions;
  backends: AllowedBackends;
  compilation: Compilation;
  /** Whether the run relies on compiled code already, so that using it costs nothing more. */
  reliesOnCompiledCode: boolean;
  /** How many GPU devices the run has lost. */
  lostDevices: number;
  /** Whether the caller steps the run, and whether it may be saved after an interruption. */
  isStepped: boolean;
  isSavable: boolean;
  /** Warns in every run's result. */
  warn(warning: string): void;
}

/** What a search begins from. */
export interface SearchRequest {
  run: number;
  request: StageRequest;
  key: number;
  /** The run's best feasible value so far. */
  record: number | undefined;
  /** Calls the user's functions, and shows each point to the run's judge. */
  evaluator: Evaluator;
  onIteration(search: Search): void;
  resumed?: SearchState;
}

export interface Placement {
  backend: BackendName;
  adapter: string | null;
  isGpu: boolean;
  /** Of compiled code; absent where the user's own functions are called. */
  precision: Precision | undefined;
}

export const ON_CPU: Placement = { backend: 'cpu', adapter: null, isGpu: false, precision: undefined };

export interface Stage {
  choice: Choice;
  placement: Placement;
  engine: Engine;
  searches: readonly Search[];
  /** A sequential method's, one for each search. */
  reports?: readonly Report[];
  /** A population method's. */
  setup?: PopulationStage['setup'];
}

/** The user's rules hold in a search; a polish has only the method's own, and the target. */
export function stopRulesOf(
  { options, problem }: StageContext,
  { role, target }: StageRequest,
  defaults: { tolerance: number; stallIterations: number },
): StopRules {
  const given = role === 'search' ? options : undefined;
  return {
    target: target ?? (options.target === undefined ? -Infinity : problem.sign * options.target),
    tolerance: given?.tolerance ?? defaults.tolerance,
    stallIterations: given?.stallIterations ?? defaults.stallIterations,
    firstSlack: 0,
    slackIterations: 0,
  };
}

export function createSearch(
  { problem }: StageContext,
  { run, request, key, record, onIteration, resumed }: SearchRequest,
  rules: StopRules,
  {
    starts,
    usualIterations,
    totalEvaluations,
  }: { starts: readonly Float64Array[]; usualIterations: number; totalEvaluations: number },
): Search {
  const { maxIterations = usualIterations, maxEvaluations } = request;
  const start = { run, key, record, starts, maxIterations, maxEvaluations, totalEvaluations };
  const search = new Search(start, rules, problem.space.dimensions, onIteration);
  if (resumed) search.restore(resumed.progress);
  return search;
}

/** The arrays of a state that are its population. */
export function membersOf(
  { choice: { method } }: Stage,
  state: PopulationState,
): Record<'positions' | 'values' | 'violations', Float64Array> {
  const [genes, values, violations] = (method.family === 'population' && method.members) || [
    'positions',
    'values',
    'violations',
  ];
  return { positions: state[genes], values: state[values], violations: state[violations] };
}
