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
  known: number;
  state?: PopulationState;
  stateToResume?(): SearchState | undefined;
}

/** `clock.due` says when the driver wants the thread back. */
export function cpuEngine(searches: readonly CpuSearch[], clock: { readonly due: boolean }): Engine {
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

function* advance(one: CpuSearch, iterations: number, clock: { readonly due: boolean }): Task<number> {
  const { search, evaluator, steps } = one;
  let done = 0;
  while (!search.stop) {
    const step = steps.next();
    if (step.done) search.stop = step.value;
    else if (step.value === END_OF_ITERATION) {
      search.finishIteration(search.judge(one.motion));
      if (++done >= iterations || clock.due) break;
    } else {
      const batch = step.value;
      const count = Math.min(batch.count, search.allowance);
      let scored = evaluator.evaluate(batch, Math.min(one.known, count), count);
      if (scored < count) scored = yield* evaluator.finish(batch, scored, count);
      search.evaluations += scored;
      findLeader(search, batch, scored, one.slack);
      if (scored < count) break;
      if (count < batch.count) search.stop = 'max-evaluations';
    }
  }
  return done;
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
