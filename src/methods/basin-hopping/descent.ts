/**
 * A bounded quasi-Newton descent that takes one evaluation a step, in a box scaled to the unit cube.
 *
 * A step that fails still teaches its curvature, and the next one leaves from the same point in a new
 * direction, like the null steps of Lukšan and Vlček 1999. So a descent learns a kink, or the edge of the
 * feasible region, from its far side, and then slides along it. An infeasible descent lowers the violation.
 */
import type { Score } from '../../problem/score.js';
import { clamp } from '../../problem/space.js';
import type { PopulationSetup, Round } from '../method.js';
import { type Curvature, dot, type Pair } from './curvature.js';
import { type BasinHoppingSettings, type Members, sizesOf, TUNING } from './settings.js';

/** The score at a member's next point, and the gradient there in the genes if it is known. */
export interface Trial extends Score {
  gradient: Float64Array | undefined;
}

export type Outcome = 'going' | 'converged' | 'abandoned';

export class Descent {
  private readonly slopes: Float64Array;
  private readonly direction: Float64Array;
  private readonly pair: Pair;
  private readonly oldestAge: number;

  constructor(
    private readonly setup: PopulationSetup<BasinHoppingSettings>,
    private readonly members: Members,
    private readonly curvature: Curvature,
  ) {
    const row = (): Float64Array => new Float64Array(setup.space.dimensions);
    [this.slopes, this.direction] = [row(), row()];
    this.pair = { step: row(), change: row(), rho: 0 };
    this.oldestAge = sizesOf(setup).oldestAge;
  }

  /** Learns from the trial at `nexts`, and writes the point to try after it. */
  advance(member: number, trial: Trial, round: Round): Outcome {
    const { ages, baseViolations, progresses } = this.members;
    const hasSlopes = this.readSlopes(trial);
    let [gain, length] = [0, Infinity];
    if (ages[member]++ === 0) this.begin(member, trial);
    else [gain, length] = this.learn(member, trial, hasSlopes, round.iteration);
    const predicted = this.aim(member, round.iteration);
    const latest = Math.max(gain, predicted);
    progresses[member] = clamp(TUNING.FADING * progresses[member], latest, TUNING.MOST_PROGRESS * latest);
    if (baseViolations[member] === Infinity) return 'abandoned';
    if (predicted === 0 || length <= this.setup.tolerance) return 'converged';
    return this.judge(member, round.leader);
  }

  /** Gives whether they are all finite. Those that are not become 0. */
  private readSlopes({ gradient, value }: Trial): boolean {
    const { slopes } = this;
    const { width } = this.setup.space;
    let areFinite = value < Infinity;
    for (let d = 0; d < slopes.length; d++) {
      slopes[d] = gradient && width[d] > 0 ? gradient[d] * width[d] : 0;
      if (!Number.isFinite(slopes[d])) [slopes[d], areFinite] = [0, false];
    }
    return areFinite;
  }

  private moveTo(member: number, { value, violation }: Score): void {
    const { bases, nexts, gradients, baseValues, baseViolations } = this.members;
    const offset = member * this.slopes.length;
    for (let d = 0; d < this.slopes.length; d++) bases[offset + d] = nexts[offset + d];
    gradients.set(this.slopes, offset);
    baseValues[member] = value;
    baseViolations[member] = violation;
  }

  private begin(member: number, trial: Score): void {
    const { radii, steps, boosts, scales, progresses, ages } = this.members;
    this.moveTo(member, trial);
    this.curvature.reset(member);
    radii[member] = TUNING.FIRST_RADIUS * steps[member];
    [ages[member], boosts[member], scales[member], progresses[member]] = [1, 1, 0, 0];
  }

