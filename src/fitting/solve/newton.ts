/**
 * Newton's method in which no unit is left: at each step every equation is divided by the size of its terms,
 * and every unknown by its effect on those. It finds roots where a plain sum of squares sees only the largest
 * equation, or where an unknown must cross many orders of magnitude.
 */
import { allFinite, cholesky, dot, norm, rowOf, solveCholesky } from '../../calculus/linear-algebra.js';
import { clamp } from '../../problem/space.js';
import type { System } from '../system.js';

const MOST_STEPS = 200;
/** Marquardt's damping, for columns of unit length. */
const DAMPING = { first: 1e-6, least: 1e-14, most: 1e8 };
/** One step takes an unknown no nearer than this share to a zero that it may not cross. */
const DEEPEST_FALL = 1e-3;
/** The search ends after `patience` steps in a row that each remove less than `gain` of the squares. */
const SLOW = { gain: 0.01, patience: 8 };
/** A vector with less than this share of its length outside the others depends on them. */
const DEPENDENT = 1e-6;

interface Scaling {
  /** For each equation, the size of its terms. */
  rows: Float64Array;
  /** For each unknown, the change that matters to the equations; Infinity if none does. */
  columns: Float64Array;
  /** The Jacobian in those units, a row for each unknown. */
  slopes: Float64Array;
}

export function scalingAt(system: System, point: Float64Array, residuals: Float64Array): Scaling {
  const slopes = system.jacobian(point, residuals);
  const columnOf = (j: number): Float64Array => rowOf(slopes, residuals.length, j);
  const termsOf = (i: number, sizes: Float64Array): number =>
    sizes.reduce((sum, size, j) => sum + (Math.abs(slopes[j * residuals.length + i] * size) || 0), 0);
  const sizesFor = (rows: Float64Array): Float64Array =>
    point.map((_, j) => 1 / norm(columnOf(j).map((slope, i) => (rows[i] > 0 ? slope / rows[i] : 0))));
  let rows = residuals.map((residual, i) => Math.abs(residual) + termsOf(i, point));
  let columns = sizesFor(rows);
  // An equation whose terms are all zero must still hold, and takes its size from its unknowns' other equations.
  if (rows.includes(0)) {
    const known = columns.map((size) => (size < Infinity ? size : 0));
    rows = rows.map((size, i) => size || termsOf(i, known) || Infinity);
    columns = sizesFor(rows);
  }
  columns.forEach((size, j) => {
    const column = columnOf(j);
    column.forEach((slope, i) => (column[i] = size < Infinity ? (slope / rows[i]) * size : 0));
  });
  return { rows, columns, slopes };
}

/** Whether the Jacobian falls short of full rank. */
export function areDependent(system: System, point: Float64Array, residuals: Float64Array): boolean {
  const { slopes } = scalingAt(system, point, residuals);
  const [n, m] = [point.length, residuals.length];
  const vectors =
    n <= m
      ? Array.from(point, (_, j) => rowOf(slopes, m, j))
      : Array.from(residuals, (_, i) => point.map((_, j) => slopes[j * m + i]));
  const size = vectors.length;
  const products = Float64Array.from({ length: size * size }, (_, at) =>
    dot(vectors[Math.floor(at / size)], vectors[at % size]),
  );
  const factor = cholesky(products, size);
  return !factor || vectors.some((vector, k) => factor[k * size + k] <= DEPENDENT * norm(vector));
}

/** Moves `point` in place, and yields after each step. */
export function* newtonSteps(system: System, point: Float64Array): Generator<void, void, void> {
  let residuals = system.residuals(point);
  let [damping, slowSteps] = [DAMPING.first, 0];
  for (let steps = 0; steps < MOST_STEPS && slowSteps < SLOW.patience; steps++) {
    if (!allFinite(residuals) || residuals.every((residual) => residual === 0)) return;
    const scaling = scalingAt(system, point, residuals);
    const squaresOf = (found: Float64Array): number =>
      found.reduce((sum, residual, i) => sum + (residual / scaling.rows[i]) ** 2, 0);
    const stepFor = dampedSteps(system, point, residuals, scaling);
    const before = squaresOf(residuals);
    let best: { point: Float64Array; residuals: Float64Array; squares: number } | undefined;
    for (; !best && damping <= DAMPING.most; damping *= best ? 0.01 : 10) {
      const step = stepFor(damping);
      if (step?.every((move, j) => point[j] + move === point[j])) return;
      for (const trial of step ? trialsOf(system, point, step) : []) {
        const found = system.residuals(trial);
        const squares = squaresOf(found);
        if (squares < (best?.squares ?? before)) best = { point: trial, residuals: found, squares };
      }
    }
    if (!best) return;
    damping = Math.max(damping, DAMPING.least);
    const hasLeapt = best.point.some((value, j) => Math.abs(value) < 0.1 * Math.abs(point[j]));
    slowSteps = best.squares > (1 - SLOW.gain) * before && !hasLeapt ? slowSteps + 1 : 0;
    point.set(best.point);
    ({ residuals } = best);
    yield;
  }
}

/** The step for any damping. Unknowns that press on a bound stay there. */
function dampedSteps(
  { lower, upper }: System,
  point: Float64Array,
  residuals: Float64Array,
  { rows, columns, slopes }: Scaling,
): (damping: number) => Float64Array | undefined {
  const n = point.length;
  const wanted = residuals.map((residual, i) => -residual / rows[i]);
  const pull = point.map((value, j) => {
    const column = rowOf(slopes, rows.length, j);
    const along = dot(column, wanted);
    if (along > 0 ? value < upper[j] : value > lower[j]) return along;
    if (along !== 0) column.fill(0);
    return 0;
  });
  const products = new Float64Array(n * n);
  for (let j = 0; j < n; j++) {
    const column = rowOf(slopes, rows.length, j);
    for (let i = 0; i < column.length; i++) {
      if (column[i] === 0) continue;
      for (let k = 0; k <= j; k++) products[j * n + k] += column[i] * slopes[k * rows.length + i];
    }
  }
  return (damping) => {
    const damped = products.slice();
    for (let j = 0; j < n; j++) damped[j * n + j] += damping;
    const factor = cholesky(damped, n);
    return factor && solveCholesky(factor, n, pull).map((move, j) => move && move * columns[j]);
  };
}

/** The step as it is, and if it takes much from an unknown, also with each fall taken in the logarithm. */
function trialsOf({ lower, upper }: System, point: Float64Array, step: Float64Array): Float64Array[] {
  const plain = point.map((value, j) => {
    const isWalled = value > 0 ? lower[j] >= 0 : upper[j] <= 0;
    const isTooDeep = isWalled && value !== 0 && step[j] / value < DEEPEST_FALL - 1;
    return clamp(isTooDeep ? DEEPEST_FALL * value : value + step[j], lower[j], upper[j]);
  });
  if (!point.some((value, j) => value !== 0 && step[j] / value < -0.1)) return [plain];
  const geometric = point.map((value, j) => {
    if (value === 0 || step[j] / value >= 0) return plain[j];
    return clamp(value * Math.max(Math.exp(step[j] / value), DEEPEST_FALL), lower[j], upper[j]);
  });
  return [plain, geometric];
}
