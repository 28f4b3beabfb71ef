/** The table of kernels, by method. */
import type { Kernel } from '../kernel.js';
import { pso } from './pso.js';

// prettier-ignore
export const KERNELS: Record<string, Kernel> = {
  pso,
};
