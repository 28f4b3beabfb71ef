/** Runs any method's reference in f64: it passes the batches that the method asks for to an evaluator. */
import type { PopulationState } from '../../methods/method.js';
import { type Batch, END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import type { Task } from '../../task.js';
import type { Engine, SearchState } from '../backend.js';
import type { Search, Stop } from '../search.js';

export interface BatchEvaluator {
  /** Scores the points from `from` up to `count`, for as long as it need not wait. Returns where it got to. */
  evaluate(batch: Batch, from: number, count: number): number;
  /** Scores the rest. It ends short of `count` only if the run is interrupted. */
  finish(batch: Batch, from: number, count: number): Task<number>;
}

/** A search with the method that makes it. */
export interface CpuSearch {
  search: Search;
  evaluator: BatchEvaluator;
  steps: Steps<Stop>;
  /** What a population sets before it ends an iteration. */
  motion: number;
  /** What a population sets as it begins one: the slack for equalities, and how many scores it has already. */
  slack: number;
  alreadyScored: number;
  state?: PopulationState;
  stateToResume?(): SearchState | undefined;
}

/** Says when the driver wants the thread back. */
interface Due {
  readonly due: boolean;
}

export function cpuEngine(searches: readonly CpuSearch[], clock: Due): Engine {
  return {
    *advance(iterations) {
      // Several runs keep in step by taking turns.
      const turn = searches.length > 1 ? 1 : iterations;
      let done = 1;
      for (const one of searches) if (!one.search.stop) done = yield* advance(one, turn, clock);
      return done;
    },
    // oxlint-disable-next-line require-yield
    *readState(index) {
      return searches[index].state;
    },
    stateToResume: (index) => searches[index].stateToResume?.(),
    dispose() {},
  };
}

/** How far one call of `advance` has come with a search. */
interface Turn {
  iterationsLeft: number;
  /** The batch at which it had to wait: how many of its points are wanted, and how many are scored. */
  waiting: { batch: Batch; count: number; scored: number } | undefined;
}

function* advance(one: CpuSearch, iterations: number, clock: Due): Task<number> {
  const first = one.search.iteration;
  const turn: Turn = { iterationsLeft: iterations, waiting: undefined };
  for (advanceAtOnce(one, turn, clock); turn.waiting; advanceAtOnce(one, turn, clock)) {
    const { batch, count, scored } = turn.waiting;
    turn.waiting = undefined;
    if (!takeScores(one, batch, count, yield* one.evaluator.finish(batch, scored, count))) break;
  }
  return one.search.iteration - first;
}

/** Goes on until it must wait. It is no generator, since engines optimise a plain loop better. */
function advanceAtOnce(one: CpuSearch, turn: Turn, clock: Due): void {
  const { search, evaluator, steps } = one;
  while (!search.stop) {
    const step = steps.next();
    if (step.done) search.stop = step.value;
    else if (step.value === END_OF_ITERATION) {
      search.finishIteration(search.stopAfterIteration(one.motion));
      if (--turn.iterationsLeft <= 0 || clock.due) return;
    } else {
      const batch = step.value;
      const count = Math.min(batch.count, search.allowance);
      const scored = evaluator.evaluate(batch, Math.min(one.alreadyScored, count), count);
      if (scored < count) return void (turn.waiting = { batch, count, scored });
      takeScores(one, batch, count, scored);
    }
  }
}

/** Returns false if the batch was interrupted. */
function takeScores({ search, slack }: CpuSearch, batch: Batch, count: number, scored: number): boolean {
  search.evaluations += scored;
  findLeader(search, batch, scored, slack);
  if (scored === count && count < batch.count) search.stop = 'max-evaluations';
  return scored === count;
}

function findLeader(
  search: Search,
  { points, values, violations }: Batch,
  count: number,
  slack: number,
): void {
  let best = -1;
  for (let i = 0; i < count; i++) if (search.challenge(values[i], violations[i], slack)) best = i;
  if (best < 0) return;
  const { genes } = search.leader;
  for (let d = 0; d < genes.length; d++) genes[d] = points[best * genes.length + d];
}
