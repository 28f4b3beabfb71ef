/** The first- and second-order conditions for a local minimum within bounds. */
import type { Region } from './differences.js';
import { largestMagnitude, symmetricEigen } from './linear-algebra.js';

export interface Verdict {
  /** The gradient is zero, but for variables that it presses against a bound. */
  firstOrder: boolean;
  /** The objective curves down in no direction that is free. */
  secondOrder: boolean;
  /** `minimum` means that the sufficient conditions hold; `undecided`, that the Hessian is singular. */
  kind: 'minimum' | 'maximum' | 'saddle' | 'undecided' | 'not-stationary';
}

export interface Evidence {
  point: Float64Array;
  gradient: Float64Array;
  /** How far each slope may be from the truth. */
  gradientError: Float64Array;
  hessian: Float64Array;
}

/**
 * A slope counts as zero if a move of `tolerance`, as a share of each variable's size, could change it by as
 * much; a curvature, if it is that share of the greatest. So the scale of the objective does not matter.
 * `held` lists the variables that a bound holds.
 */
export function judge(
  { point, gradient, gradientError, hessian }: Evidence,
  { lower, upper }: Region,
  tolerance: number,
): Verdict & { held: number[] } {
  const n = point.length;
  const all = [...point.keys()];
  const size = point.map((x, d) => Math.min(Math.max(Math.abs(x), 1), upper[d] - lower[d]));
  const slack = all.map((i) => {
    const reach = all.reduce((sum, j) => sum + Math.abs(hessian[i * n + j]) * size[j], 0);
    return gradientError[i] + (Number.isFinite(reach) ? tolerance * reach : 0);
  });
  const isAt = (bound: Float64Array, d: number): boolean =>
    Math.abs(point[d] - bound[d]) <= tolerance * size[d];
  const isHeld = (d: number): boolean =>
    size[d] === 0 ||
    (isAt(lower, d) && gradient[d] > slack[d]) ||
    (isAt(upper, d) && gradient[d] < -slack[d]);
  const [held, free] = [all.filter(isHeld), all.filter((d) => !isHeld(d))];

  /** The signs of the curvatures among these variables; NaN if there is no telling. */
  function signs(among: number[]): number[] {
    if (among.length === 0) return [];
    const scaled = Float64Array.from(
      among.flatMap((i) => among.map((j) => hessian[i * n + j] * size[i] * size[j])),
    );
    const { values } = symmetricEigen(scaled, among.length);
    const flat = Math.max(tolerance, n * Number.EPSILON) * largestMagnitude(values);
    return Array.from(values, (value) => (Math.abs(value) <= flat ? 0 : Math.sign(value)));
  }

  // A variable that only touches its bound can move one way, so a downward curve through it proves nothing.
  const inside = free.filter((d) => !isAt(lower, d) && !isAt(upper, d));
  const freeSigns = signs(free);
  const insideSigns = inside.length === free.length ? freeSigns : signs(inside);
  const isPressed = held.some((d) => size[d] > 0);
  const firstOrder = free.every((d) => Math.abs(gradient[d]) <= slack[d]);

  function kind(): Verdict['kind'] {
    if (!firstOrder) return 'not-stationary';
    if (freeSigns.every((sign) => sign > 0)) return 'minimum';
    if (!isPressed && freeSigns.every((sign) => sign < 0)) return 'maximum';
    return insideSigns.includes(-1) && (isPressed || insideSigns.includes(1)) ? 'saddle' : 'undecided';
  }
  const fallsAlongAxis = freeSigns.includes(-1) && free.some((d) => hessian[d * n + d] < 0);
  const secondOrder = insideSigns.every((sign) => sign >= 0) && !fallsAlongAxis;
  return { firstOrder, secondOrder, kind: kind(), held };
}
