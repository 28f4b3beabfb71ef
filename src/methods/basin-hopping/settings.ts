/** The settings of basin-hopping, and the numbers that its reference and its kernels share. */
import * as is from '../../problem/checks.js';
import type { Space } from '../../problem/space.js';
import type { PopulationSetup } from '../method.js';
import { type Design, designSetting } from '../population/start.js';

export interface BasinHoppingSettings {
  /** The pairs that L-BFGS keeps, or 'full' for the whole BFGS matrix, which also copes with kinks. */
  memory: number | 'full' | undefined;
  /** The first size of a hop, as a share of each variable's range. */
  step: number;
  /** A fixed temperature, in the objective's units. Without it each member adapts its own. */
  temperature: number | undefined;
  /** The hops without a new lowest minimum after which a member starts afresh. */
  patience: number | undefined;
  start: Design;
}

const isMemory = (value: unknown): boolean =>
  value === 'full' || (Number.isInteger(value) && Number(value) >= 1 && Number(value) <= 100);

export const SETTINGS: is.Checks<BasinHoppingSettings> = {
  memory: is.optional(is.satisfying<number | 'full'>("a whole number from 1 to 100, or 'full'", isMemory)),
  step: is.withDefault(0.1, is.number(1e-6, 0.5)),
  temperature: is.optional(is.positive),
  patience: is.optional(is.orInfinity(is.wholeNumber(0))),
  start: designSetting,
};

/** Lengths are shares of the box, in the gene that moves furthest. */
export const TUNING = {
  /** A descent's first stride, as a share of the hop's size, and its longest. */
  FIRST_RADIUS: 0.6,
  LONGEST_RADIUS: 0.5,
  /** Armijo's share of the predicted decrease that a step must achieve. */
  SUFFICIENT_DECREASE: 1e-4,
  /** While a step leaves more than this share of the slope, each next one is twice as long. */
  STEEP_SHARE: 0.4,
  MOST_BOOST: 2 ** 20,
  /** A step that changes the slope by less than this share tells nothing of the curvature. */
  LEAST_BEND: 1e-3,
  /** A failed step shortens the model's step in its direction by at most this factor. */
  MOST_SHORTENING: 5,
  /** The full matrix starts this much larger than the first step suggests: BFGS shrinks faster than it grows. */
  FIRST_MATRIX: 100,
  /** Progress is the largest recent decrease. It fades by this factor, and is at most so many latest ones. */
  FADING: 0.7,
  MOST_PROGRESS: 100,
  /** Younger descents end only at full precision, so that in few dimensions every minimum is recorded. */
  LEAST_AGE: 12,
  /** A descent is abandoned once its progress is this share of what it still has to fall. */
  HOPELESS_SHARE: 0.05,
  /** The precision of a minimum that is not the best: shares of the temperature and of its height. */
  COARSE_SHARE: 1e-4,
  HEIGHT_SHARE: 1e-7,
  /** Minima whose values differ by less than this share of the temperature count as one for adapting. */
  SAME_SHARE: 3e-3,
  /** The first temperature, as a share of the first difference between two minima. */
  FIRST_TEMPERATURE: 0.3,
  /** The shares aimed at: of uphill hops that are taken, and of hops that fall back into the same minimum. */
  UPHILL_RATE: 0.07,
  RETURN_RATE: 0.4,
  /** How far one hop moves the logarithms of the temperature and of the step. */
  TEMPERATURE_GAIN: 0.3,
  STEP_GAIN: 0.2,
  SHORTEST_STEP: 1e-6,
  LONGEST_STEP: 0.5,
  /** The share of hops that draw a few genes afresh, and the share of those that take neighbouring genes. */
  REDRAW_RATE: 0.65,
  NEIGHBOUR_RATE: 0.6,
  /** Minima closer than this in every gene are recorded as one. */
  NEARNESS: 2e-3,
  /** With more variables than this, minima of one value are recorded as one, or its copies would fill the record. */
  FEW_VARIABLES: 8,
};

export const MOST_MINIMA = 100;
/** Up to this many genes the full matrix costs little more than a few pairs. */
const LARGEST_FULL = 32;

/** The sizes that follow from the settings. */
export interface Sizes {
  /** 0 for the full matrix. */
  pairs: number;
  /** The numbers that a member keeps about the curvature. */
  curvature: number;
  /** The minima that a member records. */
  slots: number;
  patience: number;
  oldestAge: number;
}

export function pairsOf({ dimensions }: Space, { memory }: BasinHoppingSettings): number {
  return memory === 'full' ? 0 : (memory ?? (dimensions <= LARGEST_FULL ? 0 : 6));
}

export function sizesOf({
  space,
  settings,
  population,
}: Pick<PopulationSetup<BasinHoppingSettings>, 'space' | 'settings' | 'population'>): Sizes {
  const { dimensions } = space;
  const pairs = pairsOf(space, settings);
  return {
    pairs,
    curvature: pairs === 0 ? dimensions ** 2 : pairs * (2 * dimensions + 1),
    // Only three sizes, since each is another kernel to compile.
    slots: population <= 2 ? MOST_MINIMA : population <= 64 ? 25 : 2,
    patience: Math.min(settings.patience ?? 10 + 5 * dimensions, 2 ** 23),
    oldestAge: Math.min(1000 + 200 * dimensions, 2 ** 23),
  };
}

/** What a member carries, one number each, beside its rows. */
export const FIELDS = [
  // The descent: its lowest point's score, its evaluations, and what shapes its next step.
  'baseValues',
  'baseViolations',
  'ages',
  'radii',
  'boosts',
  'scales',
  'progresses',
  // The walk among minima. A threshold is the value that the descent under way must reach to be accepted.
  'currentValues',
  'currentViolations',
  'thresholds',
  'steps',
  'temperatures',
  'shakes',
  'lowestValues',
  'idleHops',
] as const;

export type Members = Record<
  (typeof FIELDS)[number] | 'nexts' | 'bases' | 'gradients' | 'currents',
  Float64Array
>;
