/** How a search asks for evaluations and derivatives without calling the objective itself. */

/** Points to evaluate, and room for the answers. A method may yield the same batch again and again. */
export interface Batch {
  count: number;
  /** `count` rows of genes, within the bounds. */
  points: Float64Array;
  /** Scores, as problem/score.ts defines them. */
  values: Float64Array;
  violations: Float64Array;
  /** If present, gets a row for each point with each constraint's residual: wanted ≤ 0, or = 0. */
  residuals?: Float64Array;
  /** Gets a row for each point with the values of several objectives, each to be minimised. */
  vectors?: Float64Array;
}

export function createBatch(count: number, dimensions: number, constraints = 0): Batch {
  return {
    count,
    points: new Float64Array(count * dimensions),
    values: new Float64Array(count),
    violations: new Float64Array(count),
    residuals: constraints > 0 ? new Float64Array(count * constraints) : undefined,
  };
}

/** Yielded once after the start is evaluated, and then after each iteration. */
export const END_OF_ITERATION = null;

/** Any part of a search. The driver may stop resuming it at any yield. */
export type Steps<T> = Generator<Batch | typeof END_OF_ITERATION, T, void>;

/** Derivatives that cost no calls of the objective, in the genes of the search and the sign of its values. */
export interface Derivatives {
  /** Writes the gradient of `weights[0]`·value + Σ `weights[1 + j]`·residual j. */
  gradient(genes: Float64Array, weights: Float64Array, into: Float64Array): void;
  /** The same sum's Hessian, row by row; absent when the gradient is the user's own. */
  hessian?(genes: Float64Array, weights: Float64Array, into: Float64Array): void;
}
