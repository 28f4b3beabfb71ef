/**
 * Finite differences that stay within the bounds. A step starts in proportion to its variable, and grows
 * while rounding hides its effect. The "outputs" of a point are its value and then each residual.
 */
import { createBatch, type Steps } from '../problem/batch.js';
import { clamp, type Space } from '../problem/space.js';
import { dot, rowOf } from './linear-algebra.js';

export type Scheme = 'forward' | 'backward' | 'central';

export interface Region extends Pick<Space, 'lower' | 'upper'> {
  /** For each variable, the size that it is taken to have when it is near zero. */
  unit: Float64Array;
  constraints: number;
}

/** First steps, as shares of a variable's size: about the square, cube and fourth roots of the rounding error. */
const ONE_SIDED_STEP = 1.5e-8;
const CENTRAL_STEP = 1e-6;
const HESSIAN_STEP = 1e-4;
const MOST_ROUNDS = 24;
const GENES_PER_BATCH = 2 ** 16;

/** Bounds give a variable its scale; without them the start does. The region owns copies of the bounds. */
export function regionAround(
  { lower, upper }: Pick<Space, 'lower' | 'upper'>,
  start: Float64Array,
  constraints = 0,
): Region {
  const unit = start.map((x, d) => {
    const width = upper[d] - lower[d];
    return Math.min(1, width < Infinity ? width : Math.abs(x) > 1e-100 ? Math.abs(x) : 1);
  });
  return { lower: lower.slice(), upper: upper.slice(), unit, constraints };
}

/** The length against which a change in variable `d`, now at `x`, is small or large. */
export function sizeOf({ lower, upper, unit }: Region, d: number, x: number): number {
  return Math.min(upper[d] - lower[d], Math.max(Math.abs(x), unit[d]));
}

/** `share` of the variable's size, but never so little that x would swallow it. */
export function stepOf(region: Region, d: number, x: number, share: number): number {
  return Math.max(share * sizeOf(region, d, x), 16 * Number.EPSILON * Math.abs(x));
}

function longestStep({ lower, upper }: Region, d: number, x: number): number {
  const width = upper[d] - lower[d];
  return (width < Infinity ? width : Math.max(Math.abs(x), 1)) / 16;
}

/** The outputs, row by row, of `count` copies of `point`, each changed by `move`. */
export function* outputsNear(
  { constraints }: Region,
  point: Float64Array,
  count: number,
  move: (copy: Float64Array, index: number) => void,
): Steps<Float64Array> {
  const n = point.length;
  const outputs = new Float64Array(count * (1 + constraints));
  let batch = createBatch(Math.min(count, Math.ceil(GENES_PER_BATCH / n)), n, constraints);
  for (let done = 0; done < count; done += batch.count) {
    if (count - done < batch.count) batch = createBatch(count - done, n, constraints);
    for (let k = 0; k < batch.count; k++) {
      batch.points.set(point, k * n);
      move(rowOf(batch.points, n, k), done + k);
    }
    yield batch;
    for (let k = 0; k < batch.count; k++) {
      const at = (done + k) * (1 + constraints);
      outputs[at] = batch.violations[k] < Infinity ? batch.values[k] : Infinity;
      if (batch.residuals) outputs.set(rowOf(batch.residuals, constraints, k), at + 1);
    }
  }
  return outputs;
}

export function outputsAt(region: Region, point: Float64Array): Steps<Float64Array> {
  return outputsNear(region, point, 1, () => {});
}

/** Where one variable is sampled: at `near`, and for a parabola at `far` too. */
export interface Stencil {
  d: number;
  step: number;
  lower: number;
  upper: number;
  near: number;
  far: number;
}

export function stencilOf(region: Region, d: number, x: number, share: number): Stencil {
  const step = stepOf(region, d, x, share);
  return { d, step, lower: region.lower[d], upper: region.upper[d], near: x, far: x };
}

