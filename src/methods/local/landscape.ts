/** The problem as a local method sees it: a start, a scale for each variable, and derivatives from any source. */
import {
  differenceHessian,
  differenceJacobian,
  outputsAt,
  type Region,
  regionAround,
  type Scheme,
  sizeOf,
  stepOf,
} from '../../calculus/differences.js';
import { addScaled, allFinite, rowOf } from '../../calculus/linear-algebra.js';
import { centreOf, clamp, type Space, WIDEST } from '../../problem/space.js';
import { subkey, uniform } from '../../random.js';
import type { SequentialSetup } from '../method.js';
import { type Batch, createBatch, type Derivatives, type Steps } from '../../problem/batch.js';
import { ExactJacobian } from './jacobian.js';
import { type DerivativeSource, exactKindOf } from './settings.js';

/** A point with its value and residuals. */
export interface Visit {
  point: Float64Array;
  outputs: Float64Array;
  /** By the driver's test, where that is known. */
  isFeasible?: boolean;
}

export interface Iterate extends Visit {
  /** A row for each output. */
  jacobian: Float64Array;
}

/** Variables whose sizes differ by less than this are not rescaled, so that the methods are the textbook's. */
const SIMILAR_SIZES = 100;
/** Forward differences serve while they have about this many units in the last place to go by. */
const CLEAR_DIFFERENCE = 1e4;
const RUNAWAY_VALUE = -1e300;

/** The gradient of the outputs' weighted sum. It may be the Jacobian itself, so copy it to change it. */
export function gradientOf({ point, jacobian }: Iterate, weights: Float64Array): Float64Array {
  if (weights.length === 1 && weights[0] === 1) return jacobian;
  const gradient = new Float64Array(point.length);
  weights.forEach(
    (weight, j) => weight !== 0 && addScaled(gradient, weight, rowOf(jacobian, point.length, j)),
  );
  return gradient;
}

export function startOf({ starts, space }: SequentialSetup<unknown>): Float64Array {
  return (starts[0] ?? centreOf(space)).map((x, d) => clamp(x, space.lower[d], space.upper[d]));
}

/** Looks round a start that has no value, near and far by turns, for a point that has one. */
export function* findFooting(setup: SequentialSetup<unknown>, region: Region, start: Visit): Steps<Visit> {
  const { lower, upper, width } = setup.space;
  let visit = start;
  for (let attempt = 0; attempt < 1000 && visit.outputs[0] === Infinity; attempt++) {
    const key = subkey(setup.key, attempt);
    const point = start.point.map((x, d) => {
      const isBounded = upper[d] - lower[d] < Infinity;
      const span = Math.min(width[d], WIDEST) * (isBounded ? 1 : 1.01 ** attempt);
      const reach = attempt % 2 ? span : span / 2 ** (12 - ((attempt / 2) % 12));
      const [low, high] = [Math.max(lower[d], x - reach), Math.min(upper[d], x + reach)];
      // Now and then all variables move one way: in many dimensions chance would never make them all positive.
      const share = attempt % 3 === 1 ? (uniform(key, d) + ((attempt >> 2) & 1)) / 2 : uniform(key, d);
      return clamp(low + share * (high - low), lower[d], upper[d]);
    });
    visit = { point, outputs: yield* outputsAt(region, point) };
  }
  return visit;
}

/** Whether a search is on its way to infinity, of which it then warns. */
export function hasRunAway(
  { space, report }: SequentialSetup<unknown>,
  point: Float64Array,
  value: number,
): boolean {
  const { lower, upper, width } = space;
  let isGone = false;
  for (let d = 0; d < point.length && !isGone; d++)
    isGone =
      upper[d] - lower[d] === Infinity && (Math.abs(point[d]) > 1e50 * width[d] || value < RUNAWAY_VALUE);
  if (isGone)
    report.warnings.push('The objective seems to improve without limit. Give the variables bounds.');
  return isGone;
}

function scaleOf({ lower, upper }: Space, start: Float64Array, region: Region): Float64Array {
  const sizes = start.map((x, d) =>
    upper[d] - lower[d] < WIDEST ? upper[d] - lower[d] : sizeOf(region, d, x),
  );
  const [least, most] = [sizes.reduce((a, b) => Math.min(a, b)), sizes.reduce((a, b) => Math.max(a, b))];
  return most <= SIMILAR_SIZES * least ? sizes.fill(Math.sqrt(least) * Math.sqrt(most)) : sizes;
}

export class Landscape {
  readonly region: Region;
  /** For each variable, the length of a long step: its range, or its size if it has none. */
  readonly scale: Float64Array;
  private readonly exact: Derivatives | undefined;
  private readonly exactJacobian: ExactJacobian | undefined;
  private readonly batch: Batch;
  private scheme: Scheme;

