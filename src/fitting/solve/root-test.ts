/** Whether a point is a root. Each residual is judged against its own terms, so that units do not matter. */
import { clamp } from '../../problem/space.js';
import { valueOf } from '../../problem/variable.js';
import { areDependent } from './newton.js';
import { between, type System } from '../system.js';

/** Moves of one unknown, as shares of its size. */
const MOVE = { plain: 0.01, narrower: [1e-6, 1e-4, 1e-3], rounding: 1e-13 };
/** A residual is small when it is at most this, and at most this share of what a plain move does to it. */
export const SMALL = 1e-8;
/** Rounding explains a residual only while that is far less than a plain move does: sin(x) at 1e15 is anything. */
const RESOLVED = 1e-6;
/** A residual may be this many of the steps in which it changes. */
const MOST_STEPS = 8;
/** Where in the first search's box to look for a residual that is not zero; the middle is too often special. */
const ANCHORS = [0.53, 0.11, 0.94];
/** Enough to cross the whole range of f64. */
const MOST_HALVINGS = 2200;
/** Terms this many times the residual in the first search's box are far out. */
const FAR = 1e5;

type Size = (j: number) => number;

/** A given `tolerance` is absolute, and the only test. */
export function isRoot(
  system: System,
  point: Float64Array,
  residuals: Float64Array,
  tolerance: number | undefined,
): boolean {
  if (tolerance !== undefined) return residuals.every((residual) => Math.abs(residual) <= tolerance);
  if (!residuals.every(Number.isFinite)) return false;
  const changesBy = (share: number, size: Size): ((i: number) => number) => {
    let known: Float64Array | undefined;
    return (i) => (known ??= changes(system, point, residuals, (j) => share * size(j)))[i];
  };
  const [plain, rounding] = [MOVE.plain, MOVE.rounding].map((share) =>
    changesBy(share, (j) => Math.abs(point[j])),
  );
  // An unknown near zero adds nothing to the terms, but moving it still shows how a residual behaves.
  const nearZero = changesBy(MOVE.plain, (j) => system.sizeAt(point, j));
  const boxed: Size = (j) => Math.abs(point[j]) || 1e-3 * system.problem.space.width[j];
  const [wide, ...narrower] = [MOVE.plain, ...MOVE.narrower].map((share) => changesBy(share, boxed));
  /** Whether a residual rises to both sides, and by more than a step of its rounding. */
  const rises = (i: number): boolean => narrower.some((change) => change(i) > 0 && 3 * change(i) < wide(i));

  const holds = (residual: number, i: number): boolean => {
    const miss = Math.abs(residual);
    // A test that the budget cut short has shown nothing.
    if (miss === 0) return rises(i) || !(hasFaded(system, point, i) || system.isSpent);
    if (miss <= Math.min(SMALL, MOVE.plain * SMALL * plain(i))) return true;
    if (miss <= RESOLVED * plain(i) && miss <= rounding(i)) return true;
    return miss <= SMALL * nearZero(i) && point.some((_, j) => isWithinSteps(system, point, residual, i, j));
  };
  return residuals.every(holds) && !meetAtInfinity(system, point, residuals, (i) => wide(i) / MOVE.plain);
}

function anchorsOf({ problem: { variables, space }, lower, upper }: System): Float64Array[] {
  const spread = ANCHORS.map((share) =>
    lower.map((_, j) => valueOf(variables[j], space.origin[j] + share * space.width[j])),
  );
  return [...spread, lower.map((min, j) => clamp(0, min, upper[j]))];
}