/** Samples on both sides, or on the wanted side; where that lacks room, on the side that has more. */
function place(stencil: Stencil, x: number, scheme: Scheme): void {
  const { step } = stencil;
  const lower = Math.max(stencil.lower, -Number.MAX_VALUE);
  const upper = Math.min(stencil.upper, Number.MAX_VALUE);
  const [fitsBelow, fitsAbove] = [x - step >= lower, x + step <= upper];
  if (scheme === 'central' && fitsBelow && fitsAbove) {
    stencil.near = x + step;
    stencil.far = x - step;
    return;
  }
  const goesUp = fitsBelow && fitsAbove ? scheme === 'forward' : upper - x >= x - lower;
  stencil.far = clamp(x + (goesUp ? step : -step) * (scheme === 'central' ? 2 : 1), lower, upper);
  const middle = x + (stencil.far - x) / 2;
  stencil.near = scheme === 'central' && middle !== x ? middle : stencil.far;
}

/** Evaluates the stencils. Each gets the outputs at its two samples, which one-sided schemes make the same. */
export function* sample(
  region: Region,
  point: Float64Array,
  stencils: readonly Stencil[],
  scheme: Scheme,
): Steps<[Float64Array, Float64Array][]> {
  const each = scheme === 'central' ? 2 : 1;
  for (const stencil of stencils) place(stencil, point[stencil.d], scheme);
  const outputs = yield* outputsNear(region, point, each * stencils.length, (copy, k) => {
    const { d, near, far } = stencils[Math.floor(k / each)];
    copy[d] = k % each === 0 ? near : far;
  });
  const row = (k: number): Float64Array => rowOf(outputs, 1 + region.constraints, k);
  return stencils.map((_, k) => [row(each * k), row(each * k + each - 1)]);
}

/** Slope and second derivative at x of the parabola that rises by these amounts at the stencil's samples. */
export function parabola({ near, far }: Stencil, x: number, toNear: number, toFar: number): [number, number] {
  const [a, b] = [near - x, far - x];
  if (a === b) return [a === 0 ? 0 : toNear / a, 0];
  const bend = toNear / a - toFar / b;
  return [toNear / a - bend * (a / (a - b)), (2 * bend) / (a - b)];
}

/** Keeps a stencil off a side where the objective has no value, or failing that draws it in. */
function avoidGap(stencil: Stencil, x: number, nearValue: number, farValue: number): boolean {
  if (nearValue < Infinity && farValue < Infinity) return false;
  const isAbove = (nearValue < Infinity ? stencil.far : stencil.near) > x;
  const hasOtherSide = isAbove ? stencil.lower < x : stencil.upper > x;
  if (!hasOtherSide || (nearValue === farValue && stencil.near > x !== stencil.far > x)) stencil.step /= 64;
  else if (isAbove) stencil.upper = x;
  else stencil.lower = x;
  return true;
}

const bits = new DataView(new ArrayBuffer(8));

/** The value of the lowest bit that is set; Infinity for 0. */
function grainOf(value: number): number {
  if (value === 0) return Infinity;
  bits.setFloat64(0, value);
  const [high, low] = [bits.getInt32(0), bits.getInt32(4)];
  const upperBits = high | 0x100000;
  const lowest = low === 0 ? (upperBits & -upperBits) * 2 ** 32 : (low & -low) >>> 0;
  return lowest * 2 ** (((high >>> 20) & 0x7ff) - 1075);
}

/** The rounding error of two rises. Trailing zero bits betray cancellation or f32 inside the objective. */
function noiseOf(value: number, toNear: number, toFar: number): number {
  const grain = Math.min(grainOf(toNear), grainOf(toFar));
  return Math.max(Number.EPSILON * Math.abs(value), grain < Infinity ? grain : 0, Number.MIN_VALUE);
}

/** The second difference that a stencil saw, in units of the output. */
function bendOf({ near }: Stencil, x: number, curvature: number): number {
  return Math.abs(curvature * (near - x) * (near - x));
}

/**
 * Writes one row of derivatives for each output; the first row is the gradient. Returns how many times
 * the rounding error the clearest first step changed the value by.
 */