  /** Gives the decrease that the step made, and its length. */
  private learn(member: number, trial: Trial, hasSlopes: boolean, iteration: number): [number, number] {
    const { nexts, bases, gradients, baseValues, baseViolations, radii, boosts, scales } = this.members;
    const { dimensions, lower, upper, width } = this.setup.space;
    const { slopes, pair } = this;
    const { step, change } = pair;
    const offset = member * dimensions;
    const wasFeasible = baseViolations[member] === 0;
    if (!wasFeasible && trial.violation === 0) return (this.begin(member, trial), [0, Infinity]);

    const hasLeft = wasFeasible && trial.violation > 0;
    let length = 0;
    for (let d = 0; d < dimensions; d++) {
      const base = bases[offset + d];
      step[d] = width[d] > 0 ? (nexts[offset + d] - base) / width[d] : 0;
      const isHeld = step[d] === 0 && (base <= lower[d] || base >= upper[d]);
      change[d] = isHeld ? 0 : hasLeft ? slopes[d] : slopes[d] - gradients[offset + d];
      length = Math.max(length, Math.abs(step[d]));
    }
    const [fall, bend] = [-dot(step, gradients, offset), dot(step, change)];
    const decrease = wasFeasible
      ? baseValues[member] - trial.value
      : baseViolations[member] - trial.violation;
    const isTaken = hasSlopes && !hasLeft && decrease > TUNING.SUFFICIENT_DECREASE * Math.max(fall, 0);

    // The violation has units of its own, so its bend is set to stop the next step halfway to the edge.
    const halfway = (2 * bend) / Math.max(bend - trial.violation, (2 * bend) / TUNING.MOST_SHORTENING);
    const usedBend = hasLeft
      ? halfway * fall
      : isTaken
        ? bend
        : Math.min(bend, TUNING.MOST_SHORTENING * fall);
    const isBent =
      hasSlopes && !!trial.gradient && fall > 0 && bend > (hasLeft ? 0 : TUNING.LEAST_BEND * fall);
    pair.rho = isBent && usedBend > 1 / Number.MAX_VALUE ? 1 / usedBend : 0;
    const isFirst = scales[member] === 0;
    for (let d = 0; d < dimensions; d++) change[d] /= bend;
    const square = dot(change, change);
    if (!(square < Infinity)) pair.rho = 0;
    if (pair.rho > 0 && (isFirst || isTaken)) scales[member] = pair.rho / square;
    this.curvature.learn(member, iteration, pair, scales[member], isFirst);

    const isSteep = isTaken && fall - bend > TUNING.STEEP_SHARE * fall;
    boosts[member] = isSteep ? Math.min(2 * boosts[member], TUNING.MOST_BOOST) : 1;
    radii[member] = isTaken ? clamp(2 * length, radii[member], TUNING.LONGEST_RADIUS) : length / 2;
    if (isTaken) this.moveTo(member, trial);
    return [isTaken ? decrease : 0, length];
  }

  /** Writes the next point, and gives the decrease that the gradient predicts there. */
  private aim(member: number, iteration: number): number {
    const { nexts, bases, gradients, radii, boosts, scales } = this.members;
    const { dimensions, lower, upper, width } = this.setup.space;
    const { direction } = this;
    const offset = member * dimensions;
    const isBlocked = (d: number, move: number): boolean =>
      move < 0 ? bases[offset + d] <= lower[d] : move > 0 && bases[offset + d] >= upper[d];

    for (let d = 0; d < dimensions; d++)
      direction[d] = isBlocked(d, -gradients[offset + d]) ? 0 : -gradients[offset + d];
    if (scales[member] > 0) this.curvature.apply(member, iteration, direction, scales[member]);
    let longest = 0;
    for (let d = 0; d < dimensions; d++) {
      if (isBlocked(d, -gradients[offset + d]) || isBlocked(d, direction[d])) direction[d] = 0;
      longest = Math.max(longest, Math.abs(direction[d]));
    }
    if (!(longest > 0 && longest < Infinity)) return 0;
    const stride = Math.min(radii[member] / longest, scales[member] > 0 ? boosts[member] : Number.MAX_VALUE);
    for (let d = 0; d < dimensions; d++)
      nexts[offset + d] = clamp(bases[offset + d] + stride * direction[d] * width[d], lower[d], upper[d]);
    return Math.abs(stride * dot(direction, gradients, offset));
  }

  /** Only a descent that leads is taken to full precision. */
  private judge(member: number, leader: Score): Outcome {
    const { ages, baseValues, baseViolations, progresses, temperatures, thresholds } = this.members;
    const [value, violation, progress] = [baseValues[member], baseViolations[member], progresses[member]];
    if (progress <= 2 * Number.EPSILON * (violation || Math.abs(value))) return 'converged';
    if (ages[member] <= TUNING.LEAST_AGE) return 'going';
    if (ages[member] >= this.oldestAge) return 'converged';
    if (violation > 0) return progress <= TUNING.COARSE_SHARE * violation ? 'converged' : 'going';
    const height = leader.violation === 0 ? value - leader.value : 0;
    const precision = TUNING.COARSE_SHARE * temperatures[member] + TUNING.HEIGHT_SHARE * height;
    if (height > 0 && progress <= precision) return 'converged';
    return progress <= TUNING.HOPELESS_SHARE * (value - thresholds[member]) ? 'abandoned' : 'going';
  }
}
