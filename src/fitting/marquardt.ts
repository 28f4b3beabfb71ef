/**
 * Levenberg-Marquardt within bounds, with Moré's scaling (1978) and Nielsen's rule for the damping (1999). When
 * the linear unknowns are solved for at every trial and left undamped, it is Kaufman's variable projection (1975).
 * A descent allocates nothing, since thousands may follow each other.
 */
import { type Box, Triangle } from './triangle.js';

export interface LeastSquares extends Box {
  size: number;
  /** The sum of squared residuals. */
  loss(point: Float64Array): number;
  /** Takes the rows of [J r] into an empty triangle; a step d would leave the residuals r − J·d. */
  factor(point: Float64Array, into: Triangle): void;
  /** How many unknowns, the first, `project` can solve for. */
  linear: number;
  /** Sets the linear unknowns to their best values, and returns the loss. */
  project(point: Float64Array): number;
}

export interface DescentRules {
  projects: boolean;
  /** The share of the loss below which a gain is not worth another step. */
  tolerance: number;
  firstDamping: number;
  maxSteps: number;
}

/** Relative to its column, the damping that keeps linear unknowns finite where they can't be told apart. */
export const RIDGE = 1e-9;
/** A gain below this share of the loss is lost in rounding. */
const ROUNDING = 1e-15;
/** One small gain may be the damping's doing; this many in a row are not. */
const SMALL_GAINS = 4;

export class Descent {
  readonly point: Float64Array;
  loss = Infinity;
  /** Whether it ended for want of steps, and not at a minimum. */
  ranOut = false;
  private readonly triangle: Triangle;
  private readonly trial: Float64Array;
  private readonly scales: Float64Array;
  private readonly weights: Float64Array;
  private rules!: DescentRules;
  private damping = 0;
  private steps = 0;
  private smallGains = 0;

  constructor(private readonly problem: LeastSquares) {
    this.triangle = new Triangle(problem.size);
    this.point = new Float64Array(problem.size);
    this.trial = this.point.slice();
    this.scales = this.point.slice();
    this.weights = this.point.slice();
  }

  begin(start: Float64Array, rules: DescentRules): void {
    this.point.set(start);
    this.scales.fill(0);
    this.rules = rules;
    this.damping = rules.firstDamping;
    this.steps = this.smallGains = 0;
    this.ranOut = false;
    this.loss = this.assess(this.point);
  }

  /** Moves to a better point if it can, and returns whether to go on. */
  step(): boolean {
    const { problem, triangle, point, trial, scales, weights, rules, loss } = this;
    if (loss === 0 || loss === Infinity) return false;
    this.ranOut = this.steps++ >= rules.maxSteps;
    if (this.ranOut) return false;
    triangle.entries.fill(0);
    problem.factor(point, triangle);
    if (!(triangle.removable > rules.tolerance * loss)) return false;
    const solved = rules.projects ? problem.linear : 0;
    for (let j = 0; j < problem.size; j++) {
      const floor = RIDGE * triangle.length(j);
      // A scale that fell at once would let a parameter run off to where it has no effect.
      scales[j] = j < solved ? floor : Math.max(triangle.length(j, solved), scales[j] / 2, floor);
    }

    for (let growth = 2; this.damping < 1e40; this.damping *= growth, growth *= 2) {
      const root = Math.sqrt(this.damping);
      for (let j = 0; j < problem.size; j++) weights[j] = j < solved ? scales[j] : root * scales[j];
      triangle.step(point, trial, weights, problem, true);
      const expected = triangle.gain(point, trial);
      // A step that bounds have bent may promise a loss, where a shorter one would not.
      if (expected < -ROUNDING * loss) continue;
      if (!(expected > ROUNDING * loss)) return false;
      const reached = this.assess(trial);
      if (!(reached < loss)) continue;
      point.set(trial);
      this.loss = reached;
      const agreement = 2 * ((loss - reached) / expected) - 1;
      this.damping = Math.max(1e-30, this.damping * Math.max(0.1, 1 - agreement * agreement * agreement));
      this.smallGains = loss - reached <= rules.tolerance * loss ? this.smallGains + 1 : 0;
      return this.smallGains < SMALL_GAINS;
    }
    return false;
  }

  private assess(point: Float64Array): number {
    const { problem } = this;
    const loss = this.rules.projects && problem.linear > 0 ? problem.project(point) : problem.loss(point);
    return loss < Infinity ? loss : Infinity;
  }
}
