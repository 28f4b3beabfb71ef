/** An objective that adds the squares of several functions. The compiler is given those, not what calls them. */
import type { Source } from '../compiler/compile.js';

const squared = new WeakMap<object, readonly Source[]>();

/** Declares that `total` is the sum of the squares of `terms`, and returns it. */
export function asSumOfSquares<Total extends object>(total: Total, terms: readonly Source[]): Total {
  squared.set(total, terms);
  return total;
}

export function squaredTermsOf(objective: Source): readonly Source[] | undefined {
  return typeof objective === 'function' ? squared.get(objective) : undefined;
}
