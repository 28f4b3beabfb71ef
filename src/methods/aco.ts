/**
 * Ant colony optimisation. Permutations and choices follow pheromone trails (aco/trails.ts); with a real
 * or integer variable, an archive of good points takes their place (aco/archive.ts).
 */
import { archiveColony } from './aco/archive.js';
import {
  type AcoSettings,
  archiveOf,
  checkSettings,
  settings,
  trailsOf,
  usesTrails,
} from './aco/settings.js';
import { trailColony } from './aco/trails.js';
import type { PopulationMethod } from './method.js';

export const aco: PopulationMethod<AcoSettings> = {
  name: 'aco',
  family: 'population',
  kinds: ['real', 'integer', 'choice', 'permutation'],
  settings,
  defaults: (space) =>
    usesTrails(space)
      ? { tolerance: 0, maxIterations: 2000, stallIterations: Math.min(100 + 10 * space.dimensions, 600) }
      : { tolerance: 1e-9, maxIterations: 2000, stallIterations: Math.min(100 + 5 * space.dimensions, 300) },
  defaultPopulation: (space, { localSearch }) => (usesTrails(space) && !localSearch ? 64 : 32),
  check: checkSettings,
  sharedSize(space, given) {
    if (!usesTrails(space)) return 3 * archiveOf(given).size * space.dimensions;
    const { rows, columns } = trailsOf(space, given);
    return 2 * rows * columns;
  },
  create: (setup) => (usesTrails(setup.space) ? trailColony(setup) : archiveColony(setup)),
};
