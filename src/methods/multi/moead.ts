/**
 * MOEA/D: Zhang and Li 2007, with the mating of Li and Zhang 2009. Each member minimises its own Tchebycheff
 * distance from the ideal point. So that all can move at once, a member takes the best of its neighbours' children,
 * where in the papers each child in turn replaces neighbours. shaders/moead.wgsl is its kernel.
 */
import * as is from '../../problem/checks.js';
import { below, EVERYONE, subkey, uniform } from '../../random.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from '../method.js';
import { type BreedingSettings, breedingSettings, MATING } from './breeding.js';
import { COMMON, generations, type Pool } from './generations.js';
import { subproblemsOf } from './weights.js';

export interface MoeadSettings extends BreedingSettings {
  /** T: how many of the nearest members, itself included, a member mates with and takes children from. */
  neighbours: number;
}

/** A member also looks at the children of this many others, since a child may land far from its parents. */
export const STRANGERS = 5;
/** The weight of the objectives' sum, which decides between points at one distance. */
export const SUM_WEIGHT = 0.01;

export const moead: PopulationMethod<MoeadSettings> = {
  ...COMMON,
  name: 'moead',
  settings: {
    ...breedingSettings,
    neighbours: is.withDefault(10, is.wholeNumber(1, 256)),
  },
  create,
};

/**
 * Each objective's least feasible value, and 1 / its range. The range ends at the worst parent, since children
 * stray far; only where the parents don't differ does it end at the worst child.
 */
function scalingOf({ numbers, length, excesses }: Pool): { ideal: number[]; scales: number[] } {
  const [ideal, scales]: number[][] = [[], []];
  for (let k = 0; k < length; k++) {
    let [least, worstChild, worstParent] = [Infinity, -Infinity, -Infinity];
    for (let point = 0; point < excesses.length; point++) {
      if (excesses[point] > 0) continue;
      const value = numbers[point * length + k];
      least = Math.min(least, value);
      if (2 * point < excesses.length) worstChild = Math.max(worstChild, value);
      else worstParent = Math.max(worstParent, value);
    }
    const worst = worstParent > least ? worstParent : worstChild;
    ideal.push(least < Infinity ? least : 0);
    scales.push(worst > least ? 1 / (worst - least) : 0);
  }
  return { ideal, scales };
}

function create(setup: PopulationSetup<MoeadSettings>): Population {
  const { population, settings } = setup;
  const { weights, neighbours, count } = subproblemsOf(population, setup.vectorLength!, settings.neighbours);

  function survivors(pool: Pool, round: Round): Int32Array {
    const { numbers, length, excesses } = pool;
    const { ideal, scales } = scalingOf(pool);
    const everyone = subkey(round.key, EVERYONE);
    function distance(member: number, point: number): number {
      let [greatest, sum] = [0, 0];
      for (let k = 0; k < length; k++) {
        const scaled = (numbers[point * length + k] - ideal[k]) * scales[k];
        greatest = Math.max(greatest, scaled * weights[member * length + k]);
        sum += scaled;
      }
      return greatest + SUM_WEIGHT * sum;
    }
    return new Int32Array(population).map((_, member) => {
      let best = population + member;
      // Of infeasible children only a member's own counts, or one point would soon fill the population.
      if (excesses[member] > 0 && excesses[member] <= excesses[best]) best = member;
      let least = excesses[best] > 0 ? Infinity : distance(member, best);
      for (let i = 0; i < count + STRANGERS; i++) {
        const child =
          i < count ? neighbours[member * count + i] : (member + below(everyone, i, population)) % population;
        const own = excesses[child] > 0 ? Infinity : distance(member, child);
        if (own < least) [best, least] = [child, own];
      }
      return best;
    });
  }

  return generations(setup, {
    survivors,
    mate(member, key, mates) {
      const isNear = uniform(key, MATING) < settings.neighbourChance;
      mates[0] = member;
      for (let i = 1; i < mates.length; i++)
        mates[i] = isNear
          ? neighbours[member * count + below(key, MATING + i, count)]
          : below(key, MATING + i, population);
    },
  });
}
