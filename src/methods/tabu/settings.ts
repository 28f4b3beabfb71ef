/** The settings of tabu search, and the numbers that its reference and its kernels share. */
import * as is from '../../problem/checks.js';
import { clamp, type Space } from '../../problem/space.js';

export interface TabuSettings {
  /** The most moves for which a changed gene stays tabu. Each move draws its own number, from 1 up to this. */
  tenure: number | undefined;
  /** The evaluations without progress after which a member goes back to its best point and is kicked. */
  patience: number | undefined;
}

export const SETTINGS: is.Checks<TabuSettings> = {
  tenure: is.optional(is.wholeNumber(1, 1e6)),
  patience: is.optional(is.orInfinity(is.wholeNumber(1))),
};

/** The kinds of move. An ordering reads the first as a reversal and the last as an insertion. */
export const [CHANGE, SWAP, CHANGE_TWO] = [0, 1, 2];
export const [REVERSAL, INSERTION] = [CHANGE, CHANGE_TWO];
export const MOVE_KINDS = [CHANGE, SWAP, CHANGE_TWO];

export const TABU = {
  /** Moves that are tabu or change nothing are passed over, this many at a time. */
  MOST_SKIPS: 6,
  /** The least share of the evaluations for each kind of move, so that it can show when it begins to pay. */
  LEAST_SHARE: 0.03,
  /** What is left, after each move, of the counts of each kind's tries and wins. */
  FADING: 0.99,
  /** The wins credited to a kind of move before it has any. */
  PRIOR_WINS: 0.2,
  /** A move to a new lowest point is a whole win, and any other move this much of one. */
  PLAIN_WIN: 0.1,
  /** The penalty grows by this factor with each move to an infeasible point, and shrinks by it with any other. */
  PENALTY_GROWTH: 1.1,
  /** The fruitless kicks after which a member gives up its best point. */
  MOST_FAILURES: 100,
  /** The shortest stride of a real gene is 2 to minus this power of its range. */
  REAL_OCTAVES: 16,
};

/** The most other values that one scan tries for a gene that cycles, and how many for one that strides. */
const [MOST_CYCLED, STRIDES] = [32, 4];
/** Counts stay exact in f32. */
const MOST_COUNTED = 2 ** 23;

export interface Plan {
  isOrdering: boolean;
  /** For each gene: the number of values that it cycles through, 0 if it takes whole strides, −1 if it is real. */
  cycles: number[];
  /** For each kind of move, the length of a whole scan. */
  scanLengths: number[];
  tenure: number;
  shortTenure: number;
  patience: number;
  /** The most random moves in a kick. */
  longestKick: number;
}

export function planOf({ dimensions, kinds, lower, upper }: Space, settings: TabuSettings): Plan {
  const isOrdering = kinds[0] === 'permutation';
  const cycles = kinds.map((kind, d) => {
    const values = Math.floor(upper[d]) - Math.ceil(lower[d]) + 1;
    return kind === 'real' ? -1 : kind === 'choice' || values <= STRIDES + 1 ? values : 0;
  });
  const rounds = cycles.reduce((most, values) => Math.max(most, values > 0 ? values - 1 : STRIDES), 1);
  const [changes, pairs] = [dimensions * Math.min(rounds, MOST_CYCLED), dimensions * (dimensions >> 1)];
  const lengths = isOrdering ? [pairs, pairs, 2 * pairs] : [changes, pairs, pairs];
  const usualPatience = dimensions * (isOrdering ? dimensions : changes);
  return {
    isOrdering,
    cycles,
    scanLengths: lengths.map((length) => clamp(length, 1, MOST_COUNTED)),
    tenure: settings.tenure ?? Math.ceil(Math.min(dimensions / 5, 10 + dimensions / 20)),
    shortTenure: settings.tenure ?? Math.min(Math.ceil(dimensions / 8), 4),
    patience: Math.min(settings.patience ?? usualPatience, MOST_COUNTED),
    longestKick: Math.max(dimensions / 10, 4),
  };
}

/** What a member carries, one number each. */
export const FIELDS = [
  'currentValues',
  'currentViolations',
  // What a unit of violation weighs against the value; 0 until two scores have shown it.
  'penalties',
  // The best neighbour of the scan under way, and the move that leads there. Its kind is −1 while there is none.
  'candidateValues',
  'candidateViolations',
  'candidateKinds',
  'candidateFirsts',
  'candidateSeconds',
  // The lowest score since the last kick, and the evaluations since then.
  'lowestValues',
  'lowestViolations',
  'idles',
  // The point that kicks leave from, the kicks since it improved, and the moves left of the one under way.
  'bestValues',
  'bestViolations',
  'failures',
  'kicks',
] as const;

/** What a member carries for each kind of move: where its scan is, how far that has come, and how it has paid. */
export const COUNTS = ['cursors', 'scans', 'tries', 'wins'] as const;
/** And for each gene. `tabus` counts the moves for which it is still tabu. */
export const ROWS = ['currents', 'candidates', 'bests', 'tabus'] as const;
