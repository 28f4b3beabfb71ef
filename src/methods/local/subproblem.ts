/**
 * The step that minimises a quadratic model within the bounds and linearised constraints. It solves the
 * dual by Lawson and Hanson's active-set rule, and so needs only products with the inverse Hessian.
 */
import type { Region } from '../../calculus/differences.js';
import { addScaled, cholesky, dot, solveCholesky, times } from '../../calculus/linear-algebra.js';

/** offset + normal·step is wanted at most 0, or at 0. An excess e costs e²/(2·softness). */
export interface Condition {
  normal: Float64Array;
  offset: number;
  softness: number;
  equality: boolean;
}

export interface Subproblem {
  point: Float64Array;
  gradient: Float64Array;
  conditions: readonly Condition[];
  /** The inverse Hessian times a vector, in a new array. */
  solve(vector: Float64Array): Float64Array;
}

export interface Plan {
  direction: Float64Array;
  /** The Hessian times the direction. */
  force: Float64Array;
  /** One for each condition, after a leading 1. */
  multipliers: Float64Array;
  meetsBound: boolean;
}

interface Row extends Condition {
  multiplier: number;
  image?: Float64Array;
  /** For a bound, its variable. */
  axis?: number;
}

/** Each bound in the model costs a product and a row to factor. The line search projects onto any others. */
const MOST_BOUNDS = { alone: 32, withConditions: 256 };
const MOST_ROUNDS = 32;

function along({ normal, axis }: Row, vector: Float64Array): number {
  return axis === undefined ? dot(normal, vector) : normal[axis] * vector[axis];
}

function excessOf(row: Row, direction: Float64Array): number {
  return row.offset + along(row, direction) - row.softness * row.multiplier;
}

export function solveSubproblem(subproblem: Subproblem, region: Region): Plan {
  const force = times(-1, subproblem.gradient);
  const direction = subproblem.solve(force);
  const rows: Row[] = subproblem.conditions.map((condition) => ({ ...condition, multiplier: 0 }));
  const room = rows.length > 0 ? MOST_BOUNDS.withConditions : MOST_BOUNDS.alone;
  let active: Row[] = [];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const present = new Set(active);
    const bounded = new Set(active.flatMap(({ axis }) => axis ?? []));
    const broken = rows.filter((row) => !present.has(row) && (row.equality || excessOf(row, direction) > 0));
    // Bounds wait for the conditions, which usually turn the direction a long way.
    if (round > 0 || broken.length === 0)
      broken.push(...crossedBounds(subproblem.point, direction, region, bounded, room));
    const added = broken.filter(
      (row) => along(row, (row.image ??= subproblem.solve(row.normal))) + row.softness > 0,
    );
    if (added.length === 0 && (round > 0 || broken.length === 0)) break;
    active = balance([...active, ...added], direction);
  }
  // Once more, to take out what the first solution lost to cancellation.
  active = balance(active, direction);

  for (const { normal, multiplier, axis, offset } of active) {
    addScaled(force, -multiplier, normal);
    if (axis !== undefined) direction[axis] = -offset * normal[axis];
  }
  const multipliers = Float64Array.from([1, ...rows.map((row) => row.multiplier)]);
  return { direction, force, multipliers, meetsBound: active.some(({ axis }) => axis !== undefined) };
}

/** Rows for the bounds that the direction crosses soonest. */
function crossedBounds(
  point: Float64Array,
  direction: Float64Array,
  { lower, upper }: Region,
  taken: ReadonlySet<number>,
  room: number,
): Row[] {
  const gap = (d: number): number => (direction[d] > 0 ? upper[d] - point[d] : point[d] - lower[d]);
  const crossed: number[] = [];
  for (let d = 0; d < point.length; d++) {
    const crosses = direction[d] > upper[d] - point[d] || direction[d] < lower[d] - point[d];
    if (crosses && !taken.has(d)) crossed.push(d);
  }
  crossed.sort((a, b) => gap(a) / Math.abs(direction[a]) - gap(b) / Math.abs(direction[b]));
  return crossed.slice(0, room - taken.size).map((axis) => {
    const normal = new Float64Array(point.length);
    normal[axis] = Math.sign(direction[axis]);
    return { normal, axis, offset: -gap(axis), softness: 0, equality: false, multiplier: 0 };
  });
}

/** Moves multipliers and direction until the rows hold, letting go of any that would have to pull. */
function balance(rows: Row[], direction: Float64Array): Row[] {
  while (rows.length > 0) {
    const count = rows.length;
    const products = new Float64Array(count * count);
    rows.forEach((row, i) => {
      for (let k = 0; k <= i; k++) products[i * count + k] = along(row, rows[k].image!);
      // The small addition lets rows depend on each other, as they do at a degenerate vertex.
      products[i * count + i] = products[i * count + i] * (1 + 1e-12) + row.softness;
    });
    const factor = cholesky(products, count);
    if (!factor) break;
    const changes = solveCholesky(
      factor,
      count,
      rows.map((row) => excessOf(row, direction)),
    );
    const limits = rows.map((row, i) =>
      row.equality || changes[i] >= 0 ? Infinity : -row.multiplier / changes[i],
    );
    const share = limits.reduce((a, b) => Math.min(a, b), 1);
    rows.forEach((row, i) => {
      row.multiplier = limits[i] <= share ? 0 : row.multiplier + share * changes[i];
      addScaled(direction, -share * changes[i], row.image!);
    });
    if (!(share < 1)) break;
    rows = rows.filter((_, i) => limits[i] > share);
  }
  return rows;
}
