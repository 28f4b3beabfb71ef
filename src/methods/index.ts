/** The table of methods. The contract tests run over it. */
import type { Method } from './method.js';
import { pso } from './pso.js';

// prettier-ignore
export const METHODS: readonly Method[] = [
  pso,
];
