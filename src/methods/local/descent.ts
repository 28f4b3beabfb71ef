/**
 * The loop of every method that follows a gradient. The method's model of curvature gives a direction
 * that allows for bounds and constraints, and a line search on the augmented Lagrangian gives the step.
 */
import { difference, dot, norm, times } from '../../calculus/linear-algebra.js';
import type { SequentialSetup } from '../method.js';
import { END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import { type Curvature, ensureCurvature } from './curvature.js';
import { Lagrangian } from './lagrangian.js';
import { gradientOf, hasRunAway, type Iterate, type Landscape } from './landscape.js';
import { Path } from './path.js';
import { RESTORATION_ROUNDS, restoreFeasibility } from './restoration.js';
import { Roughness } from './roughness.js';
import type { DescentSettings, LineSearchName } from './settings.js';
import { searchFromStart } from './start.js';
import { type Plan, solveSubproblem } from './subproblem.js';
import { survey } from './survey.js';
import type { Tally } from './tally.js';

/** What sets one method apart. */
export interface Rule {
  curvature: Curvature;
  /** c₂ of the strong Wolfe conditions. */
  wolfe: number;
  lineSearch?: LineSearchName;

  /** Called at each point before `curvature.solve`. */
  prepare?(view: View): Steps<void> | undefined;
  /** May change the model's direction in place. `follows` says that the last step was on the same function and face. */
  turn?(direction: Float64Array, gradient: Float64Array, follows: boolean): void;
  /** A direction of negative curvature, if it knows one. */
  escape?(): Float64Array | undefined;
  describe?(): object;
}

export interface View {
  /** The merit's gradient, without the parts that press on a bound. */
  gradient: Float64Array;
  /** The variables that stay at their bounds. */
  held: readonly number[];
  scale: Float64Array;
  hessian(): Steps<Float64Array>;
}

const PENALTY_STRENGTH = 100;
/** Steps in a row that may gain nothing measurable, while the model learns from their slopes. */
const MOST_IDLE_STEPS = 4;
const MOST_SURVEYS = 8;
/** Above this many variables a survey's 2n evaluations need a reason, and bounds stay out of the subproblem. */
const MANY = 100;
const RESTORE_EVERY = 16;

export function descend(setup: SequentialSetup<DescentSettings>, rule: Rule): Steps<'converged' | 'stalled'> {
  return searchFromStart(
    setup,
    (landscape, start, tally) => new Descent(setup, rule, landscape, tally, start),
  );
}

class Descent {
  private readonly lagrangian: Lagrangian;
  private readonly roughness = new Roughness();

  /** The latest estimates, which may be ahead of the merit's. */
  private multipliers: Float64Array;
  /** The optimality error at which the merit last took new multipliers. */
  private lastError = Infinity;
  private held: number[] = [];
  private path: Path | undefined;
  private step = 0;
  private follows = false;
  private idleSteps = 0;
  private shortSteps = 0;

  private surveys = 0;
  private restartsLeft = 8;
  private surveyed: Float64Array | undefined;
  private totalGain = 0;

  constructor(
    private readonly setup: SequentialSetup<DescentSettings>,
    private readonly rule: Rule,
    private readonly landscape: Landscape,
    private readonly tally: Tally,
    private here: Iterate,
  ) {
    this.lagrangian = new Lagrangian(setup.equalities, landscape.scale, PENALTY_STRENGTH);
    this.multipliers = this.lagrangian.multipliers.slice();
    this.lagrangian.rescale(here);
    this.restart();
  }

  *run(): Steps<'converged' | 'stalled'> {
    const { setup, landscape, lagrangian, tally } = this;
    for (let round = 1; !hasRunAway(setup, this.here.point, this.here.outputs[0]); round++) {
      const before = tally.left;
      const outcome = yield* this.advance(yield* this.plan());
      const stride = 3 * (before - tally.left);
      // A limit may end the run at any time, and it should have a feasible point to show.
      if (round % RESTORE_EVERY === 0 || tally.left < stride + RESTORATION_ROUNDS.passing) {
        yield* restoreFeasibility(landscape, lagrangian, this.here, 'passing');
      }
      if (outcome === 'rough') return 'stalled';
      if (outcome === 'gained') yield END_OF_ITERATION;
      if (outcome !== 'stuck' || (yield* this.recover())) continue;
      yield* restoreFeasibility(landscape, lagrangian, this.here, 'final');
      const isFeasible = lagrangian.infeasibility(this.here) <= Math.max(setup.tolerance, 1e-8);
      return setup.tolerance > 0 && isFeasible && this.isSettled() ? 'converged' : 'stalled';
    }

    return 'stalled';
  }

  describe(): object {
    const { here, path, multipliers } = this;
    return {
      point: [...here.point],
      value: here.outputs[0],
      gradient: [...here.jacobian.subarray(0, here.point.length)],
      direction: path && [...path.direction],
      step: this.step,
      ...(multipliers.length > 1 && { multipliers: [...multipliers.subarray(1)] }),
      ...this.rule.describe?.(),
    };
  }

  /** Knowing no curvature, the model goes a tenth of a long step downhill. */
  private restart(): void {
    const { scale } = this.landscape;
    const span = norm(scale.map((size, d) => size * this.here.jacobian[d]));
    this.rule.curvature.restart(scale.map((size) => (size / (span > 1e-250 ? 10 * span : 1)) * size));
    this.follows = false;
  }

  private pressingOnBounds(gradient: Float64Array): number[] {
    const { point } = this.here;
    const { lower, upper } = this.landscape.region;
    const pressing: number[] = [];
    for (let d = 0; d < point.length; d++)
      if ((point[d] <= lower[d] && gradient[d] > 0) || (point[d] >= upper[d] && gradient[d] < 0))
        pressing.push(d);
    return pressing;
  }

  /** Without the variables that are held at a bound. It is `vector` itself if there are none. */
  private masked(vector: Float64Array): Float64Array {
    const free = this.held.length > 0 ? vector.slice() : vector;
    for (const d of this.held) free[d] = 0;
    return free;
  }

  private meritGradient(): Float64Array {
    return gradientOf(this.here, this.lagrangian.weightsAt(this.here.outputs));
  }

  private *plan(): Steps<Plan> {
    const { here, rule, landscape } = this;
    const isConstrained = here.outputs.length > 1;
    const gradient = this.meritGradient();
    const held = !isConstrained || here.point.length > MANY ? this.pressingOnBounds(gradient) : [];
    this.follows &&= held.length === this.held.length && held.every((d, k) => d === this.held[k]);
    this.held = held;
    const freeGradient = this.masked(gradient);
    const hessian = (): Steps<Float64Array> => landscape.hessian(here, this.multipliers);
    yield* rule.prepare?.({ gradient: freeGradient, held, scale: landscape.scale, hessian }) ?? [];

    let plan = this.solve();
    if (isConstrained && this.updateMultipliers(plan, freeGradient)) {
      plan = this.solve();
      this.follows = false;
    }
    this.multipliers = plan.multipliers;
    rule.turn?.(plan.direction, this.masked(this.meritGradient()), this.follows && !plan.meetsBound);
    this.follows = !plan.meetsBound;
    return plan;
  }

  private solve(): Plan {
    const { point, jacobian } = this.here;
    const solve = (vector: Float64Array): Float64Array =>
      this.masked(this.rule.curvature.solve(this.masked(vector)));
    const conditions = this.lagrangian.conditionsAt(this.here);
    return solveSubproblem(
      { point, gradient: jacobian.subarray(0, point.length), conditions, solve },
      this.landscape.region,
    );
  }

  /**
   * While the optimality error falls fast the merit takes each new estimate at once, which makes this
   * stabilised SQP (Gill and Robinson 2013). Otherwise it waits until it is nearly minimised.
   */
  private updateMultipliers({ direction, force, multipliers }: Plan, gradient: Float64Array): boolean {
    const { lagrangian, here } = this;
    const gain = lagrangian.gainOf(multipliers);
    const error = gain + Math.abs(dot(direction, force));
    if (error < this.lastError / 4) {
      lagrangian.multipliers.set(multipliers);
      lagrangian.rescale(here);
    } else if (!(
      -dot(gradient, direction) < gain / 100 && lagrangian.tighten(here, multipliers, this.setup.tolerance)
    )) {
      return false;
    }
    this.lastError = Math.min(error, this.lastError);
    return true;
  }

  private *advance(plan: Plan): Steps<'gained' | 'idle' | 'stuck' | 'rough'> {
    const { here, rule, landscape, lagrangian, setup } = this;
    const path = new Path(landscape, lagrangian, here, plan.direction);
    const wasBlocked = this.path?.isBlocked ?? false;
    this.path = path;
    this.step = 0;
    const { length } = path;
    if (!(path.start.slope < 0 && length > setup.tolerance && length < Infinity)) {
      path.isBlocked = wasBlocked;
      return 'stuck';
    }
    const noise = lagrangian.noiseAt(here);
    // Steps that keep falling short, as on an exponential, call for a closer search.
    const wolfe = this.shortSteps >= 3 ? Math.min(rule.wolfe, 0.1) : rule.wolfe;
    const name = setup.settings.lineSearch ?? rule.lineSearch ?? 'wolfe';
    const { step, value } = yield* path.search(name, wolfe, noise, setup.tolerance);
    if (step === 0) return 'stuck';

    const next = yield* path.iterateAt(step);
    const move = difference(next.point, here.point);
    this.learn(next, move, plan, step);
    const gain = path.start.value - value;
    this.shortSteps = gain > -0.65 * step * path.start.slope ? this.shortSteps + 1 : 0;
    [this.here, this.step] = [next, step];
    if (lagrangian.infeasibility(next) > Math.max(1, 2 * lagrangian.infeasibility(here))) {
      this.here = here;
      this.restart();
      return lagrangian.stiffen(here) ? 'idle' : 'stuck';
    }
    const moved = landscape.relativeLength(here.point, move);
    if (step < 0.25 && moved > 1e-6 && lagrangian.infeasibility(next) < moved / 100) lagrangian.relax(next);
    if (moved < 1e-6 && landscape.sharpen()) this.here = yield* landscape.differentiate(next);

    // A penalty that sets in bends the merit much as a kink does.
    if (
      moved < 0.01 &&
      gain > 1000 * noise &&
      next.outputs.length === 1 &&
      !path.isBlocked &&
      !this.isSettled()
    ) {
      const [first, last] = [here, next].map(({ jacobian }) => -dot(move, jacobian));
      if (this.roughness.isCreepingAfter(gain, first, last) && (yield* path.hasKink(step, noise)))
        return 'rough';
    }
    // Towards a flat minimum whose value is 0, rounding never hides a gain, and the steps shrink very slowly.
    const negligible = setup.tolerance ** 2 * Math.min(this.totalGain, 1);
    if (gain > Math.max(2 * noise, negligible) && moved > setup.tolerance) {
      this.idleSteps = 0;
      this.totalGain += gain;
      return 'gained';
    }
    return ++this.idleSteps < MOST_IDLE_STEPS && moved > setup.tolerance ? 'idle' : 'stuck';
  }

  /** The model is of the plain Lagrangian: the penalties' curvature is known exactly from the Jacobian. */
  private learn(next: Iterate, move: Float64Array, { force, multipliers }: Plan, step: number): void {
    let change = this.masked(difference(gradientOf(next, multipliers), gradientOf(this.here, multipliers)));
    if (multipliers.length > 1) {
      const expected = times(step, force);
      ensureCurvature(move, change, expected, this.lagrangian.penaltyCurvature(next, multipliers, move));
      change = this.masked(change);
    }
    const product = dot(move, change);
    if (product > 1e-300 && product < Infinity) this.rule.curvature.learn(move, change);
  }

  /** Whether the model expects next to nothing of another step. At a kink it still does. */
  private isSettled(): boolean {
    const { start } = this.path!;
    // A value that ends near 0 has no size of its own, but a great fall shows that its unit is large.
    const size = Math.max(1, 1e-12 * this.totalGain) + Math.abs(start.value);
    return !(Math.abs(start.slope) > Math.max(this.setup.tolerance, 1e-10) * size);
  }

  /** Tries the cheapest remedy that is left. Returns false when there is none. */
  private *recover(): Steps<boolean> {
    const { here, setup, rule, landscape, lagrangian, surveyed } = this;
    const { isBlocked } = this.path!;

    [this.idleSteps, this.follows] = [0, false];
    if (landscape.sharpen()) {
      this.here = yield* landscape.differentiate(here);
      return true;
    }
    // A direction that does not even descend comes from a model that rounding has ruined.
    if (this.path!.start.slope > lagrangian.noiseAt(here) && this.restartsLeft-- > 0) {
      this.restart();
      return true;
    }
    const isSettled = this.isSettled();
    if (isSettled && lagrangian.tighten(here, this.multipliers, setup.tolerance)) return true;

    const travelled = surveyed ? landscape.relativeLength(here.point, difference(here.point, surveyed)) : 1;
    const isNew = travelled > Math.max(10 * setup.tolerance, 1e-6);
    if (this.surveys >= MOST_SURVEYS || !(isNew || (!isSettled && landscape.magnify(here.point)))) {
      return lagrangian.tighten(here, this.multipliers, setup.tolerance);
    }
    // Stuck with much left to gain and nothing in the way: a kink, which is worth little more effort.
    this.surveys += isSettled || isBlocked ? 1 : MOST_SURVEYS / 2;
    this.surveyed = here.point;
    if (here.point.length > MANY && landscape.isExact && this.totalGain > 0 && !isBlocked) {
      if (!isSettled) this.restart();
      return !isSettled;
    }
    const { diagonal, lower } = yield* survey(landscape, lagrangian, setup.space, here, {
      isBlocked,
      escape: rule.escape?.(),
    });
    rule.curvature.restart(diagonal);
    if (lower || surveyed) this.here = yield* landscape.differentiate(lower ?? here);
    return true;
  }
}
