/** The loop of sequential quadratic programming: a step from the quadratic program, a search along it, an update. */
import { sizeOf } from '../../calculus/differences.js';
import { difference, norm } from '../../calculus/linear-algebra.js';
import { END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import { clamp } from '../../problem/space.js';
import { subkey, uniform } from '../../random.js';
import { gradientOf, hasRunAway, type Iterate, type Landscape } from '../local/landscape.js';
import type { Tally } from '../local/tally.js';
import type { SequentialSetup } from '../method.js';
import { approach, land, LANDING_ROUNDS } from './feasibility.js';
import { updateHessian } from './hessian.js';
import { type Limits, Linearisation } from './linearisation.js';
import { Merit } from './merit.js';
import { QuadraticProgram } from './quadratic-program.js';

/** Knowing no curvature, the model goes this share of a long step downhill. */
const FIRST_STEP = 0.2;
/** Steps in a row that may gain nothing measurable, while the model learns from their slopes. */
const MOST_IDLE_STEPS = 3;
/** Steps in a row that may be cut to under `share` of their length before the model is taken to be wrong. */
const SHORT_STEPS = { most: 5, share: 0.01 };
/** How often one descent may start its model afresh, or turn to the constraints alone. */
const MOST_RESTARTS = 8;
const MOST_DESCENTS = 6;
/** Steps shorter than this share of a variable's size are past what forward differences resolve. */
const SHARPEN_BELOW = 1e-5;
/** As shares of each variable's size: to test a minimum, and to leave a point where the violation is level. */
const NUDGE = { minimum: 1e-4, infeasible: 0.05 };

/** 'returned' is to the point from which the descent was nudged. */
type Ending = 'minimum' | 'returned' | 'stuck' | 'infeasible' | 'unbounded';

export class SqpSearch {
  private readonly limits: Limits;
  private readonly merit: Merit;
  /** λ, after a leading 1 for the objective: weights for the outputs. */
  private readonly multipliers: Float64Array;
  private scale: Float64Array;
  private program!: QuadraticProgram;
  /** The steps since the model was started afresh. */
  private updates = 0;
  /** How far the value has moved, up to 1: the fall from a far start says nothing of the digits wanted. */
  private valueScale = 0;
  private nudges = 0;

  constructor(
    private readonly setup: SequentialSetup<unknown>,
    private readonly landscape: Landscape,
    private readonly tally: Tally,
    private here: Iterate,
  ) {
    const { equalities, equalityTolerance = 0 } = setup;
    this.limits = {
      low: Float64Array.from(equalities, (equality) => (equality ? -equalityTolerance : -Infinity)),
      high: Float64Array.from(equalities, (equality) => (equality ? equalityTolerance : 0)),
    };
    this.merit = new Merit(landscape, equalities.length);
    this.multipliers = new Float64Array(1 + equalities.length).fill(1, 0, 1);
    this.scale = landscape.scale;
    this.restart(landscape.scale);
  }

  /**
   * A descent can end at a saddle, or where its model wrongly sees no more to gain. So it is nudged, and
   * is believed once it comes back, or once a descent with a fresh model does no better.
   */
  *run(): Steps<'converged' | 'stalled'> {
    let best: Iterate | undefined;
    let isConverged = false;
    for (let descent = 0, misses = 0; descent < MOST_DESCENTS; descent++) {
      const ending = yield* this.descend(descent === 1 ? best : undefined);
      if (ending === 'unbounded') return 'stalled';
      if (ending === 'returned') break;
      const linear = this.linearise();
      if (ending === 'infeasible' || !(yield* land(this.landscape, linear, true))) {
        if (best || ++misses > 1) break;
        yield* this.nudge(NUDGE.infeasible, this.landscape.scale);
        this.restart(this.landscape.scale);
        continue;
      }
      const margin = 10 * this.merit.noise(linear) + 1e-10 * this.valueScale;
      const isBetter = !best || this.here.outputs[0] < best.outputs[0] - margin;
      if (isBetter) [best, isConverged] = [this.here, ending === 'minimum'];
      else isConverged ||= ending === 'minimum';
      if ((ending === 'minimum' && this.isAtVertex()) || (!isBetter && descent > 1)) break;
      yield END_OF_ITERATION;
      if (descent === 0) yield* this.nudge(NUDGE.minimum, this.sizes());
      else this.restart();
    }
    if (best) this.here = best;
    return isConverged && this.setup.tolerance > 0 ? 'converged' : 'stalled';
  }

  describe(): object {
    const { here, multipliers } = this;
    return {
      point: [...here.point],
      value: here.outputs[0],
      gradient: [...here.jacobian.subarray(0, here.point.length)],
      ...(multipliers.length > 1 && { multipliers: [...multipliers.subarray(1)] }),
    };
  }

  private *descend(origin: Iterate | undefined): Steps<Ending> {
    const { setup, landscape, merit, tally } = this;
    let [restarts, idleSteps, shortSteps] = [0, 0, 0];
    while (!hasRunAway(setup, this.here.point, this.here.outputs[0])) {
      const before = tally.left;
      const linear = this.linearise();
      const gradient = this.scaled(this.here.jacobian);
      const move = linear.isStuck
        ? undefined
        : this.program.solve(gradient, linear.rows, landscape.slopeError);
      if (!move) {
        if (++restarts > MOST_RESTARTS || !(yield* this.recover(linear))) return 'infeasible';
        continue;
      }
      this.takeMultipliers(linear, move.step);
      const slope = merit.slope(linear, gradient, move.step);
      const length = linear.relativeLength(move.step);
      // Toward a flat minimum whose value is 0, rounding never hides a gain, and the steps shrink very slowly.
      const negligible = Math.max(merit.noise(linear), setup.tolerance ** 2 * this.valueScale);
      const isDone = length <= setup.tolerance || idleSteps >= MOST_IDLE_STEPS;
      const accepted = isDone
        ? undefined
        : yield* merit.search(linear, this.program, move, slope, Math.max(setup.tolerance, 1e-15));
      if (accepted) {
        const next = yield* landscape.differentiate(accepted.visit);
        const change = difference(
          gradientOf(next, this.multipliers),
          gradientOf(this.here, this.multipliers),
        );
        updateHessian(this.program, accepted.coordinates, this.scaled(change), this.updates++ === 0);
        this.valueScale = Math.min(this.valueScale + Math.abs(this.here.outputs[0] - next.outputs[0]), 1);
        this.here = next;
        idleSteps = accepted.gain > 2 * negligible ? 0 : idleSteps + 1;
        shortSteps = accepted.share < SHORT_STEPS.share ? shortSteps + 1 : 0;
        // The budget may end the run at any time, and it should have a feasible point to show.
        if (tally.left < 2 * (before - tally.left) + LANDING_ROUNDS)
          yield* land(landscape, this.linearise(), false);
        yield END_OF_ITERATION;
        if (origin && this.isNear(origin)) return 'returned';
        if (length < SHARPEN_BELOW && landscape.sharpen()) this.here = yield* landscape.differentiate(next);
        if (shortSteps < SHORT_STEPS.most) continue;
      }
      [idleSteps, shortSteps] = [0, 0];
      if (landscape.sharpen()) this.here = yield* landscape.differentiate(this.here);
      else if (isDone || this.isSettled(slope, length, negligible)) return 'minimum';
      else if (this.updates === 0 || ++restarts > MOST_RESTARTS) return 'stuck';
      else this.restart();
    }
    return 'unbounded';
  }

  /** Whether a step that failed promised next to nothing. Rounding inside the objective may exceed the merit's. */
  private isSettled(slope: number, length: number, negligible: number): boolean {
    return Math.abs(slope) <= Math.max(1e3 * negligible, 1e-13 * this.valueScale) || length < 1e-8;
  }

  /** Whether the active rows alone fix the point. Rows that only touch have huge multipliers, and don't. */
  private isAtVertex(): boolean {
    const { active } = this.program;
    const most = 1e3 * norm(this.scaled(this.here.jacobian));
    return (
      active.length === this.scale.length && active.every(({ multiplier }) => Math.abs(multiplier) < most)
    );
  }

  /** For a quadratic program with no solution. Returns false when there is no remedy. */
  private *recover(linear: Linearisation): Steps<boolean> {
    const wasFresh = this.updates === 0;
    const { here, hasGained } = yield* approach(this.landscape, linear);
    this.here = here;
    // Rounding in a model that has grown lopsided can also make the rows seem to conflict.
    this.restart(this.scale);
    return hasGained || !wasFresh;
  }

  private linearise(): Linearisation {
    return new Linearisation(this.landscape, this.here, this.scale, this.limits);
  }

  private scaled(slopes: Float64Array): Float64Array {
    return this.scale.map((size, d) => size * slopes[d]);
  }

  private sizes(): Float64Array {
    return this.here.point.map((x, d) => sizeOf(this.landscape.region, d, x));
  }

  /** Forgets the model. The bounds gave the first scale; by default the variables' present sizes give the next. */
  private restart(scale = this.sizes()): void {
    this.scale = scale;
    const span = norm(this.scaled(this.here.jacobian));
    const size = span > 1e-250 && span < Infinity ? Math.sqrt(FIRST_STEP / span) : 1;
    this.program = new QuadraticProgram(scale.map(() => size));
    this.updates = 0;
    this.merit.forget();
  }

  /** Also puts the step exactly on its active bounds. */
  private takeMultipliers(linear: Linearisation, step: Float64Array): void {
    this.multipliers.fill(0, 1);
    for (const { row, side, multiplier } of this.program.active) {
      if (linear.isBound(row)) step[row.axes[0]] = side > 0 ? row.high : row.low;
      else this.multipliers[row.id + 1] = (side * multiplier) / linear.spans[row.id];
    }
    this.merit.follow(this.multipliers);
  }

  /** Moves each variable by a random amount: downhill, or off its bound. */
  private *nudge(share: number, sizes: Float64Array): Steps<void> {
    const { lower, upper } = this.landscape.region;
    const key = subkey(this.setup.key, this.nudges++);
    const point = this.here.point.map((x, d) => {
      const draw = uniform(key, d) - 0.5;
      const way = -Math.sign(this.here.jacobian[d]) || Math.sign(draw);
      const move = way * share * sizes[d] * (0.5 + Math.abs(draw));
      return clamp(x === (way > 0 ? upper[d] : lower[d]) ? x - move : x + move, lower[d], upper[d]);
    });
    const visit = yield* this.landscape.visit(point);
    if (visit.outputs[0] < Infinity) this.here = yield* this.landscape.differentiate(visit);
  }

  private isNear({ point }: Iterate): boolean {
    return this.landscape.relativeLength(point, difference(this.here.point, point)) < NUDGE.minimum / 20;
  }
}
