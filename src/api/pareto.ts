/** `pareto`. Its code loads when it is first called. */
import type { Stop } from '../backends/search.js';
import type { Result } from '../driver/result.js';
import type { Bounds } from '../problem/options.js';
import type { Options, PointOf, Start } from './types.js';

/** A function or formula for each objective, or one function that returns them all. */
export type Objectives<X = number[], Data = undefined> =
  | readonly (((x: X, data: Data) => number | PromiseLike<number>) | string)[]
  | ((x: X, data: Data) => Values | PromiseLike<Values>)
  | string;

/** A plain number must be NaN, for a point that has no values. */
type Values = ArrayLike<number> | number;

export interface ParetoPoint<X = number[]> {
  x: X;
  /** Each objective at `x`, in double precision. */
  values: number[];
  /** The sum of the constraints' violations: 0 unless no feasible point was found. */
  violation: number;
}

export interface ParetoResult<X = number[]> extends Omit<
  Result<X>,
  'x' | 'value' | 'violation' | 'stages' | 'details'
> {
  /** No point dominates or repeats another. In rising order of the first value. */
  front: ParetoPoint<X>[];
}

/** The result so far: `stop` is null until the run has ended. */
export type ParetoProgress<X = number[]> = Omit<ParetoResult<X>, 'stop'> & { stop: Stop | null };

type ForOneObjective =
  | 'target'
  | 'tolerance'
  | 'stallIterations'
  | 'stallSeconds'
  | 'polish'
  | 'gradient'
  | 'penalty';

export type ParetoOptions<
  B extends Bounds | undefined = Bounds,
  S extends Start = undefined,
  Data = unknown,
> = Omit<Options<B, S, Data>, ForOneObjective | 'onProgress'> & {
  /** For each objective, whether it should be least or greatest. Default: all 'min'. */
  goals?: readonly ('min' | 'max')[];
  /** The most points in the front. Default 1,000. */
  size?: number;
  /** Called with the result so far; returning `false` stops the run. */
  onProgress?: (progress: NoInfer<ParetoProgress<PointOf<B, S>>>) => unknown;
};

/** Finds the points at which no objective can be made better without making another worse. */
export async function pareto<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(
  objectives: Objectives<NoInfer<PointOf<B, S>>, NoInfer<Data>>,
  options: ParetoOptions<B, S, Data>,
): Promise<ParetoResult<PointOf<B, S>>> {
  const { findFront } = await import('../pareto/pareto.js');
  return (await findFront(objectives, options)) as ParetoResult<PointOf<B, S>>;
}
