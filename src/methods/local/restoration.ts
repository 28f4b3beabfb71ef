/** An augmented Lagrangian closes in from outside, but only a point that breaks no constraint at all counts. */
import { rowOf } from '../../calculus/linear-algebra.js';
import { clamp } from '../../problem/space.js';
import type { Steps } from '../../problem/batch.js';
import { type Lagrangian, roundingOf } from './lagrangian.js';
import type { Iterate, Landscape } from './landscape.js';
import { solveSubproblem } from './subproblem.js';

/** Evaluations for a try during the search, which reuses one Jacobian, and for the one at its end. */
export const RESTORATION_ROUNDS = { passing: 5, final: 16 };
const PULLS = 3;

/**
 * Evaluates a feasible point near `from`, if Newton steps onto the constraints find one. An inequality
 * that stays broken is aimed at from a little further inside.
 */
export function* restoreFeasibility(
  landscape: Landscape,
  { equalities, multipliers }: Lagrangian,
  from: Iterate,
  effort: keyof typeof RESTORATION_ROUNDS,
): Steps<void> {
  const { region, scale } = landscape;
  const margins = new Float64Array(equalities.length);
  let here = from;
  for (let round = 0; round < RESTORATION_ROUNDS[effort] && equalities.length > 0; round++) {
    const { point, outputs, jacobian } = here;
    const conditions = equalities.map((equality, k) => ({
      normal: rowOf(jacobian, point.length, k + 1),
      offset: outputs[k + 1] + margins[k],
      softness: 0,
      // A constraint with a multiplier holds the objective back, so slack in it is value lost.
      equality: equality || (round < PULLS && multipliers[k + 1] > 0 && margins[k] === 0),
    }));
    const solve = (vector: Float64Array): Float64Array =>
      vector.map((entry, d) => entry * scale[d] * scale[d]);
    const { direction } = solveSubproblem({ point, gradient: point.map(() => 0), conditions, solve }, region);
    const next = point.map((x, d) => clamp(x + direction[d], region.lower[d], region.upper[d]));
    if (next.some((x, d) => x !== point[d])) {
      const visit = yield* landscape.visit(next);
      if (visit.outputs[0] === Infinity) return;
      const isFar = landscape.relativeLength(point, direction) > 1e-4;
      const mayRefresh = effort === 'final' || landscape.isExact;
      here = isFar && mayRefresh ? yield* landscape.differentiate(visit) : { ...visit, jacobian };
    }
    // After a long step the constraints' curvature leaves slack or excess, which the next step takes out.
    const isClose = round + 1 >= PULLS || landscape.relativeLength(point, direction) < 1e-8;
    let isFeasible = true;
    equalities.forEach((equality, k) => {
      const [residual, rounding] = [here.outputs[k + 1], roundingOf(here, k + 1)];
      if (equality ? Math.abs(residual) <= 4 * rounding && here.isFeasible !== false : residual <= 0) return;
      isFeasible = false;
      if (!equality && isClose) margins[k] = 2 * margins[k] + residual + rounding / 2;
    });
    if (isFeasible && isClose) return;
  }
}
