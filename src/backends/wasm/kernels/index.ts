import type { Kernel } from '../kernel.js';
import { aco } from './aco.js';
import { apso } from './apso.js';
import { basinHopping } from './basin-hopping.js';
import { cmaes } from './cmaes.js';
import { de } from './de.js';
import { ga } from './ga.js';
import { grid } from './grid.js';
import { pso } from './pso.js';
import { random } from './random.js';
import { sa } from './sa.js';
import { tabu } from './tabu.js';

export const KERNELS: Record<string, Kernel> = {
  pso,
  apso,
  aco,
  de,
  cmaes,
  sa,
  ga,
  random,
  grid,
  'basin-hopping': basinHopping,
  tabu,
};
