/**
 * The augmented Lagrangian of Hestenes, Powell and Rockafellar, through which the local methods other than sqp
 * take constraints. Without any it is the objective itself. A "long step" is one of each variable's `scale`.
 */
import { addScaled, dot, norm, rowOf } from '../../calculus/linear-algebra.js';
import type { Iterate } from './landscape.js';
import type { Condition } from './subproblem.js';

/** Past this the constraints are taken to contradict each other. */
const STRONGEST = 1e10;

/** How far rounding the variables can move output `j`. */
export function roundingOf({ point, jacobian }: Iterate, j: number): number {
  const slopes = rowOf(jacobian, point.length, j);
  return Number.EPSILON * point.reduce((sum, x, d) => sum + Math.abs(x * slopes[d]), 0);
}

export class Lagrangian {
  /** λ, after a leading 1 for the objective: weights for the outputs. */
  readonly multipliers: Float64Array;
  /** ρ, indexed like the outputs. */
  private readonly penalties: Float64Array;
  /** How much each output changes over a long step. */
  private readonly spans: Float64Array;
  private lastInfeasibility = Infinity;
  private relaxationsLeft = 24;

  /** A `strength` of 100 lets the objective pull a point about 1% of a long step past a constraint. */
  constructor(
    readonly equalities: readonly boolean[],
    private readonly scale: Float64Array,
    private strength: number,
  ) {
    this.multipliers = new Float64Array(1 + equalities.length).fill(1, 0, 1);
    this.penalties = this.multipliers.map(() => 1);
    this.spans = this.penalties.slice();
  }

  /** `value` + the terms of the residuals, the first of which is at `offset`. */
  merit(value: number, residuals: Float64Array, offset: number): number {
    if (value === Infinity) return value;
    let sum = 0;
    for (let j = 1; j < this.multipliers.length; j++) {
      const residual = this.effective(j, residuals[offset + j - 1]);
      sum += residual * (this.multipliers[j] + (this.penalties[j] * residual) / 2);
    }
    return Number.isFinite(sum) ? value + sum : Infinity;
  }

  meritOf(outputs: Float64Array): number {
    return this.merit(outputs[0], outputs, 1);
  }

  /** The weights with which the outputs' gradients add up to the merit's; also first-order estimates of λ. */
  weightsAt(outputs: Float64Array): Float64Array {
    return this.multipliers.map((multiplier, j) => {
      if (j === 0) return 1;
      const weight = multiplier + this.penalties[j] * outputs[j];
      return this.equalities[j - 1] ? weight : Math.max(weight, 0);
    });
  }

  /** The rounding error of the merit. */
  noiseAt(here: Iterate): number {
    return this.weightsAt(here.outputs).reduce(
      (sum, weight, j) => (j === 0 || weight === 0 ? sum : sum + Math.abs(weight) * roundingOf(here, j)),
      Number.EPSILON * Math.abs(here.outputs[0]),
    );
  }

  /** The constraints, linearised, and as soft as their penalties make them. */
  conditionsAt({ point, outputs, jacobian }: Iterate): Condition[] {
    return this.equalities.map((equality, k) => ({
      normal: rowOf(jacobian, point.length, k + 1),
      offset: outputs[k + 1] + this.multipliers[k + 1] / this.penalties[k + 1],
      softness: 1 / this.penalties[k + 1],
      equality,
    }));
  }

  /** The Hessian of the penalties that have these multipliers, times `move`. */
  penaltyCurvature({ jacobian }: Iterate, multipliers: Float64Array, move: Float64Array): Float64Array {
    const image = new Float64Array(move.length);
    for (let j = 1; j < multipliers.length; j++) {
      const normal = rowOf(jacobian, move.length, j);
      if (multipliers[j] !== 0) addScaled(image, this.penalties[j] * dot(normal, move), normal);
    }
    return image;
  }

  /** What a change to these multipliers is worth, in units of the objective. */
  gainOf(multipliers: Float64Array): number {
    return multipliers.reduce((sum, next, j) => {
      const change = next - this.multipliers[j];
      return sum + change * (change / this.penalties[j]);
    }, 0);
  }

  /** Sets the penalties from the slopes here, so that the units of the outputs don't matter. */
  rescale(here: Iterate): void {
    const { point, outputs, jacobian } = here;
    const { spans, multipliers } = this;
    let pull = 0;
    for (let j = 0; j < spans.length; j++) {
      const span = norm(rowOf(jacobian, point.length, j).map((slope, d) => slope * this.scale[d]));
      if (j > 0) spans[j] = Math.max(span, Math.abs(outputs[j])) || spans[j];
      pull = Math.max(pull, Math.abs(multipliers[j]) * span);
    }
    // The objective's slope vanishes at a free minimum, but the penalties must not.
    spans[0] = Math.max(pull, this.lastInfeasibility < Infinity ? spans[0] / 10 : 0) || spans[0];
    for (let j = 1; j < spans.length; j++)
      this.penalties[j] = (this.strength * spans[0]) / spans[j] / spans[j];
  }

  /** How far, in long steps, the point is from meeting the constraints and resting on those that have a multiplier. */
  infeasibility(here: Iterate): number {
    let worst = 0;
    for (let j = 1; j < this.spans.length; j++) {
      const excess = Math.abs(this.effective(j, here.outputs[j])) - 4 * roundingOf(here, j);
      worst = Math.max(worst, excess / this.spans[j]);
    }
    return worst;
  }

  /** The outer iteration, at a minimum of the merit. Returns false when there is nothing left to gain. */
  tighten(here: Iterate, multipliers: Float64Array, tolerance: number): boolean {
    const infeasibility = this.infeasibility(here);
    if (infeasibility <= Math.max(tolerance, 1e-14) || this.strength > STRONGEST) return false;
    if (infeasibility > this.lastInfeasibility / 4) this.strength *= 10;
    this.lastInfeasibility = infeasibility;
    this.multipliers.set(multipliers);
    this.rescale(here);
    return true;
  }

  /** For a merit that falls away faster than the penalties rise. Returns false once they are at their limit. */
  stiffen(here: Iterate): boolean {
    this.strength *= 10;
    this.rescale(here);
    return this.strength <= STRONGEST;
  }

  /** For steps that are cut short along curved constraints. It gives way only so often, so that a run ends. */
  relax(here: Iterate): void {
    if (this.strength <= 1 || this.relaxationsLeft-- <= 0) return;
    this.strength /= 10;
    this.rescale(here);
  }

  /** An inequality stops counting where its term of the merit is lowest. */
  private effective(j: number, residual: number): number {
    return this.equalities[j - 1] ? residual : Math.max(residual, -this.multipliers[j] / this.penalties[j]);
  }
}
