/** The constraints and bounds round a point as rows of a quadratic program, in which no unit is left. */
import { norm, rowOf } from '../../calculus/linear-algebra.js';
import { clamp, WIDEST } from '../../problem/space.js';
import { roundingOf } from '../local/lagrangian.js';
import type { Iterate, Landscape } from '../local/landscape.js';
import type { Row } from './quadratic-program.js';

/** As a multiple of a variable's size. */
const LONGEST_STEP = 100;

/** The range in which each constraint's residual is wanted. */
export interface Limits {
  low: Float64Array;
  high: Float64Array;
}

/** How far constraint `j` is outside its limits, given a point's outputs. */
export function violationOf({ low, high }: Limits, outputs: Float64Array, j: number): number {
  return Math.max(outputs[j + 1] - high[j], low[j] - outputs[j + 1], 0);
}

/** A step is in multiples of `scale`. Constraint j's row has the id j, and the bounds' rows follow. */
export class Linearisation {
  /** The constraints that have a slope, then the bounds. */
  readonly rows: Row[] = [];
  /** For each constraint, how much its residual changes over a step of length 1. */
  readonly spans: Float64Array;
  /** For each constraint, its residual's rounding error. */
  readonly roundings: Float64Array;

  constructor(
    private readonly landscape: Landscape,
    readonly here: Iterate,
    readonly scale: Float64Array,
    readonly limits: Limits,
  ) {
    const { point, outputs, jacobian } = here;
    const { lower, upper } = landscape.region;
    this.spans = limits.low.slice();
    this.roundings = limits.low.map((_, j) => roundingOf(here, j + 1));
    for (let j = 0; j < this.spans.length; j++) {
      const normal = rowOf(jacobian, point.length, j + 1).map((slope, d) => slope * scale[d]);
      const span = (this.spans[j] = norm(normal));
      if (!(span > 0)) continue;
      const axes: number[] = [];
      for (let d = 0; d < normal.length; d++) if (normal[d] !== 0) axes.push(d);
      this.rows.push({
        id: j,
        axes,
        slopes: axes.map((d) => normal[d] / span),
        low: (limits.low[j] - outputs[j + 1]) / span,
        high: (limits.high[j] - outputs[j + 1]) / span,
        rounding: this.roundings[j] / span,
      });
    }
    point.forEach((x, d) => {
      const [low, high] = [(lower[d] - x) / scale[d], (upper[d] - x) / scale[d]];
      this.rows.push({ id: this.spans.length + d, axes: [d], slopes: [1], low, high, rounding: 0 });
    });
  }

  isBound({ id }: Row): boolean {
    return id >= this.spans.length;
  }

  /** Whether a constraint is broken that has no slope by which to mend it. */
  get isStuck(): boolean {
    return this.spans.some((span, j) => !(span > 0) && violationOf(this.limits, this.here.outputs, j) > 0);
  }

  /** Where a step leads. One that ends at a bound but for rounding ends exactly on it. */
  pointAfter(step: Float64Array): Float64Array {
    const { lower, upper } = this.landscape.region;
    return this.here.point.map((x, d) => {
      const move = step[d] * this.scale[d];
      const bound = move > 0 ? upper[d] : lower[d];
      const isOnBound = Math.abs(x + move - bound) <= 4 * Number.EPSILON * Math.abs(move);
      return isOnBound ? bound : clamp(x + move, lower[d], upper[d]);
    });
  }

  /** The most of a step that takes no variable absurdly far. Between bounds it can't go far. */
  safeShare(step: Float64Array): number {
    const { lower, upper } = this.landscape.region;
    const open = step.map((entry, d) => (upper[d] - lower[d] < WIDEST ? 0 : entry));
    return Math.min(1, LONGEST_STEP / this.relativeLength(open));
  }

  /** The largest part of a step, as a share of its variable's size. */
  relativeLength(step: Float64Array): number {
    const move = step.map((entry, d) => entry * this.scale[d]);
    return this.landscape.relativeLength(this.here.point, move);
  }
}
