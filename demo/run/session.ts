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

/** A pair of values, one for each objective. */
export type Pair = [number, number];

export interface Front {
  /** The feasible designs that no other beats, in order of the first value. */
  points: { x: number[]; values: Pair }[];
  /** The values of this iteration's members, where the back end lets them be seen. */
  members: { values: Pair; isFeasible: boolean }[];
  /** For each objective, its least and greatest value on the latest fronts. */
  extents: number[][];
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
  front?: Front;
  /** Each member's value. */
  values?: Float64Array;
  /** Once a run has ended: the values of the local minima that it lists, lowest first. */
  minima?: number[];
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
