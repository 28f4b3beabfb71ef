/** Steps that ignore the objective: toward the constraints from far off, and the last few digits onto them. */
import { END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import type { Iterate, Landscape, Visit } from '../local/landscape.js';
import { Linearisation, violationOf } from './linearisation.js';
import { QuadraticProgram, type Row } from './quadratic-program.js';

export const LANDING_ROUNDS = 12;
/** Levenberg and Marquardt's damping, for rows of unit length. */
const DAMPING = { first: 1e-2, least: 1e-12, most: 1e8 };
/** An approach ends once the squared violations have fallen to `enough`, or by under `slow` for `patience` steps. */
const PROGRESS = { enough: 1e-2, slow: 0.02, patience: 4 };
/** An inequality that holds by less than this step may be broken for the sake of others. */
const NEAR = 0.01;

/** The step that minimises the squares of the weighted violations, plus `damping` times its own. */
function leastSquaresStep(
  linear: Linearisation,
  weights: Float64Array,
  damping: number,
  noise: number,
): Float64Array | undefined {
  const n = linear.scale.length;
  const diagonal = new Array<number>(n).fill(1 / Math.sqrt(damping));
  // Each row that may be broken gets a variable of its own, which takes up its violation.
  const rows = linear.rows.map((row): Row => {
    if (linear.isBound(row) || (row.high > NEAR && row.low < -NEAR)) return row;
    const axis = diagonal.push(1 / (linear.spans[row.id] * weights[row.id])) - 1;
    return { ...row, axes: [...row.axes, axis], slopes: [...row.slopes, 1] };
  });
  const program = new QuadraticProgram(Float64Array.from(diagonal));
  return program.solve(new Float64Array(diagonal.length), rows, noise)?.step.subarray(0, n);
}

/** Lessens the violations where the linearised constraints contradict each other. Says whether they fell well. */
export function* approach(
  landscape: Landscape,
  linear: Linearisation,
): Steps<{ here: Iterate; hasGained: boolean }> {
  const { limits, scale } = linear;
  let { here } = linear;
  const weights = linear.spans.map(
    (span, j) => 1 / (Math.max(span, violationOf(limits, here.outputs, j)) || 1),
  );
  const squaresOf = ({ outputs }: Visit): number =>
    outputs[0] === Infinity
      ? Infinity
      : weights.reduce((sum, weight, j) => sum + (weight * violationOf(limits, outputs, j)) ** 2, 0);
  const first = squaresOf(here);
  let [squares, damping, slowSteps] = [first, DAMPING.first, 0];
  while (squares > PROGRESS.enough * first && slowSteps < PROGRESS.patience && damping < DAMPING.most) {
    const step = leastSquaresStep(linear, weights, damping, landscape.slopeError);
    if (step && !(linear.relativeLength(step) > 1e-14)) break;
    const visit = step && (yield* landscape.visit(linear.pointAfter(step)));
    if (!visit || !(squaresOf(visit) < squares)) {
      damping *= 10;
      continue;
    }
    slowSteps = squaresOf(visit) > (1 - PROGRESS.slow) * squares ? slowSteps + 1 : 0;
    [squares, damping] = [squaresOf(visit), Math.max(damping / 10, DAMPING.least)];
    here = yield* landscape.differentiate(visit);
    linear = new Linearisation(landscape, here, scale, limits);
    yield END_OF_ITERATION;
  }
  return { here, hasGained: squares < first / 2 };
}

/**
 * Newton's steps onto the constraints, until the driver calls a point feasible. A limit that stays broken
 * is aimed at from a little further inside. `mayDifferentiate` is false where evaluations are running out.
 */
export function* land(
  landscape: Landscape,
  linear: Linearisation,
  mayDifferentiate: boolean,
): Steps<boolean> {
  const { limits, scale } = linear;
  const aims = { low: limits.low.slice(), high: limits.high.slice() };
  const level = new Float64Array(scale.length);
  let { here } = linear;
  let isClose = true;
  for (let round = 0; round < LANDING_ROUNDS && !here.isFeasible; round++) {
    linear.roundings.forEach((rounding, j) => {
      const violation = violationOf(limits, here.outputs, j);
      if (violation === 0 || !isClose) return;
      const margin = 2 * (limits.high[j] - aims.high[j]) + Math.min(violation, 16 * rounding) + rounding;
      const inset = Math.min(margin, (limits.high[j] - limits.low[j]) / 2);
      [aims.low[j], aims.high[j]] = [limits.low[j] + inset, limits.high[j] - inset];
    });
    linear = new Linearisation(landscape, here, scale, aims);
    const program = new QuadraticProgram(scale.map(() => 1));
    const step = program.solve(level, linear.rows, landscape.slopeError)?.step;
    if (!step) return false;
    const point = linear.pointAfter(step);
    if (point.every((x, d) => x === here.point[d])) continue;
    const visit = yield* landscape.visit(point);
    if (visit.outputs[0] === Infinity) return false;
    isClose = linear.relativeLength(step) < 1e-7;
    const isStale = !visit.isFeasible && (landscape.isExact || (mayDifferentiate && !isClose));
    here = isStale ? yield* landscape.differentiate(visit) : { ...visit, jacobian: here.jacobian };
  }
  return here.isFeasible === true;
}
