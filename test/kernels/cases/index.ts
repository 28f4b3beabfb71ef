import { de } from './de.js';
import { grid } from './grid.js';
import { random } from './random.js';
import { sa } from './sa.js';
import { pso } from './pso.js';

/** By method: settings that between them use every operator. */
// prettier-ignore
export const CASES = {
  pso,
  de,
  sa,
  random,
  grid,
};
