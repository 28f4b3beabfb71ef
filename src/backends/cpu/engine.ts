/** Runs any method's reference in f64. A population method is first made to look like a sequential one. */
import type { Population, PopulationState } from '../../methods/method.js';
import { type Batch, END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import type { Task } from '../../task.js';
import type { Engine, PopulationStage } from '../backend.js';
import type { Search, Stop } from '../search.js';

/** The driver's gate, as this back end sees it. */
export interface Evaluator {
  /** Scores the first points of a batch, up to `count`, for as long as it need not wait. Returns how many. */
  evaluate(batch: Batch, count: number): number;
  /** Scores the rest. It ends short of `count` only if the run is interrupted. */
  finish(batch: Batch, from: number, count: number): Task<number>;
}

/** A search under way in one search. */
export interface Walk {
  search: Search;
  evaluator: Evaluator;
  steps: Steps<Stop>;
  /** What the search sets before it ends an iteration, or as it begins one. */
  motion: number;
  slack: number;
  state?: PopulationState;
}

export function populationWalk(
  { method, setup }: PopulationStage,
  search: Search,
  evaluator: Evaluator,
  population: Population = method.create({ ...setup, ...search.start }),
): Walk {
  const { state } = population;
  const walk: Walk = { search, evaluator, steps: iterate(), motion: Infinity, slack: 0, state };

  function* iterate(): Steps<Stop> {
    const { positions: points, values, violations } = state;
    const leader = { ...search.leader, genes: search.leader.genes.slice() };
    for (;;) {
      // The search's leader changes as scores come in; members must all see the one from before.
      leader.genes.set(search.leader.genes);
      leader.value = search.leader.value;
      leader.violation = search.leader.violation;
      const round = { ...search.roundAt(search.iteration), leader };
      walk.slack = round.slack;
      population.propose(round);
      values.fill(Infinity);
      violations.fill(Infinity);
      yield { count: Math.min(values.length, search.allowance), points, values, violations };
      walk.motion = population.accept(round);
      yield END_OF_ITERATION;
    }
  }
  return walk;
}

/** `isDue` says when the driver wants to be heard from. */
export function cpuEngine(walks: readonly Walk[], isDue: () => boolean): Engine {
  return {
    *advance(iterations) {
      // Several runs keep in step by taking turns.
      const turn = walks.length > 1 ? 1 : iterations;
      let done = 1;
      for (const walk of walks) if (!walk.search.stop) done = yield* advance(walk, turn, isDue);
      return done;
    },
    // oxlint-disable-next-line require-yield
    *readState(index) {
      return walks[index].state;
    },
    dispose() {},
  };
}

function* advance(walk: Walk, iterations: number, isDue: () => boolean): Task<number> {
  const { search, evaluator, steps } = walk;
  let done = 0;
  while (!search.stop) {
    const step = steps.next();
    if (step.done) search.stop = step.value;
    else if (step.value === END_OF_ITERATION) {
      search.finishIteration(search.judge(walk.motion));
      if (++done >= iterations || isDue()) break;
    } else {
      const batch = step.value;
      const count = Math.min(batch.count, search.allowance);
      let scored = evaluator.evaluate(batch, count);
      if (scored < count) scored = yield* evaluator.finish(batch, scored, count);
      search.evaluations += scored;
      findLeader(search, batch, scored, walk.slack);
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
