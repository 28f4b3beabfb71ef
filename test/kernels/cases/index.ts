import { basinHopping } from './basin-hopping.js';
import { cmaes } from './cmaes.js';
import { de } from './de.js';
import { grid } from './grid.js';
import { random } from './random.js';
import { sa } from './sa.js';
import { tabu } from './tabu.js';
import { aco } from './aco.js';
import { apso } from './apso.js';
import { ga } from './ga.js';
import { pso } from './pso.js';

/** By method: settings that between them use every operator. */
// prettier-ignore
export const CASES = {
  pso,
  ga,
  apso,
  aco,
  de,
  cmaes,
  sa,
  'basin-hopping': basinHopping,
  tabu,
  random,
  grid,
};
