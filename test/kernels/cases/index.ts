import { pso } from './pso.js';

/** By method: settings that between them use every operator. */
// prettier-ignore
export const CASES = {
  pso,
};
