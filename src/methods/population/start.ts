/** First points for a population. */
import { oneOf, withDefault } from '../../problem/checks.js';
import { clamp, type Space } from '../../problem/space.js';
import { below, EVERYONE, subkey, uniform } from '../../random.js';
import type { PopulationSetup, PopulationState, Round } from '../method.js';

export type Design = 'random' | 'grid' | 'halton' | 'latin-hypercube';

export const designSetting = withDefault<Design>(
  'random',
  oneOf('random', 'grid', 'halton', 'latin-hypercube'),
);

/** The arrays that every population has. */
export function basicState({ population, space }: PopulationSetup<unknown>): PopulationState {
  return {
    positions: new Float64Array(population * space.dimensions),
    values: new Float64Array(population),
    violations: new Float64Array(population),
  };
}

/**
 * The given starts, then random points, which spend a member's draws 0…dimensions − 1.
 * shaders/start.wgsl is the twin.
 */
export function scatter(
  { population, space, starts }: PopulationSetup<unknown>,
  round: Round,
  positions: Float64Array,
): void {
  for (let member = 0; member < population; member++) {
    const offset = member * space.dimensions;
    if (member < starts.length) positions.set(starts[member], offset);
    else randomPoint(space, subkey(round.key, member), positions, offset);
  }
}

export function randomPoint(space: Space, key: number, into: Float64Array, offset = 0): Float64Array {
  const { dimensions, lower, upper, origin, width } = space;
  if (space.kinds[0] === 'permutation') return shuffled(dimensions, key, into, offset);
  for (let d = 0; d < dimensions; d++)
    into[offset + d] = clamp(origin[d] + uniform(key, d) * width[d], lower[d], upper[d]);
  return into;
}

/** A random ordering of 0…length − 1: Fisher-Yates, from the inside out. */
function shuffled(length: number, key: number, into: Float64Array, offset = 0): Float64Array {
  for (let i = 0; i < length; i++) {
    const other = below(key, i, i + 1);
    into[offset + i] = into[offset + other];
    into[offset + other] = i;
  }
  return into;
}

/** Points that fill the box evenly. They are made once, on the host, and reach every back end as starts. */
export function designPoints(design: Design, space: Space, count: number, stageKey: number): Float64Array[] {
  if (design === 'random' || count <= 0 || space.kinds[0] === 'permutation') return [];
  const { dimensions, lower, upper, origin, width } = space;
  const points = new Float64Array(count * dimensions);
  const axis = AXES[design](count, dimensions);
  for (let d = 0; d < dimensions; d++) {
    const unit = axis(d, subkey(subkey(stageKey, EVERYONE), d));
    for (let i = 0; i < count; i++)
      points[i * dimensions + d] = clamp(origin[d] + unit(i) * width[d], lower[d], upper[d]);
  }
  return Array.from({ length: count }, (_, i) => points.subarray(i * dimensions, (i + 1) * dimensions));
}

/** Gives each axis in turn, as a function from a point's number to [0, 1). */
type Axes = (count: number, dimensions: number) => (d: number, key: number) => (i: number) => number;

const AXES: Record<Exclude<Design, 'random'>, Axes> = {
  // The centres of the cells of the coarsest grid that has enough of them.
  grid(count, dimensions) {
    const levels = Math.max(2, Math.ceil(count ** (1 / dimensions) - 1e-9));
    const digits = Math.max(1, Math.ceil(Math.log(count) / Math.log(levels) - 1e-9));
    // Axes beyond what the count can span take sums of the digits, so that none is left constant.
    return (d, key) => (i) => {
      let level = d < digits ? Math.floor(i / levels ** d) : 0;
      for (let k = 0; d >= digits && k < digits; k++) {
        level += Math.floor(i / levels ** k) * (k === d % digits ? 1 : below(key, k, levels));
      }
      return ((level % levels) + 0.5) / levels;
    };
  },
  // Each digit goes through a random affine map, or high dimensions would lie along lines.
  halton(count) {
    let base = 1;
    return (_, key) => {
      base = nextPrime(base);
      const factor = 1 + below(key, 0, base - 1);
      return (i) => {
        let [sum, weight] = [0, 1];
        for (let k = 1, rest = i; weight * count >= 1; k++, rest = Math.floor(rest / base)) {
          weight /= base;
          sum += weight * (((rest % base) * factor + below(key, k, base)) % base);
        }
        return sum + weight / 2;
      };
    };
  },
  'latin-hypercube'(count) {
    const strata = new Float64Array(count);
    return (_, key) => {
      shuffled(count, key, strata);
      return (i) => (strata[i] + uniform(key, count + i)) / count;
    };
  },
};

export function nextPrime(after: number): number {
  for (let candidate = after + 1; ; candidate++) {
    let divisor = 2;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor++;
    if (divisor * divisor > candidate) return candidate;
  }
}
