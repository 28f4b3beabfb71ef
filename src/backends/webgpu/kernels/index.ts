/** The table of kernels, by method. Each loads when first used. */
import type { Kernel } from '../kernel.js';

export const KERNELS: Record<string, () => Promise<Kernel>> = {
  pso: async () => (await import('./pso.js')).pso,
  ga: async () => (await import('./ga.js')).ga,
  apso: async () => (await import('./apso.js')).apso,
  aco: async () => (await import('./aco.js')).aco,
  de: async () => (await import('./de.js')).de,
  cmaes: async () => (await import('./cmaes.js')).cmaes,
  sa: async () => (await import('./sa.js')).sa,
  'basin-hopping': async () => (await import('./basin-hopping.js')).basinHopping,
  tabu: async () => (await import('./tabu.js')).tabu,
  random: async () => (await import('./random.js')).random,
  grid: async () => (await import('./grid.js')).grid,
};
