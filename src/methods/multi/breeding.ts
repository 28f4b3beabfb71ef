/**
 * How nsga2 and moead make a child of three parents: by simulated binary crossover (Deb and Agrawal 1995) and
 * polynomial mutation (Deb and Goyal 1996), or by a differential step (Li and Zhang 2009). Crossover suits variables
 * that act apart, and the step those that act together. A gene that passes a bound is put on it, since a front often
 * lies along one. shaders/pareto-breeding.wgsl is the twin.
 */
import * as is from '../../problem/checks.js';
import { clamp, type Space, WIDEST } from '../../problem/space.js';
import { below, highHalf, lowHalf, randomBits } from '../../random.js';

export interface BreedingSettings {
  /** The chance that a child's other parents are near its first, and not from anywhere. */
  neighbourChance: number;
  /** The share of children that come of a differential step. */
  differentialShare: number;
  /** The chance that a gene of the other children mutates. */
  mutationRate: number | undefined;
}

export const breedingSettings: is.Checks<BreedingSettings> = {
  neighbourChance: is.withDefault(0.75, is.number(0, 1)),
  differentialShare: is.withDefault(0.25, is.number(0, 1)),
  mutationRate: is.optional(is.number(0, 1)),
};

/** A child's draws. Seven choose its parents. From BREEDING each gene has one, and then one more if it mutates. */
export const [MATING, OPERATOR, PLACING, BREEDING] = [0, 7, 8, 10];
/** A gene's draw holds two choices in its lowest bits, a number below this for mutating, and a high half. */
export const MUTATION_LEVELS = 2 ** 14;
/** The factor on a difference is drawn from this range. */
export const WEIGHT = { least: 0.2, range: 0.8 };

/** Some mutations land anywhere in a box this much wider than the bounds, to find other pieces of a front. */
export const LEAP = { chance: 0.125, span: 1.5 };

/** Of MUTATION_LEVELS. */
export function mutationChance({ mutationRate }: BreedingSettings, { dimensions }: Space): number {
  return Math.ceil((mutationRate ?? Math.min(1 / dimensions, 0.25)) * MUTATION_LEVELS);
}

/** Both operators have the distribution index 15, for which their power is four square roots. */
function sixteenthRoot(value: number): number {
  return Math.sqrt(Math.sqrt(Math.sqrt(Math.sqrt(value))));
}

/** Writes the child of the `mates` rows of the parents to `child`, from `offset`. */
export type Breed = (key: number, mates: Uint32Array, child: Float64Array, offset: number) => void;

export function breeder(space: Space, settings: BreedingSettings, parents: Float64Array): Breed {
  if (space.kinds[0] === 'permutation') return orderBreeder(space, parents);
  const { dimensions, kinds, origin, width } = space;
  const [lower, upper] = [space.lower, space.upper].map((ends) =>
    ends.map((end) => (Number.isFinite(end) ? end : Math.sign(end) * WIDEST)),
  );
  const chance = mutationChance(settings, space);

  function mutated(gene: number, d: number, bits: number): number {
    if (kinds[d] === 'choice') return lower[d] + highHalf(bits) * width[d];
    if (lowHalf(bits) < LEAP.chance) return origin[d] + (LEAP.span * (highHalf(bits) - 0.5) + 0.5) * width[d];
    const step = (1 - sixteenthRoot(highHalf(bits))) * width[d];
    return gene + (bits & 1 ? 1 : -1) * (kinds[d] === 'integer' ? Math.max(step, 1) : step);
  }

  return (key, mates, child, offset) => {
    const [first, second, third] = [mates[0] * dimensions, mates[1] * dimensions, mates[2] * dimensions];
    const choice = randomBits(key, OPERATOR);
    const isDifferential = lowHalf(choice) < settings.differentialShare;
    const weight = WEIGHT.least + WEIGHT.range * highHalf(choice);
    for (let d = 0; d < dimensions; d++) {
      const bits = randomBits(key, BREEDING + d);
      const own = parents[first + d];
      const other = parents[second + d];
      let gene = own;
      if (kinds[d] === 'choice') gene = bits & 1 ? other : own;
      else if (isDifferential) gene = own + weight * (other - parents[third + d]);
      else if (bits & 1) {
        const root = sixteenthRoot(highHalf(bits));
        const spread = bits & 2 ? root : 1 / root;
        gene = other + 0.5 * (1 - spread) * (own - other);
      }
      if (!isDifferential && (bits & 0xffff) >> 2 < chance)
        gene = mutated(gene, d, randomBits(key, BREEDING + dimensions + d));
      child[offset + d] =
        kinds[d] === 'real'
          ? clamp(gene, lower[d], upper[d])
          : clamp(Math.floor(gene + 0.5), lower[d] + 0.5, upper[d] - 0.5);
    }
  };
}

/** The moves that change an ordering, equally likely. */
export const [JOIN, REVERSE, SHIFT, SWAP, MOVES] = [0, 1, 2, 3, 4];

/**
 * An ordering is its first parent after one move between two places. JOIN is the crossover: it reverses the stretch
 * that gives an item the successor that it has in the second parent (Tao and Michalewicz 1998).
 */
function orderBreeder({ dimensions }: Space, parents: Float64Array): Breed {
  return (key, mates, child, offset) => {
    const [first, second] = [0, 1].map((i) =>
      parents.subarray(mates[i] * dimensions, (mates[i] + 1) * dimensions),
    );
    const move = below(key, OPERATOR, MOVES);
    let from = below(key, PLACING, dimensions);
    let to = (from + 1 + below(key, PLACING + 1, Math.max(dimensions - 1, 1))) % dimensions;
    if (move === JOIN) {
      const place = first.indexOf(second[(second.indexOf(first[from]) + 1) % dimensions]);
      // Where the two are neighbours already, the move is a plain reversal.
      if (Math.abs(place - from) > 1) [from, to] = [from + Math.sign(place - from), place];
    }
    for (let d = 0; d < dimensions; d++) {
      let source = d;
      if (d >= Math.min(from, to) && d <= Math.max(from, to)) {
        if (move === SHIFT) source = d === to ? from : d + Math.sign(to - from);
        else if (move !== SWAP || d === from || d === to) source = from + to - d;
      }
      child[offset + d] = first[source];
    }
  };
}
