/** What a caller is told. */
import type { Stop } from '../backends/search.js';
import type { BackendName } from '../problem/options.js';

export interface HistoryEntry {
  iteration: number;
  evaluations: number;
  /** The best value so far, and its point's violation of the constraints. */
  value: number;
  violation: number;
}

export interface StageReport {
  method: string;
  backend: BackendName;
  /** A polish is not counted in the result's `iterations`. */
  polish: boolean;
  stop: Stop;
  iterations: number;
  evaluations: number;
  /** The run's best value when the stage ended. */
  value: number;
}

export interface Result<X = number[]> {
  x: X;
  /** The objective at `x`, in double precision. */
  value: number;
  feasible: boolean;
  /** The sum of the constraints' violations. */
  violation: number;
  stop: Stop;
  iterations: number;
  evaluations: number;
  seconds: number;
  method: string;
  backend: BackendName;
  /** The name of the device, or null on `cpu`. */
  adapter: string | null;
  seed: number;
  history: HistoryEntry[];
  warnings: string[];
  stages: StageReport[];
  /** What a method found beside the point, such as a proven lower bound or a surrogate. */
  details?: Record<string, unknown>;
}

/** The result so far: `stop` is null until the run has ended. */
export type Progress<X = number[]> = Omit<Result<X>, 'stop'> & { stop: Stop | null };
