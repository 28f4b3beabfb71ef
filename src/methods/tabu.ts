/**
 * Iterated tabu search, one walk a member: Glover 1989, with the random tenure of Taillard 1991 and the
 * adaptive penalty of Gendreau, Hertz and Laporte 1994. A member tries one neighbour an iteration. It takes
 * the first that is better, or else the best of a whole scan, and the places that a move changed are then tabu
 * for a while. A walk that makes no progress goes back to its best point and is kicked by some random moves.
 * shaders/tabu.wgsl is its kernel.
 *
 * A member's draws: the kind of move, its strides, a kick's move, the tenure, and a kick's length.
 */
import { outranks, type Score } from '../problem/score.js';
import { clamp, WIDEST } from '../problem/space.js';
import { below, subkey, uniform } from '../random.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, scatter } from './population/start.js';
import { type Move, Neighbours } from './tabu/moves.js';
import {
  COUNTS,
  FIELDS,
  MOVE_KINDS,
  planOf,
  ROWS,
  SETTINGS,
  TABU,
  type TabuSettings,
} from './tabu/settings.js';

export type { TabuSettings };

export const tabu: PopulationMethod<TabuSettings> = {
  name: 'tabu',
  family: 'population',
  kinds: ['real', 'integer', 'choice', 'permutation'],
  settings: SETTINGS,
  defaults(space) {
    const { patience } = planOf(space, { tenure: undefined, patience: undefined });
    const stallIterations = clamp(20 * patience, 1000, 200_000);
    return { tolerance: 0, maxIterations: 10 * stallIterations, stallIterations };
  },
  defaultPopulation: () => 8,
  members: ['currents', 'currentValues', 'currentViolations'],
  create,
};

type Walks = Record<(typeof FIELDS | typeof COUNTS | typeof ROWS)[number], Float64Array>;

const KINDS = MOVE_KINDS.length;