/** Far out, rounding hides what keeps parallel curves apart, as it does the constants of x − y = 1 and x − y = 2. */
function meetAtInfinity(
  system: System,
  point: Float64Array,
  residuals: Float64Array,
  termsOf: Size,
): boolean {
  const { lower, upper } = system;
  if (residuals.length < 2 || lower.every((min, j) => upper[j] - min < Infinity)) return false;
  const usual = anchorsOf(system).map((anchor) => system.residuals(anchor));
  const isFar = residuals.some((_, i) => {
    const size = Math.max(0, ...usual.map((found) => Math.abs(found[i])).filter(Number.isFinite));
    return size > 0 && termsOf(i) > FAR * size;
  });
  return isFar && areDependent(system, point, residuals);
}

/** For each residual, the most that a move of one unknown changes it in both directions. */
function changes(system: System, point: Float64Array, residuals: Float64Array, move: Size): Float64Array {
  const most = new Float64Array(residuals.length);
  for (let j = 0; j < point.length; j++) {
    const sides = [-move(j), move(j)]
      .map((distance) => system.moved(point, j, distance))
      .filter((side) => side[j] !== point[j])
      .map((side) => system.residuals(side));
    residuals.forEach((residual, i) => {
      const found = sides.map((side) => Math.abs(side[i] - residual)).filter(Number.isFinite);
      if (found.length > 0) most[i] = Math.max(most[i], Math.min(...found));
    });
  }
  return most;
}

/**
 * Whether residual `i` follows unknown `j` in steps about as large as itself. It is then the rounding of terms
 * that cancel, as in cos(x + π/2) at 0; x·y − 1e-30 at x = 0 changes in far finer steps.
 */
function isWithinSteps(system: System, point: Float64Array, residual: number, i: number, j: number): boolean {
  const way = system.upper[j] - point[j] > point[j] - system.lower[j] ? 1 : -1;
  const changeAt = (power: number): number =>
    Math.abs(system.residuals(system.moved(point, j, way * 2 ** power))[i] - residual);
  let [still, moving] = [-1075, Math.log2(MOVE.plain * system.sizeAt(point, j))];
  let step = changeAt(moving);
  while (moving - still > 1 && MOST_STEPS * step >= Math.abs(residual)) {
    const middle = (still + moving) / 2;
    const change = changeAt(middle);
    if (change === 0) still = middle;
    else [moving, step] = [middle, change];
  }
  return MOST_STEPS * step >= Math.abs(residual) && step < Infinity;
}

/**
 * Whether residual `i`, which is zero or all but zero beside `point` too, is so only by rounding, as exp(x) is below −746. At the
 * edge of such a stretch it creeps up from nothing, where max(x, 0) or floor(x) would leave zero for good.
 */
function hasFaded(system: System, point: Float64Array, i: number): boolean {
  const missAt = (at: Float64Array): number => Math.abs(system.residuals(at)[i]);
  const anchor = anchorsOf(system).find((at) => missAt(at) > 0 && missAt(at) < Infinity);
  if (!anchor) return false;
  const sizeAt = (at: Float64Array, j: number): number =>
    Math.max(Math.abs(at[j]), 1e-3 * Math.abs(anchor[j]), Number.MIN_VALUE);
  const gap = (a: Float64Array, b: Float64Array): number =>
    a.reduce((most, value, j) => Math.max(most, Math.abs(value - b[j]) / sizeAt(a, j)), 0);
  let [inside, edge]: Float64Array[] = [point, anchor];
  for (let halvings = 0; halvings < MOST_HALVINGS && gap(edge, inside) > MOVE.rounding; halvings++) {
    const middle = between(inside, edge, 0.5);
    if (missAt(middle) === 0) inside = middle;
    else edge = middle;
  }
  const beyond = between(edge, anchor, Math.min(1, MOVE.plain / gap(edge, anchor)));
  const atEdge = missAt(edge);
  if (atEdge < RESOLVED * missAt(anchor)) return atEdge > SMALL * missAt(beyond);
  // Where an unknown is this large, rounding drops a whole term at once, as in x = x + 1.
  return edge.some((value, j) => MOVE.rounding * Math.abs(value) > Math.max(Math.abs(anchor[j]), 1));
}
