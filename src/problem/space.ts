export type Kind = 'real' | 'integer' | 'choice' | 'permutation';

/**
 * Where methods search. A point here is a row of "genes": a real variable is its own gene, a logarithmic
 * one has its logarithm, and a stepped or choice variable has its index. A gene of kind 'integer' or
 * 'choice' may hold any number in its bounds, which lie half a unit beyond its first and last whole
 * numbers, and stands for the nearest of those. A permutation's genes are the ordering itself.
 */
export interface Space {
  dimensions: number;
  kinds: readonly Kind[];
  /** Hard bounds. They may be infinite, and are equal for a fixed real variable. */
  lower: Float64Array;
  upper: Float64Array;
  /** A finite box for first points and for scale: the bounds, where those are finite. */
  origin: Float64Array;
  width: Float64Array;
}

/** Stands for an infinite bound or range in sums that must stay finite, in f32 too. */
export const WIDEST = 1e30;

/** NaN becomes `lower`. */
export function clamp(value: number, lower: number, upper: number): number {
  return value > lower ? (value < upper ? value : upper) : lower;
}

export function isBounded({ lower, upper }: Space): boolean {
  return lower.every(Number.isFinite) && upper.every(Number.isFinite);
}

export function centreOf({ origin, width }: Space): Float64Array {
  return origin.map((start, d) => start + width[d] / 2);
}

/** The space of the genes at `indices` alone. */
export function subspace(space: Space, indices: readonly number[]): Space {
  if (indices.length === space.dimensions) return space;
  const pick = (values: Float64Array): Float64Array => Float64Array.from(indices, (d) => values[d]);
  return {
    dimensions: indices.length,
    kinds: indices.map((d) => space.kinds[d]),
    lower: pick(space.lower),
    upper: pick(space.upper),
    origin: pick(space.origin),
    width: pick(space.width),
  };
}
