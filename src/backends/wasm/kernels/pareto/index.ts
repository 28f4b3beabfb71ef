/** The kernels for several objectives, which only `pareto` loads. */
import type { Kernel } from '../../kernel.js';
import { moead } from './moead.js';
import { nsga2 } from './nsga2.js';

export const KERNELS: Record<string, Kernel> = { nsga2, moead };
