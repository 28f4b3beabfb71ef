import type { Kernel } from '../kernel.js';
import { de } from './de.js';
import { ga } from './ga.js';
import { pso } from './pso.js';
import { sa } from './sa.js';

export const KERNELS: Record<string, Kernel> = { pso, de, sa, ga };
