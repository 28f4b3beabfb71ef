/** The settings of CMA-ES, and the weights and learning rates that follow (Hansen's tutorial of 2016). */
import type { Space } from '../../problem/space.js';
import type { PopulationSetup } from '../method.js';

export interface CmaesSettings {
  /** σ₀: the first standard deviation, as a share of each variable's range. */
  step: number;
  covariance: 'full' | 'diagonal' | undefined;
  /** Whether the worst members shrink the distribution along their directions. */
  active: boolean;
  /** μ: how many of the best members the mean follows. */
  parents: number | undefined;
  restarts: number | undefined;
  /** The factor on the population at each restart. */
  growth: number;
}

/** What all the runs of a stage have in common. */
export type SharedSetup = Pick<PopulationSetup<CmaesSettings>, 'space' | 'settings' | 'population'>;

export interface Strategy {
  parents: number;
  /** wᵢ: the parents', which sum to 1, and then the negative ones of the worst members, the worst last. */
  weights: Float64Array;
  /** μ_eff. */
  mass: number;
  /** c_σ and d_σ. */
  stepRate: number;
  stepDamping: number;
  /** c_c, c₁ and c_μ. */
  pathRate: number;
  rankOneRate: number;
  rankParentsRate: number;
  /** The share of the covariance that a generation keeps. */
  kept: number;
  /** The generations from one decomposition to the next. */
  laziness: number;
}

/** Above this, learning a full matrix takes longer than most searches last. */
const USUAL_MOST_IN_FULL = 100;
/** The update's work grows with the parents, so a device's huge population selects harder instead. */
const USUAL_MOST_PARENTS = 2048;

export function freeGenes({ kinds, width }: Space): number[] {
  return kinds.flatMap((kind, d) => (width[d] > (kind === 'real' ? 0 : 1) ? [d] : []));
}

export function usualPopulation(space: Space): number {
  return 4 + Math.floor(3 * Math.log(Math.max(freeGenes(space).length, 2)));
}

/** The expected length of n standard normal draws. */
export function usualLength(n: number): number {
  return Math.sqrt(n) * (1 - 1 / (4 * n) + 1 / (21 * n * n));
}

export function isDiagonal({ dimensions }: Space, { covariance }: CmaesSettings): boolean {
  return covariance ? covariance === 'diagonal' : dimensions > USUAL_MOST_IN_FULL;
}

const sumOf = (numbers: readonly number[]): number => numbers.reduce((sum, number) => sum + number, 0);
const massOf = (weights: readonly number[]): number => sumOf(weights) ** 2 / sumOf(weights.map((w) => w * w));

export function strategyOf({ space, settings, population }: SharedSetup): Strategy {
  const n = Math.max(freeGenes(space).length, 1);
  const parents = settings.parents ?? Math.min(population >> 1, USUAL_MOST_PARENTS);
  const middle = (population + 1) / 2;
  const gains = Array.from({ length: parents }, (_, i) => Math.log(Math.min(middle, parents + 1) / (i + 1)));
  const losses = gains.map((_, i) => Math.log(middle / (population - parents + i + 1)));
  const mass = massOf(gains);

  // A diagonal has far fewer entries to learn.
  const haste = isDiagonal(space, settings) ? (n + 2) / 3 : 1;
  const rankOneRate = (haste * 2) / ((n + 1.3) ** 2 + mass);
  const rankParentsRate = Math.min(
    1 - rankOneRate,
    (haste * 2 * (mass - 1.75 + 1 / mass)) / ((n + 2) ** 2 + mass),
  );
  // The three limits keep the covariance from growing, from relying on few samples, and from turning indefinite.
  const lossLimit = Math.min(
    1 + rankOneRate / rankParentsRate,
    1 + (2 * massOf(losses)) / (mass + 2),
    (1 - rankOneRate - rankParentsRate) / (n * rankParentsRate),
  );
  const totalLoss = settings.active ? lossLimit : 0;
  const scaled = (weights: number[], total: number): number[] => {
    const factor = total / sumOf(weights);
    return total === 0 ? [] : weights.map((weight) => weight * factor);
  };
  const stepRate = (mass + 2) / (n + mass + 5);
  return {
    parents,
    weights: Float64Array.from([...scaled(gains, 1), ...scaled(losses, -totalLoss)]),
    mass,
    stepRate,
    stepDamping: 1 + 2 * Math.max(0, Math.sqrt((mass - 1) / (n + 1)) - 1) + stepRate,
    pathRate: (4 + mass / n) / (n + 4 + (2 * mass) / n),
    rankOneRate,
    rankParentsRate,
    kept: 1 - rankOneRate - rankParentsRate * (1 - totalLoss),
    laziness: Math.max(1, Math.floor(1 / (n * (rankOneRate + rankParentsRate)))),
  };
}
