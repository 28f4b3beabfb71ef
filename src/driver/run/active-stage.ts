/** A stage with the runs that take part in it: how it is opened, and what it takes to open it again. */
import type { SearchState } from '../../backends/backend.js';
import { stageKey } from '../../random.js';
import type { Task } from '../../task.js';
import { openPopulation } from '../place/population.js';
import { openSequential } from '../place/sequential.js';
import type { SearchRequest, Stage, StageContext } from '../place/stage.js';
import type { StageRequest } from '../plan/plan.js';
import type { Run } from './run.js';

/** One run's request, with the run and its plan's state when it asked. */
export interface Entry extends SearchRequest {
  owner: Run;
  planState: unknown;
}

export interface ActiveStage extends Stage {
  role: StageRequest['role'];
  /** One for each search. */
  entries: readonly Entry[];
  hasEnded: boolean;
}

export function entryOf(run: Run, request: StageRequest): Entry {
  const { best, index, evaluator, onIteration } = run;
  const record = best?.violation === 0 ? best.value : undefined;
  const key = stageKey(run.seed, run.stagesEnded);
  return {
    run: index,
    request,
    key,
    record,
    evaluator,
    onIteration,
    resumed: undefined,
    owner: run,
    planState: run.state.plan,
  };
}

export function* openStage(context: StageContext, entries: readonly Entry[]): Task<ActiveStage> {
  const { choice, role, deadline } = entries[0].request;
  const { method } = choice;
  context.clock.deadline = deadline;
  const { placement, engine, searches, reports, setup } = yield* method.family === 'population'
    ? openPopulation(context, method, entries)
    : openSequential(context, method, entries);
  const hasCompiledScores = placement.precision !== undefined;
  entries.forEach(({ owner, resumed }, i) => {
    owner.part = { search: searches[i], hasCompiledScores, isPolish: role === 'polish' };
    // The scores of an interrupted iteration are taken up only where it goes on as it was.
    if (resumed?.scored && (searches[i].stop || hasCompiledScores !== resumed.hasCompiledScores))
      owner.state.evaluations += resumed.scored.values.length;
    // Only now, if the stage has left compiled code, does the judge meet the leader.
    if (resumed?.hasCompiledScores && !hasCompiledScores && resumed.progress.evaluations > 0)
      owner.evaluator.offer(resumed.progress.leader.genes);
  });
  return { choice, placement, engine, searches, reports, setup, role, entries, hasEnded: false };
}

/** The state of each search. Its arrays may be the engine's own, which change once the stage moves on. */
export function* statesOf({ engine, searches, placement }: ActiveStage): Task<SearchState[]> {
  const special = searches.map((_, i) => engine.stateToResume?.(i));
  // Reading a device first catches up with its submissions, so progress is taken afterwards.
  const populations = [];
  for (const i of searches.keys()) populations.push(special[i] ? undefined : yield* engine.readState(i));
  const hasCompiledScores = placement.precision !== undefined;
  return populations.map((population, i) => ({
    ...(special[i] ?? { progress: searches[i].progress(), population }),
    hasCompiledScores,
  }));
}

export function isOver({ searches }: Stage): boolean {
  for (const search of searches) if (!search.stop) return false;
  return true;
}

/** A guess at the milliseconds that `statesOf` takes. */
export function readingCost({ searches, setup }: Stage): number {
  return setup ? searches.length * (0.5 + 5e-5 * setup.population * setup.space.dimensions) : 0;
}
