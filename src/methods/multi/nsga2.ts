/**
 * NSGA-II: Deb, Pratap, Agarwal and Meyarivan 2002, with their constrained domination. It departs from them twice. A
 * point that repeats another's values goes behind all that are distinct, so that copies can't crowd out a front. And
 * most mates are chosen near each other, since a child of distant parents seldom lands on a front that bends.
 * shaders/nsga2.wgsl is its kernel.
 */
import { below, highHalf, lowHalf, randomBits } from '../../random.js';
import type { Population, PopulationMethod, PopulationSetup } from '../method.js';
import { type BreedingSettings, breedingSettings, MATING } from './breeding.js';
import { COMMON, generations, type Pool } from './generations.js';
import { areEqual, ranksOf, sortedBy } from './ranking.js';

/** How many parents are looked at for a near mate. */
export const CANDIDATES = 12;
/** The share of children that are bred from an end of the front, which is the hardest part to find. */
export const END_CHANCE = 0.15;

export const nsga2: PopulationMethod<BreedingSettings> = {
  ...COMMON,
  name: 'nsga2',
  settings: breedingSettings,
  create,
};

function create(setup: PopulationSetup<BreedingSettings>): Population {
  const { population, settings, vectorLength = 0 } = setup;
  const search = generations(setup, { survivors: byMerit, mate });
  const { parentVectors } = search.state;

  /** Of some parents from `start` on, the one whose first value is nearest to `parent`'s. */
  function nearest(parent: number, start: number): number {
    let [best, least] = [start, Infinity];
    for (let i = 0; i < Math.min(CANDIDATES, population); i++) {
      const other = (start + i) % population;
      const distance = Math.abs(parentVectors[other * vectorLength] - parentVectors[parent * vectorLength]);
      if (other === parent || distance >= least) continue;
      best = other;
      least = distance;
    }
    return best;
  }

  /** Parents lie in order of merit: a tournament of two is won by the lower number, and the front's ends come first. */
  function mate(_: number, key: number, mates: Uint32Array): void {
    const choice = randomBits(key, MATING);
    for (let i = 0; i < mates.length; i++) {
      const drawn = below(key, MATING + 2 * i + 1, population);
      if (i === 0 && lowHalf(choice) < END_CHANCE) mates[i] = drawn % vectorLength;
      else if (i > 0 && highHalf(choice) < settings.neighbourChance) mates[i] = nearest(mates[0], drawn);
      else mates[i] = Math.min(drawn, below(key, MATING + 2 * i + 2, population));
    }
  }
  return search;
}

/** The pool by front and then by crowding distance; after those, the repeats and the infeasible, by violation. */
export function byMerit(pool: Pool): number[] {
  const { excesses } = pool;
  const everyone = Array.from(excesses.keys());
  const order = sortedBy(
    pool,
    everyone.filter((point) => excesses[point] === 0),
    0,
  );
  const distinct = order.filter((point, i) => i === 0 || !areEqual(pool, order[i - 1], point));
  const ranks = ranksOf(pool, distinct);
  const distances = crowdingDistances(pool, distinct, ranks);

  const [fronts, keys] = [new Int32Array(everyone.length).fill(everyone.length), excesses.slice()];
  for (const point of distinct) [fronts[point], keys[point]] = [ranks[point], -distances[point]];
  return everyone.sort(
    (a, b) => fronts[a] - fronts[b] || (keys[a] < keys[b] ? -1 : keys[a] > keys[b] ? 1 : a - b),
  );
}

/** The gap between a point's neighbours in its front, as a share of the front's range, summed over the objectives. */
function crowdingDistances(pool: Pool, order: number[], ranks: Int32Array): Float64Array {
  const { numbers, length } = pool;
  const distances = new Float64Array(ranks.length);
  const fronts: number[][] = [];
  for (const point of order) (fronts[ranks[point]] ??= []).push(point);
  for (const first of fronts) {
    for (let k = 0; k < length; k++) {
      // With two objectives, a front's order by the second is the reverse of that by the first.
      const front = k === 0 ? first : length === 2 ? first.reverse() : sortedBy(pool, first, k);
      const last = front.length - 1;
      const range = numbers[front[last] * length + k] - numbers[front[0] * length + k];
      distances[front[0]] = distances[front[last]] = Infinity;
      for (let i = 1; i < last && range > 0; i++)
        distances[front[i]] +=
          (numbers[front[i + 1] * length + k] - numbers[front[i - 1] * length + k]) / range;
    }
  }
  return distances;
}
