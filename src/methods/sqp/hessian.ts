/** The BFGS estimate of the Lagrangian's Hessian, kept as the factor that the quadratic program works with. */
import { addScaled, dot } from '../../calculus/linear-algebra.js';
import type { QuadraticProgram } from './quadratic-program.js';

/** Powell's (1978) damping: along a move, the curvature falls to no less than this share in one update. */
const LEAST_CURVATURE = 0.2;

/**
 * Takes in a move, by its coordinates u, and the change of gradient over it. In those coordinates the old
 * estimate is the identity, and the update is the product form of Brodlie, Gourlay and Greenstadt (1973).
 * The first update also sets the size of the whole estimate (Nocedal and Wright, equation 6.20).
 */
export function updateHessian(
  program: QuadraticProgram,
  coordinates: Float64Array,
  change: Float64Array,
  isFirst: boolean,
): void {
  const { factor } = program;
  let [u, image] = [coordinates, program.coordinatesOf(change)];
  const move = new Float64Array(u.length);
  factor.forEach((column, k) => addScaled(move, u[k], column));
  const size = Math.sqrt(dot(u, image) / dot(image, image));
  const isAligned = dot(u, image) > 1e-3 * Math.sqrt(dot(u, u) * dot(image, image));
  if (isFirst && isAligned) {
    const growth = Math.min(size, 100);
    for (const column of factor) for (let d = 0; d < column.length; d++) column[d] *= growth;
    [u, image] = [u.map((entry) => entry / growth), image.map((entry) => entry * growth)];
  }
  const [expected, found] = [dot(u, u), dot(u, image)];
  if (found < LEAST_CURVATURE * expected) {
    const share = ((1 - LEAST_CURVATURE) * expected) / (expected - found);
    image = image.map((entry, k) => share * entry + (1 - share) * u[k]);
  }
  const product = dot(u, image);
  const root = Math.sqrt(product) * Math.sqrt(expected);
  if (!(root > 0 && root < Infinity)) return;
  factor.forEach((column, k) => addScaled(column, u[k] / root - image[k] / product, move));
}
