/** Makes a population method ask for its points in batches, as a sequential method does. */
import type { Population, PopulationState } from '../../methods/method.js';
import { END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import type { SearchState } from '../backend.js';
import type { Search, Stop } from '../search.js';
import type { BatchEvaluator, CpuSearch } from './engine.js';

export interface PopulationOptions {
  /** The state to go on from. */
  resumed?: SearchState;
  /** Whether to copy the state before each iteration, so that an interruption within one can be resumed. */
  keepsCopy?: boolean;
  /** Fills `state.vectors` for the first `count` members, once they are scored. */
  fillVectors?(state: PopulationState, count: number): void;
}

export function populationSearch(
  population: Population,
  search: Search,
  evaluator: BatchEvaluator,
  { resumed, keepsCopy, fillVectors }: PopulationOptions = {},
): CpuSearch {
  const { state } = population;
  const { positions: points, values, violations, vectors } = state;
  const copy = keepsCopy ? structuredClone(state) : undefined;
  /** Set while an iteration is under way. */
  let before: SearchState | undefined;
  if (resumed?.population) copyState(resumed.population, state);
  const one: CpuSearch = {
    search,
    evaluator,
    steps: iterate(),
    motion: Infinity,
    slack: 0,
    alreadyScored: 0,
    state,
    stateToResume,
  };

  function* iterate(): Steps<Stop> {
    for (let scored = resumed?.scored; ; scored = undefined) {
      // The search's leader changes as scores come in; members must all see the one from before.
      const progress = search.progress();
      const round = search.roundAt(search.iteration);
      round.leader = progress.leader;
      if (copy) before = { progress, population: copyState(state, copy) };
      population.propose(round);
      values.fill(Infinity).set(scored?.values ?? []);
      violations.fill(Infinity).set(scored?.violations ?? []);
      if (scored?.vectors) vectors.set(scored.vectors);
      one.slack = round.slack;
      one.alreadyScored = scored?.values.length ?? 0;
      const count = Math.min(values.length, search.allowance);
      yield { count, points, values, violations, vectors };
      fillVectors?.(state, count);
      one.motion = population.accept(round);
      before = undefined;
      yield END_OF_ITERATION;
    }
  }

  function stateToResume(): SearchState | undefined {
    if (!before) return undefined;
    let count = search.evaluations - before.progress.evaluations;
    // Concurrent calls end in any order, and a member that has no answer yet looks like one that has no value.
    if (values.findLastIndex((value) => value < Infinity) >= count) count = values.indexOf(Infinity);
    const scored = {
      values: values.slice(0, count),
      violations: violations.slice(0, count),
      vectors: vectors?.slice(),
    };
    return { ...before, scored };
  }
  return one;
}

/** Copies the arrays that both states have, at one length. */
export function copyState<State extends Record<string, Float64Array>>(
  from: Record<string, Float64Array>,
  into: State,
): State {
  for (const name in into) if (from[name]?.length === into[name].length) into[name].set(from[name]);
  return into;
}
