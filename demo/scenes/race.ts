/** The same problem and seed, twice, side by side. */
import type { Landscape } from '../landscape/problem.js';
import { LANDSCAPE_SCENE, PROBLEMS } from './landscapes.js';
import type { Scene } from './scene.js';

const FLAT_OUT = { view: 'map', pace: 0, iterations: 200 } as const;

export const race: Scene<Landscape> = {
  ...LANDSCAPE_SCENE,
  title: 'Race',
  lanes: 2,
  // One CPU thread would take minutes over a GPU's population.
  mostFitted: () => 2 ** 16,
  examples: [
    {
      ...FLAT_OUT,
      title: 'Two back ends',
      note: 'One swarm from one seed, on the first back end here and on one CPU thread in double precision.',
      texts: PROBLEMS.rastrigin8,
      entrants: [{ method: 'pso' }, { method: 'pso', backend: 'cpu' }],
    },
    {
      ...FLAT_OUT,
      title: 'Two methods',
      note: 'A particle swarm against differential evolution. The faster one need not reach the better value.',
      texts: PROBLEMS.rastrigin8,
      entrants: [{ method: 'pso' }, { method: 'de' }],
    },
  ],
};
