/**
 * Random search. Plain, it samples the whole space anew in each iteration (Brooks 1958). Structured, it lays
 * a randomly shifted lattice (Cranley and Patterson 1976) inside move limits about the best point.
 * shaders/random-plain.wgsl and random-structured.wgsl are its kernels.
 */
import { SwarmoptError } from '../errors.js';
import * as is from '../problem/checks.js';
import { beats } from '../problem/score.js';
import { clamp } from '../problem/space.js';
import { EVERYONE, randomBits, subkey } from '../random.js';
import type { Population, PopulationMethod, PopulationSetup, Round } from './method.js';
import { basicState, nextPrime, randomPoint, scatter } from './population/start.js';

export interface RandomSettings {
  structured: boolean;
  /** How far from the best point the design reaches at first, as a share of a variable's range. */
  moveLimit: number | undefined;
  /** The limit's factor after an iteration that finds nothing better. */
  shrink: number | undefined;
}

export const LEAST_LIMIT = 1e-18;

/** A success undoes half a shrinking, or the limits would close before the end of a long slope. */
export function limitsOf({
  moveLimit = 0.5,
  shrink = 0.8,
}: RandomSettings): Record<'firstLimit' | 'shrink' | 'growth', number> {
  return { firstLimit: moveLimit, shrink, growth: 1 / Math.sqrt(shrink) };
}

/**
 * What each member adds to the one before on each axis, in 2⁻³² of a turn. Each is a multiple of
 * 1/population that shares no factor with it, so the members are evenly spaced along every axis; and near
 * the root of a prime, so that the axes don't move together.
 */
export function latticeStrides(population: number, dimensions: number): Uint32Array {
  const commonFactor = (a: number, b: number): number => (b === 0 ? a : commonFactor(b, a % b));
  let prime = 1;
  return new Uint32Array(dimensions).map((_, d) => {
    let multiple = d === 0 ? 1 : Math.round((Math.sqrt((prime = nextPrime(prime))) % 1) * population);
    while (commonFactor(multiple, population) > 1) multiple++;
    return Math.round((multiple / population) * 2 ** 32);
  });
}

export const random: PopulationMethod<RandomSettings> = {
  name: 'random',
  family: 'population',
  kinds: ['real', 'integer', 'choice', 'permutation'],
  settings: {
    structured: is.withDefault(false, is.boolean),
    moveLimit: is.optional(is.number(LEAST_LIMIT, 1)),
    shrink: is.optional(is.number(0.01, 1)),
  },
  defaults: () => ({ tolerance: 1e-9, maxIterations: 1000, stallIterations: 300 }),
  defaultPopulation: () => 64,
  check({ kinds }, settings) {
    if (settings.structured && kinds[0] === 'permutation') {
      const message = "Structured random search can't search a permutation. Leave out structured, or use sa.";
      throw new SwarmoptError('unsupported', message);
    }
    for (const name of ['moveLimit', 'shrink'] as const) {
      if (!settings.structured && settings[name] !== undefined)
        throw new SwarmoptError('invalid-option', `random.${name} needs structured: true.`);
    }
  },
  create: (setup) => (setup.settings.structured ? createStructured(setup) : createPlain(setup)),
};

function createPlain(setup: PopulationSetup<RandomSettings>): Population {
  const { population, space } = setup;
  const state = basicState(setup);
  return {
    state,
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, state.positions);
      for (let member = 0; member < population; member++)
        randomPoint(space, subkey(round.key, member), state.positions, member * space.dimensions);
    },
    accept: () => Infinity,
  };
}

function createStructured(setup: PopulationSetup<RandomSettings>): Population {
  const { population, starts } = setup;
  const { dimensions, lower, upper, origin, width } = setup.space;
  const { firstLimit, shrink, growth } = limitsOf(setup.settings);
  const strides = latticeStrides(population, dimensions);
  const { positions, values, violations } = basicState(setup);
  const moveLimit = Float64Array.of(firstLimit);

  /** Spreads the members' gene `d` between two ends. The shift is draw `d` of the whole population. */
  function spread(round: Round, d: number, low: number, high: number): void {
    const shift = randomBits(subkey(round.key, EVERYONE), d);
    for (let member = 0; member < population; member++) {
      const unit = ((shift + Math.imul(member, strides[d])) >>> 8) / 2 ** 24;
      positions[member * dimensions + d] = clamp(low + unit * (high - low), lower[d], upper[d]);
    }
  }

  return {
    state: { positions, values, violations, moveLimit },
    propose(round) {
      if (round.iteration === 0) {
        for (let d = 0; d < dimensions; d++) spread(round, d, origin[d], origin[d] + width[d]);
        return starts.forEach((genes, member) => positions.set(genes, member * dimensions));
      }
      for (let d = 0; d < dimensions; d++) {
        const [centre, reach] = [round.leader.genes[d], moveLimit[0] * width[d]];
        spread(round, d, Math.max(centre - reach, lower[d]), Math.min(centre + reach, upper[d]));
      }
    },
    accept({ iteration, leader, slack }) {
      const improved =
        iteration === 0 ||
        values.some((value, member) =>
          beats(value, violations[member], leader.value, leader.violation, slack),
        );
      return (moveLimit[0] = clamp(moveLimit[0] * (improved ? growth : shrink), LEAST_LIMIT, firstLimit));
    },
  };
}