function create(setup: PopulationSetup<TabuSettings>): Population {
  const { population, space } = setup;
  const { dimensions } = space;
  const plan = planOf(space, setup.settings);
  const { positions, values, violations } = basicState(setup);
  const arrays = (names: readonly string[], length: number): [string, Float64Array][] =>
    names.map((name) => [name, new Float64Array(population * length)]);
  const walks = Object.fromEntries([
    ...arrays(FIELDS, 1),
    ...arrays(COUNTS, KINDS),
    ...arrays(ROWS, dimensions),
  ]) as Walks;
  const { currents, currentValues, currentViolations, candidates, candidateValues, candidateViolations } =
    walks;
  const { candidateKinds, candidateFirsts, candidateSeconds, lowestValues, lowestViolations, idles } = walks;
  const {
    bests,
    bestValues,
    bestViolations,
    failures,
    kicks,
    penalties,
    cursors,
    scans,
    tries,
    wins,
    tabus,
  } = walks;
  const neighbours = new Neighbours(space, plan, currents);
  /** Each member's move of this iteration, whether it may be taken, and whether it ends a scan. */
  const trials = Array.from({ length: population }, () => ({
    kind: 0,
    first: 0,
    second: 0,
    firstGene: 0,
    secondGene: 0,
    isAllowed: false,
    endsScan: false,
  }));
  const weights = new Float64Array(KINDS);

  function copy(member: number, from: Float64Array, into: Float64Array): void {
    for (let i = member * dimensions, end = i + dimensions; i < end; i++) into[i] = from[i];
  }

  /** Each kind of move gets evaluations by the square of its rate of wins. Gives the kind that gets most. */
  function chooseKind(member: number, move: Move, key: number): number {
    let [total, leading] = [0, 0];
    for (let kind = 0, at = member * KINDS; kind < KINDS; kind++, at++) {
      total += weights[kind] = ((wins[at] + TABU.PRIOR_WINS) / (tries[at] + 1)) ** 2;
      if (weights[kind] > weights[leading]) leading = kind;
    }
    const shareOf = (kind: number): number =>
      TABU.LEAST_SHARE + ((1 - KINDS * TABU.LEAST_SHARE) * weights[kind]) / total;
    const draw = uniform(key, 0);
    move.kind = Number(draw >= shareOf(0)) + Number(draw >= shareOf(0) + shareOf(1));
    return leading;
  }

  function move(member: number, key: number): void {
    const trial = trials[member];
    const leading = chooseKind(member, trial, key);
    const [offset, at, length] = [
      member * dimensions,
      member * KINDS + trial.kind,
      plan.scanLengths[trial.kind],
    ];
    if (kicks[member] > 0) cursors[at] = below(key, 2, length);
    trial.isAllowed = false;
    for (let skips = 0; skips < TABU.MOST_SKIPS && !trial.isAllowed; skips++) {
      const changes = neighbours.describe(trial, offset, cursors[at], key);
      trial.isAllowed = changes && (tabus[offset + trial.first] === 0 || tabus[offset + trial.second] === 0);
      cursors[at] = cursors[at] + 1 < length ? cursors[at] + 1 : 0;
      scans[at]++;
    }
    tries[at]++;
    trial.endsScan = scans[member * KINDS + leading] >= plan.scanLengths[leading];
    neighbours.write(trial, offset, positions);
  }

  /** Neighbours are ranked with a penalty that adapts, so that a walk crosses a constraint and comes back. */
  function isPreferred(member: number, a: Score, b: Score, slack: number): boolean {
    const isWeighed = penalties[member] > 0 && a.violation + b.violation < Infinity;
    return isWeighed
      ? penalties[member] * (a.violation - b.violation) < b.value - a.value
      : outranks(a, b, slack);
  }

  /** Moves to the candidate if there is one. Either way the tabus grow older. */
  function takeCandidate(member: number, key: number, win: number): void {
    const offset = member * dimensions;
    for (let at = offset; at < offset + dimensions; at++) tabus[at] = Math.max(tabus[at] - 1, 0);
    if (candidateKinds[member] >= 0) {
      copy(member, candidates, currents);
      currentValues[member] = candidateValues[member];
      currentViolations[member] = candidateViolations[member];
      const factor = currentViolations[member] > 0 ? TABU.PENALTY_GROWTH : 1 / TABU.PENALTY_GROWTH;
      penalties[member] = Math.min(penalties[member] * factor, WIDEST);
      // Some problems want a long tenure and some a short one, so they take turns from kick to kick.
      const tenure = failures[member] % 2 === 0 ? plan.tenure : plan.shortTenure;
      tabus[offset + candidateFirsts[member]] = tabus[offset + candidateSeconds[member]] =
        1 + below(key, 3, tenure);
      for (let kind = 0, at = member * KINDS; kind < KINDS; kind++, at++) {
        tries[at] *= TABU.FADING;
        wins[at] =
          wins[at] * TABU.FADING + (kind === candidateKinds[member] && kicks[member] === 0 ? win : 0);
      }
    }
    candidateKinds[member] = -1;
    scans.fill(0, member * KINDS, (member + 1) * KINDS);
  }

  function kick(member: number, key: number): void {
    // A best point that has led nowhere for long gives way to wherever the next kick leads.
    if (++failures[member] > TABU.MOST_FAILURES) bestValues[member] = bestViolations[member] = Infinity;
    copy(member, bests, currents);
    kicks[member] = Math.floor(2 * (plan.longestKick / 2) ** uniform(key, 4));
    idles[member] = 0;
  }

  function learn(member: number, { iteration, key: roundKey, slack }: Round): void {
    const key = subkey(roundKey, member);
    const [value, violation, trial] = [values[member], violations[member], trials[member]];
    const score = { value, violation };
    const current = { value: currentValues[member], violation: currentViolations[member] };
    const candidate = { value: candidateValues[member], violation: candidateViolations[member] };
    const lowest = { value: lowestValues[member], violation: lowestViolations[member] };
    const best = { value: bestValues[member], violation: bestViolations[member] };
    const ratio = Math.abs((value - current.value) / (violation - current.violation));
    if (iteration > 0 && penalties[member] === 0 && ratio < WIDEST) penalties[member] = ratio;

    const isLowest = iteration === 0 || kicks[member] > 0 || outranks(score, lowest, slack);
    // A move to an equal point waits a little, in case a better one is near.
    const hasWaited = scans[member * KINDS + trial.kind] >= dimensions;
    const isWorthy = hasWaited
      ? !isPreferred(member, current, score, slack)
      : isPreferred(member, score, current, slack);
    const isTaken = isLowest || (trial.isAllowed && isWorthy);
    if (
      isTaken ||
      (trial.isAllowed && (candidateKinds[member] < 0 || isPreferred(member, score, candidate, slack)))
    ) {
      copy(member, positions, candidates);
      [candidateValues[member], candidateViolations[member]] = [value, violation];
      [candidateKinds[member], candidateFirsts[member], candidateSeconds[member]] = [
        trial.kind,
        trial.first,
        trial.second,
      ];
    }
    if (isTaken || trial.endsScan) takeCandidate(member, key, isLowest ? 1 : TABU.PLAIN_WIN);
    if (isLowest) [lowestValues[member], lowestViolations[member]] = [value, violation];
    idles[member] = isLowest ? 0 : idles[member] + 1;
    const isBest = iteration === 0 || outranks(score, best, slack);
    if (isBest) failures[member] = 0;
    if (isBest || (isLowest && !outranks(best, score, slack))) {
      copy(member, positions, bests);
      [bestValues[member], bestViolations[member]] = [value, violation];
    }
    kicks[member] = Math.max(kicks[member] - 1, 0);
    if (idles[member] >= plan.patience) kick(member, key);
  }

  return {
    state: { positions, values, violations, ...walks },
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, positions);
      for (let member = 0; member < population; member++) move(member, subkey(round.key, member));
    },
    accept(round) {
      for (let member = 0; member < population; member++) learn(member, round);
      return Infinity;
    },
  };
}
