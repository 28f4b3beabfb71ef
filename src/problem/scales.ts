/**
 * How large each constraint's terms are, so that its units do not matter. Sizes come from calls of the
 * constraint alone, and so are the same for a formula, a linear form and a function that does not compile.
 */
import { subkey, uniform } from '../random.js';
import type { Functions } from './functions.js';
import type { Problem } from './problem.js';
import { clamp } from './space.js';

export interface ConstraintScale {
  /** The size of its residual at an ordinary point within the bounds. */
  spread: number;
  /** The factor on its violation in a score. */
  weight: number;
  /** For an equality: a residual within `least` always holds, and one beyond `most` never does. */
  tolerance: { least: number; usual: number; most: number };
}

/** A constraint's residual at a row of genes; NaN where it has none. */
export type Residual = (genes: Float64Array) => number;

const TOLERANCE = { absolute: 1e-8, relative: 1e-8, rounding: 1e-14 };
/** How far from their usual size an equality's terms are followed. Those of x − y = 0 vanish at the origin. */
const SIZE_RANGE = 1e4;
/** Violations keep the user's units while all sizes are within these, and within `ratio` of each other. */
const ORDINARY = { least: 1e-6, most: 1e9, ratio: 1e3 };
const RANDOM_SAMPLES = 8;
const CROSSINGS = 2;
/** The first halvings find a zero of ordinary size; the rest halve its exponent. */
const HALVINGS = { plain: 4, most: 16 };
const NUDGE = 1e-6;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** The default tolerance for terms of this size: relative for small ones, and never less than their rounding. */
export function toleranceFor(size: number): number {
  return clamp(TOLERANCE.absolute, TOLERANCE.rounding * size, TOLERANCE.relative * size);
}

/** For a problem whose constraints have not been called: the user's units, and an absolute tolerance. */
export function unitScale({ equalityTolerance = TOLERANCE.absolute }: Problem): ConstraintScale {
  const tolerance = { least: equalityTolerance, usual: equalityTolerance, most: equalityTolerance };
  return { spread: 1, weight: 1, tolerance };
}

/** What a constraint throws is left for the search to meet, since the search may never come to this point. */
export function residualOf(problem: Problem, functions: Functions, j: number, run: number): Residual {
  const { sign, offset } = problem.constraints[j];
  return (genes) => {
    try {
      const left = functions.constraints[j](genes, 0, run);
      if (left instanceof Promise) left.catch(() => {});
      return typeof left === 'number' ? sign * (left - offset) : NaN;
    } catch {
      return NaN;
    }
  };
}

const measured = new WeakMap<Problem, ConstraintScale[]>();

/** Measured once for a problem, on the data of its first run. */
export function scalesOf(problem: Problem, functions: Functions): readonly ConstraintScale[] {
  if (!measured.has(problem)) measured.set(problem, measure(problem, functions));
  return measured.get(problem)!;
}

function measure(problem: Problem, functions: Functions): ConstraintScale[] {
  const points = problem.constraints.length > 0 ? samplePoints(problem) : [];
  const scales = problem.constraints.map(({ equality }, j) => {
    const residual = residualOf(problem, functions, j, 0);
    const residuals = points.map(residual);
    const sizes = residuals.map(Math.abs).filter((size) => size > 0 && size < Infinity);
    const spread = sizes.sort((a, b) => a - b)[sizes.length >> 1];
    const scale = { ...unitScale(problem), spread: spread ?? 1 };
    if (!equality || problem.equalityTolerance !== undefined || spread === undefined) return scale;
    const atZeros = sizesAtZeros(problem, residual, points, residuals);
    const usual = Math.min(spread, ...atZeros);
    scale.tolerance = {
      // Where the terms vanish with the residual, as in x = 0, only the bounds can give a size.
      least: toleranceFor(atZeros.length > 0 ? usual / SIZE_RANGE : usual),
      usual: toleranceFor(usual),
      most: toleranceFor(sizes.at(-1)! * SIZE_RANGE),
    };
    return scale;
  });
  const least = scales.reduce((size, { spread }) => Math.min(size, spread), Infinity);
  const most = scales.reduce((size, { spread }) => Math.max(size, spread), 0);
  if (least >= ORDINARY.least && most <= Math.min(ORDINARY.most, ORDINARY.ratio * least)) return scales;
  // A power of two scales without rounding.
  const weightOf = (spread: number): number => 2 ** clamp(-Math.round(Math.log2(spread)), -1000, 1000);
  return scales.map((scale) => ({ ...scale, weight: weightOf(scale.spread) }));
}

