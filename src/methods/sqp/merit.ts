/** The ℓ1 merit function of Han and Powell, and the search along a step that it judges. */
import { addScaled, dot, norm } from '../../calculus/linear-algebra.js';
import type { Steps } from '../../problem/batch.js';
import { clamp } from '../../problem/space.js';
import type { Landscape, Visit } from '../local/landscape.js';
import { type Linearisation, violationOf } from './linearisation.js';
import type { Move, QuadraticProgram } from './quadratic-program.js';

/** The share of the promised fall that a step must achieve. */
const ARMIJO = 1e-4;
/** A weight is at least this many times its multiplier. */
const WEIGHT_MARGIN = 1.5;
/** No step may break a constraint by more than this many times its size, whatever the objective gains. */
const MOST_VIOLATION = 2;
const MOST_TRIALS = 24;

export interface Accepted {
  visit: Visit;
  /** Of the move to it, in the program's factor. */
  coordinates: Float64Array;
  share: number;
  gain: number;
}

export class Merit {
  private readonly weights: Float64Array;

  constructor(
    private readonly landscape: Landscape,
    constraints: number,
  ) {
    this.weights = new Float64Array(constraints);
  }

  /** Powell's rule: a weight follows its multiplier up at once, and down by halves. */
  follow(multipliers: Float64Array): void {
    this.weights.forEach((weight, j) => {
      const least = WEIGHT_MARGIN * Math.abs(multipliers[j + 1]);
      this.weights[j] = Math.max(least, (weight + least) / 2);
    });
  }

  forget(): void {
    this.weights.fill(0);
  }

  /** The merit's slope along a step that meets the linearised constraints. */
  slope(linear: Linearisation, gradient: Float64Array, step: Float64Array): number {
    return dot(gradient, step) - this.penalty(linear, linear.here.outputs);
  }

  /** The merit's rounding error. */
  noise({ here, roundings }: Linearisation): number {
    return 2 * (Number.EPSILON * Math.abs(here.outputs[0]) + dot(this.weights, roundings));
  }

  /**
   * Tries the whole step, and then backtracks along an arc that bends with the active constraints. Without
   * that second-order correction, good steps along a curved constraint would be refused (the Maratos effect).
   */
  *search(
    linear: Linearisation,
    program: QuadraticProgram,
    move: Move,
    slope: number,
    shortest: number,
  ): Steps<Accepted | undefined> {
    const start = this.valueOf(linear, linear.here.outputs);
    const noise = this.noise(linear);
    const length = linear.relativeLength(move.step);
    let bend: Move | undefined;
    let share = linear.safeShare(move.step);
    for (let trial = 0; trial < MOST_TRIALS && (trial === 0 || share * length > shortest); trial++) {
      const [step, coordinates] = (['step', 'coordinates'] as const).map((part) => {
        const vector = move[part].map((entry) => share * entry);
        if (bend) addScaled(vector, share * share, bend[part]);
        return vector;
      });
      const visit = yield* this.landscape.visit(linear.pointAfter(step));
      const gain = start - this.valueOf(linear, visit.outputs);
      if (gain >= -ARMIJO * share * slope - noise) return { visit, coordinates, share, gain };
      if (!bend && visit.outputs[0] < Infinity) {
        bend = correction(linear, program, move, visit, share);
        if (bend) continue;
      }
      // The least of the parabola through the start, with its slope, and this trial.
      share *= gain > -Infinity ? clamp((share * slope) / (2 * (gain + share * slope)), 0.1, 0.5) : 0.25;
    }
    return undefined;
  }

  private penalty({ limits }: Linearisation, outputs: Float64Array): number {
    return this.weights.reduce((sum, weight, j) => sum + weight * violationOf(limits, outputs, j), 0);
  }

  private valueOf(linear: Linearisation, outputs: Float64Array): number {
    const { limits, spans, here } = linear;
    const isAstray = spans.some(
      (span, j) =>
        span > 0 &&
        violationOf(limits, outputs, j) > MOST_VIOLATION * Math.max(span, Math.abs(here.outputs[j + 1])),
    );
    return outputs[0] === Infinity || isAstray ? Infinity : outputs[0] + this.penalty(linear, outputs);
  }
}

/** What undoes the active constraints' curvature over the whole move, judged from a trial at `share` of it. */
function correction(
  linear: Linearisation,
  program: QuadraticProgram,
  move: Move,
  { outputs }: Visit,
  share: number,
): Move | undefined {
  const bend = program.shift(({ row, side }) => {
    if (linear.isBound(row)) return 0;
    const change = (outputs[row.id + 1] - linear.here.outputs[row.id + 1]) / linear.spans[row.id];
    const surplus = change - share * (side > 0 ? row.high : row.low);
    return Math.abs(surplus) > 4 * row.rounding ? (-side * surplus) / (share * share) : 0;
  });
  const [size, length] = [share * norm(bend.step), norm(move.step)];
  return size > 1e-10 * length && size < length ? bend : undefined;
}
