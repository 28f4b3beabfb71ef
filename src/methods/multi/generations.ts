/**
 * What nsga2 and moead share. An iteration chooses the next parents from a pool of the latest children and their
 * parents, and then breeds one child for each. The methods differ in who survives and who mates.
 */
import type { Kind } from '../../problem/space.js';
import { subkey } from '../../random.js';
import type { Population, PopulationMethod, PopulationSetup, PopulationState, Round } from '../method.js';
import { basicState, scatter } from '../population/start.js';
import { breeder, type BreedingSettings } from './breeding.js';
import type { Vectors } from './ranking.js';

/** The children, then the parents. */
export interface Pool extends Vectors {
  /** Each one's violation beyond the slack; Infinity for one with no value, whose vector is then zeros. */
  excesses: Float64Array;
}

export interface Selection {
  /** For each parent to be, its number in the pool. */
  survivors(pool: Pool, round: Round): ArrayLike<number>;
  /** Chooses the three parents of a member's child. */
  mate(member: number, key: number, mates: Uint32Array): void;
}

export const COMMON: Pick<
  PopulationMethod,
  'family' | 'vector' | 'kinds' | 'defaults' | 'defaultPopulation'
> = {
  family: 'population',
  vector: 'objectives',
  kinds: ['real', 'integer', 'choice', 'permutation'] satisfies Kind[],
  // The run keeps more of the front than its population holds, and few members converge in fewer evaluations.
  defaultPopulation: () => 64,
  // A front keeps moving when its best single point does not, so only the budgets end a search.
  defaults: ({ dimensions, kinds }) => ({
    tolerance: 0,
    maxIterations: Math.min(300 + (kinds[0] === 'permutation' ? 50 : 20) * dimensions, 5000),
    stallIterations: Infinity,
  }),
};

/** The first parents are chosen in this iteration. Before that, their arrays mean nothing. */
export const FIRST_BREEDING = 1;

export function generations(setup: PopulationSetup<BreedingSettings>, selection: Selection): Population {
  const { population, space, settings } = setup;
  const { dimensions } = space;
  const length = setup.vectorLength!;
  const state: PopulationState = { ...basicState(setup), vectors: new Float64Array(population * length) };
  const { positions, violations, vectors } = state;
  const [parents, parentVectors, parentViolations] = [positions.slice(), vectors.slice(), violations.slice()];
  const breed = breeder(space, settings, parents);
  const mates = new Uint32Array(3);

  const pool: Pool = {
    numbers: new Float64Array(2 * vectors.length),
    length,
    excesses: new Float64Array(2 * population),
  };
  const [poolGenes, poolViolations] = [new Float64Array(2 * positions.length), pool.excesses.slice()];

  function fillPool({ iteration, slack }: Round): void {
    if (iteration === FIRST_BREEDING) parentViolations.fill(Infinity);
    for (const [both, children, older] of [
      [poolGenes, positions, parents],
      [pool.numbers, vectors, parentVectors],
      [poolViolations, violations, parentViolations],
    ]) {
      both.set(children);
      both.set(older, children.length);
    }
    poolViolations.forEach((violation, i) => {
      pool.excesses[i] = violation > slack ? violation : 0;
      if (violation === Infinity) pool.numbers.fill(0, i * length, (i + 1) * length);
    });
  }

  function chooseParents(round: Round): void {
    fillPool(round);
    const survivors = selection.survivors(pool, round);
    for (let member = 0; member < population; member++) {
      const source = survivors[member];
      for (let d = 0; d < dimensions; d++)
        parents[member * dimensions + d] = poolGenes[source * dimensions + d];
      for (let k = 0; k < length; k++) parentVectors[member * length + k] = pool.numbers[source * length + k];
      parentViolations[member] = poolViolations[source];
    }
  }

  return {
    state: { ...state, parents, parentVectors, parentViolations },
    propose(round) {
      if (round.iteration === 0) return scatter(setup, round, positions);
      chooseParents(round);
      for (let member = 0; member < population; member++) {
        const key = subkey(round.key, member);
        selection.mate(member, key, mates);
        breed(key, mates, positions, member * dimensions);
      }
    },
    accept: () => Infinity,
  };
}
