/** The table of methods. The contract tests run over it. */
import { direct } from './direct.js';
import { ego } from './ego.js';
import { basinHopping } from './basin-hopping.js';
import { bfgs } from './bfgs.js';
import { conjugateGradient } from './conjugate-gradient.js';
import { gradientDescent } from './gradient-descent.js';
import type { Method } from './method.js';
import { nelderMead } from './nelder-mead.js';
import { newton } from './newton.js';
import { cmaes } from './cmaes.js';
import { de } from './de.js';
import { ga } from './ga.js';
import { grid } from './grid.js';
import { random } from './random.js';
import { sa } from './sa.js';
import { aco } from './aco.js';
import { apso } from './apso.js';
import { pso } from './pso.js';
import { shubert } from './shubert.js';
import { sqp } from './sqp.js';
import { tabu } from './tabu.js';

// prettier-ignore
export const METHODS: readonly Method[] = [
  pso,
  apso,
  aco,
  ga,
  de,
  cmaes,
  sa,
  basinHopping,
  tabu,
  random,
  grid,
  direct,
  shubert,
  ego,
  nelderMead,
  bfgs,
  sqp,
  newton,
  conjugateGradient,
  gradientDescent,
];
