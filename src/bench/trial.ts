/** What every kind of measurement is given. */
import type { Optimizer, Options } from '../index.js';
import type { Gpu } from './gpu.js';
import type { Problem } from './problems.js';
import type { Settings } from './settings.js';

export interface Trial {
  settings: Settings;
  problem: Problem;
  /** Where the case may run on `webgpu`. */
  gpu: Gpu | undefined;
  signal: AbortSignal;
  /** Starts a run of the case, changed by `options`. Throws once the sweep is cancelled. */
  open(options: Omit<Options, 'bounds' | 'x0' | 'onProgress'>): Promise<Optimizer>;
}

/** A run that only its limit on iterations ends. */
export const UNSTOPPED = { tolerance: 0, stallIterations: Infinity } as const;

/** Six digits are more than any timing holds, and halve the size of a file. */
export function rounded(value: number): number {
  return Number(value.toPrecision(6));
}