/** Random points, then those at which a sign is likeliest to differ: nearest to zero, and two corners. */
function samplePoints({ space }: Problem): Float64Array[] {
  const { origin, width, lower, upper, kinds } = space;
  const at = (share: (d: number) => number): Float64Array =>
    origin.map((start, d) => clamp(start + share(d) * width[d], lower[d], upper[d]));
  const random = Array.from({ length: RANDOM_SAMPLES }, (_, i) => at((d) => uniform(subkey(0, i), d)));
  if (kinds[0] === 'permutation')
    return random.map((keys) => keys.map((_, d) => d).sort((a, b) => keys[a] - keys[b]));
  return [...random, origin.map((_, d) => clamp(0, lower[d], upper[d])), at(() => 0), at(() => 1)];
}

/** The sizes of the terms at a few points where the equality nearly holds. */
function sizesAtZeros(
  problem: Problem,
  residual: Residual,
  points: Float64Array[],
  residuals: number[],
): number[] {
  if (!problem.space.kinds.includes('real')) return [];
  const [below, above] = [-1, 1].map((sign) => points.filter((_, i) => sign * residuals[i] > 0));
  if (below.length === 0 || above.length === 0) return [];
  return Array.from({ length: CROSSINGS }, (_, i) => {
    const zero = zeroBetween(residual, below[i % below.length], above[i % above.length]);
    return sizeOfTerms(problem, residual, zero, residual(zero));
  }).filter((size) => size > 0);
}

/** Finds one gene whose change turns the sign, and then roughly where it does, however near to 0 that is. */
function zeroBetween(residual: Residual, below: Float64Array, above: Float64Array): Float64Array {
  const point = below.slice();
  const mixed = (count: number): Float64Array => {
    point.set(below);
    point.set(above.subarray(0, count));
    return point;
  };
  let [d, end] = [0, point.length];
  while (end - d > 1) {
    const middle = (d + end) >> 1;
    if (residual(mixed(middle)) > 0) end = middle;
    else d = middle;
  }
  mixed(d);
  let [from, to] = [below[d], above[d]];
  for (let i = 0; i < HALVINGS.most; i++) {
    const [small, large] = [Math.abs(from), Math.abs(to)].sort((a, b) => a - b);
    if (Math.sign(from) * Math.sign(to) < 0 || (i === 0 && small === 0)) point[d] = 0;
    else if (i < HALVINGS.plain) point[d] = from / 2 + to / 2;
    else if (large < 2 * small) break;
    else point[d] = Math.sign(from + to) * Math.sqrt(small || Number.MIN_VALUE) * Math.sqrt(large);
    const value = residual(point);
    if (value === 0) break;
    if (value > 0) to = point[d];
    else from = point[d];
  }
  return point;
}

/**
 * About Σ |x·∂residual/∂x| over the real variables, which for a sum of powers is the size of its terms; 0 if
 * that can't be told. All variables move at once, by unequal shares so that their effects don't cancel.
 */
export function sizeOfTerms(
  { variables, space }: Problem,
  residual: Residual,
  genes: Float64Array,
  value: number,
): number {
  const { lower, upper } = space;
  const moved = genes.slice();
  let size = 0;
  for (const turn of [1, -1]) {
    for (let d = 0, sign = 1; d < genes.length; d++, sign *= turn) {
      if (variables[d].kind !== 'real') continue;
      const share = sign * NUDGE * (0.5 + (((d + 1) * GOLDEN_RATIO) % 1));
      const step = variables[d].log ? share : share * genes[d];
      const fits = genes[d] + step >= lower[d] && genes[d] + step <= upper[d];
      moved[d] = clamp(fits ? genes[d] + step : genes[d] - step, lower[d], upper[d]);
    }
    const change = Math.abs(residual(moved) - value) / NUDGE;
    if (change > size && change < Infinity) size = change;
  }
  return size;
}
