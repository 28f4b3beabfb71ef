/** A run that can be stepped, and what there is to draw of it. */
import type { FitResult, Progress } from 'swarmopt';
import type { Workings } from './workings.js';

export interface Curve {
  /** The model along the abscissa's grid. */
  heights: number[];
  residuals: number[];
  parameters: Record<string, number>;
  /** Once the fit has ended. */
  outcome?: Pick<FitResult, 'standardErrors' | 'r2' | 'warnings'>;
}

/** The first two coordinates of member m are at `m * stride` and `m * stride + second`. */
export interface Members {
  source: GPUBuffer | Float32Array<ArrayBuffer>;
  count: number;
  stride: number;
  second: number;
}

export interface Snapshot {
  progress: Pick<Progress, 'x' | 'value' | 'feasible' | 'iterations' | 'evaluations' | 'seconds' | 'stop'> & {
    adapter?: Progress['adapter'];
    history: { iteration: number; value: number }[];
  };
  /** Where a run sets its own length: its last iteration, as far as is known. */
  last?: number;
  curve?: Curve;
  /** A buffer holds these members only until the session advances. */
  members?: Members;
  /** Some members of a population of orderings, one after another. */
  orderings?: Float64Array;
  workings: Workings;
  /** The whole shader, on `webgpu`. */
  wgsl?: string;
}

export interface Session {
  advance(iterations: number): Promise<Snapshot>;
  dispose(): void;
}
