/** One step of a descent; src/methods/basin-hopping/descent.ts is the reference. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { type BasinHoppingSettings, sizesOf, TUNING } from '../../../../methods/basin-hopping/settings.js';
// prettier-ignore
import { abs, add, and, div, eq, float, le, lt, mul, neg, not, op, or, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, Score, View } from '../../builder.js';
import type { KernelSetup } from '../../kernel.js';
import type { Curvature } from './curvature.js';
import { type Members, sumOverGenes } from './members.js';

export const [GOING, CONVERGED, ABANDONED] = [0, 1, 2];

export interface Trial extends Score {
  gradient: View;
  hasGradient: Expression;
}

export class Descent {
  private readonly slopes: View;
  private readonly step: View;
  private readonly change: View;
  private readonly direction: View;
  private readonly tolerance: Expression;
  private readonly oldestAge: number;

  constructor(
    private readonly builder: KernelBuilder,
    setup: KernelSetup<BasinHoppingSettings>,
    private readonly members: Members,
    private readonly curvature: Curvature,
  ) {
    const row = (): View => builder.scratchTile('float', builder.dimensions);
    [this.slopes, this.step, this.change, this.direction] = [row(), row(), row(), row()];
    this.tolerance = builder.parameter(setup.tolerance);
    this.oldestAge = sizesOf(setup).oldestAge;
  }

  /** At the start there is nothing to learn from, and leaving that code out makes the kernel quicker to compile. */
  advance(trial: Trial, isStart: boolean): Expression {
    const { builder } = this;
    const { ages, baseViolations, progresses } = this.members;
    const hasSlopes = this.readSlopes(trial);
    const [gain, length] = [builder.define(float(0)), builder.define(float(Infinity))];
    const begins = builder.define(
      or(eq(ages.get, 0), and(lt(0, baseViolations.get), eq(trial.violation, 0))),
    );
    const moves = builder.define(begins);
    ages.set(add(ages.get, 1));
    builder.if(
      begins,
      () => this.begin(),
      () => isStart || this.learn(trial, hasSlopes, { gain, length, moves }),
    );
    builder.if(moves, () => this.moveTo(trial));
    const predicted = this.aim(isStart);
    const latest = builder.define(builder.atLeast(gain, predicted));
    progresses.set(
      builder.clamp(mul(progresses.get, TUNING.FADING), latest, mul(latest, TUNING.MOST_PROGRESS)),
    );
    const outcome = select(or(eq(predicted, 0), le(length, this.tolerance)), CONVERGED, this.judge());
    return builder.define(select(eq(baseViolations.get, Infinity), ABANDONED, outcome));
  }

  private readSlopes({ value, gradient, hasGradient }: Trial): Expression {
    const { builder } = this;
    const areFinite = builder.define(lt(value, Infinity));
    builder.eachGene((d) => {
      const width = builder.hold(builder.space.width(d));
      const slope = builder.define(select(and(hasGradient, lt(0, width)), mul(gradient.get(d), width), 0));
      const isFinite = builder.define(op('isFinite', slope));
      this.slopes.set(d, select(isFinite, slope, 0));
      builder.assign(areFinite, and(areFinite, isFinite));
    });
    return areFinite;
  }

  private moveTo({ value, violation }: Score): void {
    const { bases, nexts, gradients, baseValues, baseViolations } = this.members;
    this.builder.eachGene((d) => (bases.set(d, nexts.get(d)), gradients.set(d, this.slopes.get(d))));
    baseValues.set(value);
    baseViolations.set(violation);
  }

  private begin(): void {
    const { radii, steps, boosts, scales, progresses, ages } = this.members;
    this.curvature.reset();
    radii.set(mul(steps.get, TUNING.FIRST_RADIUS));
    for (const field of [ages, boosts]) field.set(float(1));
    for (const field of [scales, progresses]) field.set(float(0));
  }

  private learn(
    trial: Trial,
    hasSlopes: Expression,
    { gain, length, moves }: Record<string, Variable>,
  ): void {
    const { builder, slopes, step, change } = this;
    const { nexts, bases, gradients, baseValues, baseViolations, radii, boosts, scales } = this.members;
    const { lower, upper, scale } = builder.space;
    const wasFeasible = builder.define(eq(baseViolations.get, 0));
    const hasLeft = builder.define(and(wasFeasible, lt(0, trial.violation)));
    const [fall, bend, longest] = [0, 0, 0].map((zero) => builder.define(float(zero)));
    builder.eachGene((d) => {
      const base = builder.define(bases.get(d));
      const moved = builder.define(mul(sub(nexts.get(d), base), scale(d)));
      const isHeld = and(eq(moved, 0), or(le(base, lower(d)), le(upper(d), base)));
      const changed = builder.define(
        select(isHeld, 0, sub(slopes.get(d), select(hasLeft, 0, gradients.get(d)))),
      );
      step.set(d, moved);
      change.set(d, changed);
      builder.assign(longest, builder.atLeast(abs(moved), longest));
      builder.assign(fall, sub(fall, mul(moved, gradients.get(d))));
      builder.assign(bend, add(bend, mul(moved, changed)));
    });
    const decrease = builder.define(
      select(wasFeasible, sub(baseValues.get, trial.value), sub(baseViolations.get, trial.violation)),
    );
    const isEnough = lt(mul(builder.atLeast(fall, 0), TUNING.SUFFICIENT_DECREASE), decrease);
    const isTaken = builder.define(and(and(hasSlopes, not(hasLeft)), isEnough));

    const halfway = div(
      mul(bend, 2),
      builder.atLeast(sub(bend, trial.violation), mul(bend, 2 / TUNING.MOST_SHORTENING)),
    );
    const limited = builder.atMost(bend, mul(fall, TUNING.MOST_SHORTENING));
    const inverse = builder.define(
      div(1, select(hasLeft, mul(halfway, fall), select(isTaken, bend, limited))),
    );
    const isBent = and(
      and(and(hasSlopes, trial.hasGradient), lt(0, fall)),
      lt(select(hasLeft, 0, mul(fall, TUNING.LEAST_BEND)), bend),
    );
    const rho = builder.define(select(and(isBent, lt(inverse, Infinity)), inverse, 0));
    const isFirst = builder.define(eq(scales.get, 0));
    const perBend = builder.define(div(1, bend));
    const square = sumOverGenes(builder, (d) => {
      const share = builder.define(mul(change.get(d), perBend));
      change.set(d, share);
      return mul(share, share);
    });
    const usedRho = builder.define(select(lt(square, Infinity), rho, 0));
    scales.set(select(and(lt(0, usedRho), or(isFirst, isTaken)), div(usedRho, square), scales.get));
    this.curvature.learn({ step, change, rho: usedRho }, scales.get, isFirst);

    const isSteep = and(isTaken, lt(mul(fall, TUNING.STEEP_SHARE), sub(fall, bend)));
    boosts.set(select(isSteep, builder.atMost(mul(boosts.get, 2), TUNING.MOST_BOOST), 1));
    radii.set(
      select(isTaken, builder.clamp(mul(longest, 2), radii.get, TUNING.LONGEST_RADIUS), mul(longest, 0.5)),
    );
    builder.assign(gain, select(isTaken, decrease, 0));
    builder.assign(length, longest);
    builder.assign(moves, isTaken);
  }

  private aim(isStart: boolean): Expression {
    const { builder, direction } = this;
    const { nexts, bases, gradients, radii, boosts, scales } = this.members;
    const { lower, upper, width } = builder.space;
    const isBlocked = (d: Expression, falls: Expression, rises: Expression): Expression =>
      or(and(falls, le(bases.get(d), lower(d))), and(rises, le(upper(d), bases.get(d))));
    const downhill = (d: Expression): Expression =>
      select(isBlocked(d, lt(0, gradients.get(d)), lt(gradients.get(d), 0)), 0, neg(gradients.get(d)));

    builder.eachGene((d) => direction.set(d, downhill(d)));
    const hasModel = builder.define(lt(0, scales.get));
    // All lanes multiply, which needs no masks, and those with no model go back to the gradient.
    if (!isStart) this.curvature.apply(direction, builder.define(scales.get));
    const [longest, slope] = [builder.define(float(0)), builder.define(float(0))];
    builder.eachGene((d) => {
      const gradient = builder.define(gradients.get(d));
      const wanted = builder.define(select(hasModel, direction.get(d), neg(gradient)));
      const isHeld = isBlocked(d, or(lt(0, gradient), lt(wanted, 0)), or(lt(gradient, 0), lt(0, wanted)));
      const move = builder.define(select(isHeld, 0, wanted));
      direction.set(d, move);
      builder.assign(longest, builder.atLeast(abs(move), longest));
    });
    const stride = builder.define(
      builder.atMost(div(radii.get, longest), select(hasModel, boosts.get, Infinity)),
    );
    builder.eachGene((d) => {
      const move = builder.define(mul(stride, direction.get(d)));
      nexts.set(d, builder.withinBounds(add(bases.get(d), mul(move, width(d))), d));
      builder.assign(slope, add(slope, mul(move, gradients.get(d))));
    });
    return builder.define(select(and(lt(0, longest), op('isFinite', slope)), abs(slope), 0));
  }

  private judge(): Expression {
    const { builder } = this;
    const { ages, baseValues, baseViolations, progresses, temperatures, thresholds } = this.members;
    const [value, violation, progress] = [baseValues, baseViolations, progresses].map(({ get }) =>
      builder.define(get),
    );
    const isInfeasible = builder.define(lt(0, violation));
    const height = builder.define(
      select(eq(builder.leaderScore.violation, 0), sub(value, builder.leaderScore.value), 0),
    );
    const precision = add(mul(temperatures.get, TUNING.COARSE_SHARE), mul(height, TUNING.HEIGHT_SHARE));
    const rules: [Expression, number][] = [
      [le(progress, mul(select(isInfeasible, violation, abs(value)), 2 * builder.epsilon)), CONVERGED],
      [le(ages.get, TUNING.LEAST_AGE), GOING],
      [le(this.oldestAge, ages.get), CONVERGED],
      [and(isInfeasible, le(progress, mul(violation, TUNING.COARSE_SHARE))), CONVERGED],
      [isInfeasible, GOING],
      [and(lt(0, height), le(progress, precision)), CONVERGED],
      [le(progress, mul(sub(value, thresholds.get), TUNING.HOPELESS_SHARE)), ABANDONED],
    ];
    return rules.reduceRight((rest, [holds, outcome]) => select(holds, outcome, rest), float(GOING));
  }
}
