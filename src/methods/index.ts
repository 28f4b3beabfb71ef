/** The table of methods. The contract tests run over it. */
import { direct } from './direct.js';
import { ego } from './ego.js';
import type { Method } from './method.js';
import { pso } from './pso.js';
import { shubert } from './shubert.js';

// prettier-ignore
export const METHODS: readonly Method[] = [
  pso,
  direct,
  shubert,
  ego,
];
