/** How findings in the genes and the sign of a search are put in the user's terms. */
import { listOf, number, refuse } from '../../problem/checks.js';

export interface Frame {
  /** −1 when the user maximises. */
  sign: number;
  /** The genes that the search moves, for a point in the form of `x0`. */
  genesOf(point: unknown): ArrayLike<number>;
}

/** The terms of the search itself. */
export function searchFrame(dimensions: number): Frame {
  return {
    sign: 1,
    genesOf(point) {
      const genes = listOf(number())(point, 'The point');
      return genes.length === dimensions ? genes : refuse('The point', `${dimensions} numbers`, point);
    },
  };
}