  constructor(
    setup: SequentialSetup<unknown>,
    start: Float64Array,
    private readonly source: DerivativeSource,
  ) {
    this.region = regionAround(setup.space, start, setup.equalities.length);
    this.scale = scaleOf(setup.space, start, this.region);
    this.exact = exactKindOf(source) && setup.derivatives;
    this.exactJacobian = this.exact && new ExactJacobian(this.exact, 1 + setup.equalities.length);
    this.batch = createBatch(1, start.length, setup.equalities.length);
    this.scheme = source === 'backward' || source === 'central' ? source : 'forward';
    if (exactKindOf(source) && source !== 'auto' && !this.exact) {
      setup.report.warnings.push(
        `derivatives: "${source}" needs an objective that compiles and no penalty, so finite differences were used.`,
      );
    }
  }

  get isExact(): boolean {
    return this.exact !== undefined;
  }

  /** About the relative error of a row of the Jacobian. Beside a user's gradient, the other rows are differences. */
  get slopeError(): number {
    return this.exact?.hessian ? 1e-13 : this.exact || this.scheme === 'central' ? 1e-8 : 1e-6;
  }

  *visit(point: Float64Array): Steps<Visit> {
    const { batch } = this;
    const outputs = new Float64Array(1 + this.region.constraints);
    if (!allFinite(point)) return { point, outputs: outputs.fill(Infinity), isFeasible: false };
    batch.points.set(point);
    yield batch;
    outputs[0] = batch.violations[0] < Infinity ? batch.values[0] : Infinity;
    if (batch.residuals) outputs.set(batch.residuals, 1);
    return { point, outputs, isFeasible: batch.violations[0] === 0 };
  }

  /** The largest part of a move from `point`, as a share of its variable's size. */
  relativeLength(point: Float64Array, move: Float64Array): number {
    let length = 0;
    for (let d = 0; d < point.length; d++) {
      if (move[d] !== 0) length = Math.max(length, Math.abs(move[d]) / sizeOf(this.region, d, point[d]));
    }
    return length;
  }

  *differentiate({ point, outputs, isFeasible }: Visit): Steps<Iterate> {
    const exact = this.exactJacobian?.at(point);
    // A root at zero has no finite derivative, but its differences still point the way.
    if (exact && allFinite(exact)) return { point, outputs, isFeasible, jacobian: exact };
    const jacobian = new Float64Array(outputs.length * point.length);
    const clarity = yield* differenceJacobian(this.region, point, outputs, this.scheme, jacobian);
    if (clarity > 0 && clarity < CLEAR_DIFFERENCE && this.sharpen()) {
      yield* differenceJacobian(this.region, point, outputs, this.scheme, jacobian);
    }
    return { point, outputs, isFeasible, jacobian };
  }

  /** Changes from forward to central differences, if that is left to the method. */
  sharpen(): boolean {
    if (this.exact || this.scheme === 'central' || !exactKindOf(this.source)) return false;
    this.scheme = 'central';
    return true;
  }

  /** Takes variables that have ended far below their supposed size to be that small by nature. */
  magnify(point: Float64Array): boolean {
    const { unit } = this.region;
    const small = [...point.keys()].filter((d) => Math.abs(point[d]) < 1e-3 * unit[d] && unit[d] > 1e-30);
    for (const d of small) unit[d] = Math.max(Math.abs(point[d]), 1e-9 * unit[d]);
    return small.length > 0;
  }

  /** The Hessian of the outputs' weighted sum. */
  *hessian(here: Iterate, weights: Float64Array): Steps<Float64Array> {
    const n = here.point.length;
    const hessian = new Float64Array(n * n);
    if (this.exact?.hessian) this.exact.hessian(here.point, weights, hessian);
    else if (this.exact) this.differenceGradients(this.exact, here, weights, hessian);
    if (!this.exact || !hessian.every(Number.isFinite)) {
      yield* differenceHessian(this.region, here.point, here.outputs, weights, hessian);
    }
    return hessian;
  }

  private differenceGradients(
    exact: Derivatives,
    here: Iterate,
    weights: Float64Array,
    into: Float64Array,
  ): void {
    const { lower, upper } = this.region;
    const centre = gradientOf(here, weights);
    const [point, gradient, n] = [here.point.slice(), centre.slice(), centre.length];
    here.point.forEach((x, d) => {
      const step = stepOf(this.region, d, x, 1e-7);
      point[d] = clamp(upper[d] - x > x - lower[d] ? x + step : x - step, lower[d], upper[d]);
      exact.gradient(point, weights, gradient);
      for (let i = 0; i < n; i++) {
        const half = (gradient[i] - centre[i]) / (point[d] - x) / 2;
        into[d * n + i] += half;
        into[i * n + d] += half;
      }
      point[d] = x;
    });
  }
}
