/** The merit along a direction, bent to follow the bounds, and the choice of a step on it. */
import { bracketMinimum, goldenSection, quadraticFit, type Sample } from '../../calculus/line-search.js';
import {
  backtrack,
  type SlopedLine,
  type SlopedSample,
  strongWolfe,
} from '../../calculus/line-search-wolfe.js';
import { largestMagnitude } from '../../calculus/linear-algebra.js';
import { clamp } from '../../problem/space.js';
import type { Steps } from '../../problem/batch.js';
import type { Lagrangian } from './lagrangian.js';
import { gradientOf, type Iterate, type Landscape, type Visit } from './landscape.js';
import type { LineSearchName } from './settings.js';

/** Penalties hold only near the constraints: far along a line the objective may outrun them. */
const LONGEST_CONSTRAINED_STEP = 4;
/** A sum of many terms errs by this many roundings of its value. Exact slopes are the better guide within that. */
const SUMMED_ROUNDING = 64;
/** As a share of the step. */
const SLOPE_STEP = 1e-4;

export class Path implements SlopedLine {
  readonly start: SlopedSample;
  /** Of a step of 1, as a share of the variables' sizes. */
  readonly length: number;
  /** Whether some trial had no value. */
  isBlocked = false;
  /** For each variable, the step at which it reaches its bound. */
  private readonly stops: Float64Array;
  private readonly lastStop: number;
  /** The least step that changes some variable. */
  private readonly leastStep: number;
  private readonly visits = new Map<number, Visit | Iterate>();
  private latest = 0;
  private noise = 0;
  private fullSlopesLeft = Infinity;

  constructor(
    private readonly landscape: Landscape,
    private readonly lagrangian: Lagrangian,
    private readonly from: Iterate,
    readonly direction: Float64Array,
  ) {
    const { lower, upper } = landscape.region;
    const { point } = from;
    const stops = (this.stops = new Float64Array(point.length));
    let lastStop = 0;
    let speed = 0;
    for (let d = 0; d < point.length; d++) {
      const move = direction[d];
      if (move === 0) continue;
      stops[d] = ((move > 0 ? upper[d] : lower[d]) - point[d]) / move;
      if (!(stops[d] <= lastStop)) lastStop = stops[d];
      if (Math.abs(move) > speed * Math.abs(point[d])) speed = Math.abs(move / point[d]);
    }
    this.lastStop = lastStop;
    this.leastStep = Number.EPSILON / 2 / speed;
    this.length = landscape.relativeLength(point, direction);
    this.start = { step: 0, value: lagrangian.meritOf(from.outputs), slope: this.slopeAt(from, 0) };
  }

  *value(step: number): Steps<number> {
    let visit = this.visits.get(step);
    if (!visit) this.visits.set(step, (visit = yield* this.landscape.visit(this.pointAt(step))));
    this.latest = step;
    const value = this.lagrangian.meritOf(visit.outputs);
    this.isBlocked ||= value === Infinity;
    return value;
  }

  /** A slope that will probably be rejected is not worth n evaluations: one, along the path, will do. */
  *slope(): Steps<number> {
    const step = this.latest;
    const back = SLOPE_STEP * step;
    const isClear = -back * this.start.slope > 1000 * this.noise && back > 1000 * this.leastStep;
    if (this.fullSlopesLeft-- > 0 || !isClear) return this.slopeAt(yield* this.iterateAt(step), step);
    return ((yield* this.value(step)) - (yield* this.value(step - back))) / back;
  }

  *iterateAt(step: number): Steps<Iterate> {
    const visit = this.visits.get(step)!;
    const iterate = 'jacobian' in visit ? visit : yield* this.landscape.differentiate(visit);
    this.visits.set(step, iterate);
    return iterate;
  }

  /** Finds a step, 0 if none helps. A step of 1 is the model's own guess. */
  *search(name: LineSearchName, curvature: number, noise: number, tolerance: number): Steps<Sample> {
    const { landscape, start, from, length } = this;
    const shortest = Math.max(tolerance / length, this.leastStep);
    let longest = this.lastStop;
    if (from.outputs.length > 1) longest = Math.min(longest, LONGEST_CONSTRAINED_STEP / Math.min(length, 1));
    let first = Math.min(1, longest);
    if (name === 'backtracking') return yield* backtrack(this, start, first, shortest);
    if (name === 'golden' || name === 'quadratic') {
      const bracket = yield* bracketMinimum(this, start, first, longest);
      if (bracket[1].step === 0) return start;
      return yield* (name === 'golden' ? goldenSection : quadraticFit)(this, bracket, 1e-8 * bracket[2].step);
    }
    if (name === 'exact') curvature = landscape.isExact ? 1e-10 : 1e-6;
    else if (!landscape.isExact) [this.noise, this.fullSlopesLeft] = [noise, curvature < 0.5 ? 0 : 1];
    if (curvature < 0.5 && !landscape.isExact) first = yield* this.improveGuess(first, curvature, noise);
    const doubt = landscape.isExact ? SUMMED_ROUNDING * noise : noise;
    return yield* strongWolfe(this, start, first, { curvature, shortest, longest, noise: doubt });
  }

  /** Over a short step anything smooth is nearly a polynomial: its sixth difference is tiny beside its second. */
  *hasKink(step: number, noise: number): Steps<boolean> {
    if (this.stops.some((stop) => stop > 0 && stop < step)) return false;
    let differences = new Float64Array(7).fill(this.start.value);
    for (let k = 1; k <= 6; k++) differences[k] = yield* this.value(step * (k / 6));
    const sizes: number[] = [];
    while (differences.length > 1) {
      differences = differences.subarray(1).map((next, k) => next - differences[k]);
      sizes.push(largestMagnitude(differences));
    }
    return sizes[5] > sizes[1] / 2 + 200 * noise;
  }

  /** A slope by differences costs n values, so a close search first spends one on a parabola. */
  private *improveGuess(step: number, curvature: number, noise: number): Steps<number> {
    const promised = step * this.start.slope;
    const chord = ((yield* this.value(step)) - this.start.value) / promised;
    const isOff = Math.abs(2 * chord - 1) > curvature && chord > 0 && chord < 1 && -promised > 100 * noise;
    return isOff ? step * Math.min(1 / (2 * (1 - chord)), 100) : step;
  }

  private pointAt(step: number): Float64Array {
    const { lower, upper } = this.landscape.region;
    const { direction, stops } = this;
    const point = this.from.point.slice();
    for (let d = 0; d < point.length; d++) {
      const move = direction[d];
      if (step < stops[d]) point[d] = clamp(point[d] + step * move, lower[d], upper[d]);
      else if (move !== 0) point[d] = move > 0 ? upper[d] : lower[d];
    }
    return point;
  }

  /** Where a variable has just met its bound the path has two slopes; if they differ in sign this is a minimum. */
  private slopeAt(iterate: Iterate, step: number): number {
    const gradient = gradientOf(iterate, this.lagrangian.weightsAt(iterate.outputs));
    const { stops, direction } = this;
    let onward = 0;
    let arriving = 0;
    for (let d = 0; d < gradient.length; d++) {
      if (step < stops[d]) onward += gradient[d] * direction[d];
      else if (step > 0 && step === stops[d]) arriving += gradient[d] * direction[d];
    }
    if (step === 0 || arriving === 0) return onward;
    return onward + arriving > 0 ? onward + arriving : Math.min(onward, 0);
  }
}