export function* differenceJacobian(
  region: Region,
  point: Float64Array,
  outputs: Float64Array,
  scheme: Scheme,
  into: Float64Array,
): Steps<number> {
  const n = point.length;
  const [share, clearRise] = scheme === 'central' ? [CENTRAL_STEP, 1e7] : [ONE_SIDED_STEP, 64];
  const settled = new Uint8Array(into.fill(0).length);
  let open = Array.from(point, (x, d) => stencilOf(region, d, x, share)).filter((s) => s.lower < s.upper);
  let clearest = 0;
  for (let round = 0; round < MOST_ROUNDS && open.length > 0; round++) {
    const samples = yield* sample(region, point, open, scheme);
    const valueMoves = samples.some(([near]) => near[0] !== outputs[0]);
    open = open.filter((stencil, k) => {
      const { d } = stencil;
      const [near, far] = samples[k];
      if (avoidGap(stencil, point[d], near[0], far[0])) return true;
      let growth = 24;
      let anySettled = false;
      for (let j = 0, at = d; j < outputs.length; j++, at += n) {
        if (!settled[at]) {
          const [toNear, toFar] = [near[j] - outputs[j], far[j] - outputs[j]];
          const [slope, curvature] = parabola(stencil, point[d], toNear, toFar);
          const noise = noiseOf(outputs[j], toNear, toFar);
          const rise = Math.max(Math.abs(toNear), Math.abs(toFar)) / noise;
          const bend = bendOf(stencil, point[d], curvature) / noise;
          // From nothing to plenty on one side: the longer step has left a plateau.
          const leftPlateau = round > 0 && into[at] === 0 && rise > 1e7 && (toNear === 0 || toFar === 0);
          if (Number.isFinite(slope) && !leftPlateau) into[at] = slope;
          settled[at] = Number(rise >= clearRise || bend >= 64);
          if (j === 0) growth = clamp(Math.min((2 * clearRise) / rise, 12 / Math.sqrt(bend)), 2, growth);
          if (j === 0 && round === 0) clearest = Math.max(clearest, rise);
        }
        anySettled ||= settled[at] === 1;
      }
      const onlyInConstraints = anySettled && valueMoves && into[d] === 0;
      const longest = longestStep(region, d, point[d]);
      if (settled[d] || onlyInConstraints || stencil.step >= longest) return false;
      stencil.step = Math.min(stencil.step * growth, longest);
      return true;
    });
  }
  return clearest;
}

/** Writes the Hessian of the outputs' weighted sum, from about n² + n evaluations. */
export function* differenceHessian(
  region: Region,
  point: Float64Array,
  outputs: Float64Array,
  weights: Float64Array,
  into: Float64Array,
): Steps<void> {
  const n = point.length;
  const centre = dot(weights, outputs);
  const rises = new Map<Stencil, [number, number]>();
  into.fill(0);
  let open = Array.from(point, (x, d) => stencilOf(region, d, x, HESSIAN_STEP)).filter(
    (s) => s.lower < s.upper,
  );
  for (let round = 0; round < MOST_ROUNDS && open.length > 0; round++) {
    const samples = yield* sample(region, point, open, 'central');
    open = open.filter((stencil, k) => {
      const { d } = stencil;
      rises.delete(stencil);
      if (avoidGap(stencil, point[d], samples[k][0][0], samples[k][1][0])) return true;
      const [toNear, toFar] = samples[k].map((row) => dot(weights, row) - centre);
      rises.set(stencil, [toNear, toFar]);
      const [, curvature] = parabola(stencil, point[d], toNear, toFar);
      into[d * n + d] = curvature;
      const bend = bendOf(stencil, point[d], curvature) / noiseOf(centre, toNear, toFar);
      const longest = longestStep(region, d, point[d]);
      if (bend >= 1e4 || stencil.step >= longest) return false;
      stencil.step = Math.min(stencil.step * Math.min(200 / Math.sqrt(bend), 24), longest);
      return true;
    });
  }

  // Each mixed derivative is the mean of two opposite corners, whose first-order errors cancel.
  const axes = [...rises];
  for (const [i, [first, firstRises]] of axes.entries()) {
    const corners = yield* outputsNear(region, point, 2 * i, (copy, k) => {
      for (const stencil of [first, axes[k >> 1][0]]) copy[stencil.d] = k % 2 ? stencil.far : stencil.near;
    });
    axes.slice(0, i).forEach(([second, secondRises], j) => {
      const estimates = (['near', 'far'] as const)
        .map((side, k) => {
          const rise = dot(weights, rowOf(corners, outputs.length, 2 * j + k)) - centre;
          const twist = rise - firstRises[k] - secondRises[k];
          return twist / (first[side] - point[first.d]) / (second[side] - point[second.d]);
        })
        .filter(Number.isFinite);
      const mean = estimates.reduce((sum, estimate) => sum + estimate / estimates.length, 0);
      into[first.d * n + second.d] = into[second.d * n + first.d] = mean;
    });
  }
}
