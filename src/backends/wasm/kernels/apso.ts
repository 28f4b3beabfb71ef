/** Adaptive particle swarm optimisation; src/methods/apso.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { LANES } from '../../../compiler/wasm/simd.js';
import { type ApsoSettings, patienceOf } from '../../../methods/apso.js';
import { WIDEST } from '../../../problem/space.js';
// prettier-ignore
import {
  abs, add, and, bool, div, eq, exp, float, int, le, lt, max, min, mul, op, or, rem, select, sub, toFloat,
} from '../arithmetic.js';
import type { Field, KernelBuilder, View } from '../builder.js';
import type { Kernel } from '../kernel.js';
import { normal, uniform } from '../stream.js';
import { pull, SLOWEST, wholeSwarm } from './pso.js';

const [EXPLORATION, EXPLOITATION, CONVERGENCE, JUMPING_OUT] = [0, 1, 2, 3];
/** By phase: the open range of the factor in which it holds, and the changes of c₁ and c₂. */
const RANGES = [
  [0.4, 0.8],
  [0.2, 0.6],
  [-Infinity, 0.3],
  [0.7, Infinity],
];
const COGNITIVE_CHANGES = [1, 0.5, 0.5, -1];
const SOCIAL_CHANGES = [-1, -0.5, 0.5, 1];

const byPhase = (phase: Expression, values: Expression[]): Expression =>
  [EXPLORATION, EXPLOITATION, CONVERGENCE].reduce(
    (rest, i) => select(eq(phase, i), values[i], rest),
    values[JUMPING_OUT],
  );

function nextPhase(builder: KernelBuilder, factor: Expression, phase: Expression): Expression {
  const holds = RANGES.map(([low, high]) => builder.define(and(lt(low, factor), lt(factor, high))));
  const [next, previous, opposite] = [1, 3, 2].map((turn) => builder.define(rem(add(phase, turn), 4)));
  return [previous, next, phase].reduce(
    (rest, other) => select(byPhase(other, holds), other, rest),
    opposite,
  );
}

export const apso: Kernel<ApsoSettings> = (builder, { settings, space, population, tolerance }) => {
  const { positions, dimensions, stream, member, scores } = builder;
  const sampleSize = Math.min(settings.sample, population);
  const sample = builder.parameter(sampleSize, 'int');
  const longest = space.width.map((span) => Math.min(span && settings.velocityLimit * span, WIDEST));
  const [limits, backwardLimits] = [builder.column(longest), builder.column(longest.map((limit) => -limit))];
  const velocities = builder.rows('velocities', dimensions);
  const swarm = wholeSwarm(builder);
  const distances = builder.runNumbers('float', sampleSize, 'distances');
  const [inertia, cognitive, social, factor] = ['inertia', 'cognitive', 'social', 'factor'].map(
    (name): Field => builder.runField(name),
  );
  const [phase, champion, learner, calm] = ['phase', 'champion', 'learner', 'calm'].map((name): Field =>
    builder.runField(name, 'int'),
  );

  /** Gives the longest move. */
  function move(bests: View): Expression {
    const weights = {
      inertia: builder.define(inertia.get),
      cognitive: builder.define(cognitive.get),
      social: builder.define(social.get),
    };
    pull(builder, velocities, { bests, guide: builder.leader, ...weights }, builder.geneDraws(0));
    const motion = builder.motion();
    builder.eachGene((d) => {
      const velocity = builder.clamp(velocities.get(d), backwardLimits(d), limits(d));
      const [moved, speed] = [builder.define(add(positions.get(d), velocity)), builder.define(abs(velocity))];
      const wall = builder.withinBounds(moved, d);
      positions.set(d, wall);
      velocities.set(d, select(and(eq(wall, moved), lt(SLOWEST[builder.precision], speed)), velocity, 0));
      motion.note(speed, d);
    });
    return motion.longest;
  }

  /** Elitist learning: the leader, with a normal step along one variable. */
  function learn(): void {
    const [first, last] = settings.learningRate.map((rate) => builder.parameter(rate));
    const step = builder.define(
      mul(add(first, mul(sub(last, first), builder.progress)), normal(stream.bits(dimensions))),
    );
    const chosen = stream.below(dimensions + 1, dimensions);
    builder.eachGene((d) => {
      const shift = select(eq(chosen, d), mul(step, builder.space.width(d)), 0);
      positions.set(d, builder.withinBounds(add(builder.leader.get(d), shift), d));
      velocities.set(d, float(0));
    });
  }

  /** dᵢ of the member whose genes are `own`, in shares of the box. */
  function meanDistance(own: View, index: Expression): Expression {
    const sum = builder.define(float(0));
    builder.for(0, sample, (other) => {
      const [theirs, squares] = [positions.of(other), builder.define(float(0))];
      builder.eachGene((d) => {
        const gap = builder.define(mul(sub(own.get(d), theirs.get(d)), builder.space.scale(d)));
        builder.assign(squares, add(squares, mul(gap, gap)));
      });
      builder.assign(sum, add(sum, op('sqrt', squares)));
    });
    return div(sum, toFloat(max(select(lt(index, sample), sub(sample, 1), sample), 1)));
  }

  function adapt(): void {
    builder.if(eq(builder.iteration, 0), () => {
      cognitive.set(float(2));
      social.set(float(2));
    });
    const own = builder.define(float(0));
    builder.if(
      lt(champion.get, sample),
      () => builder.assign(own, distances.get(champion.get)),
      () => builder.assign(own, meanDistance(positions.of(champion.get), champion.get)),
    );
    const [least, most, worst] = [builder.define(own), builder.define(own), builder.define(int(0))];
    builder.for(0, sample, (other) => {
      builder.assign(least, builder.atMost(distances.get(other), least));
      builder.assign(most, builder.atLeast(distances.get(other), most));
      builder.assign(worst, select(builder.beats(scores.of(worst), scores.of(other)), other, worst));
    });
    factor.set(select(lt(least, most), div(sub(own, least), sub(most, least)), 0));
    phase.set(nextPhase(builder, factor.get, phase.get));
    learner.set(worst);
    inertia.set(div(1, add(1, mul(1.5, exp(mul(-2.6, factor.get))))));

    const rate = builder.define(add(0.05, uniform(builder.everyone().bits(0), 0.05)));
    const changed = (weight: Field, changes: number[]): Expression =>
      builder.clamp(add(weight.get, mul(rate, byPhase(phase.get, changes.map(float)))), 1.5, 2.5);
    const [ownPull, socialPull] = [changed(cognitive, COGNITIVE_CHANGES), changed(social, SOCIAL_CHANGES)];
    const shrink = builder.define(min(div(4, add(ownPull, socialPull)), 1));
    cognitive.set(mul(ownPull, shrink));
    social.set(mul(socialPull, shrink));
  }

  return {
    start() {
      builder.scatter();
      const nextBits = stream.from(dimensions);
      builder.eachGene((d) =>
        velocities.set(d, mul(sub(uniform(nextBits()), 0.5), min(limits(d), builder.space.width(d)))),
      );
      return swarm.keepFirst;
    },
    propose() {
      const { bests, keep } = swarm.recall();
      const motion = builder.define(move(bests));
      if (settings.elitistLearning) {
        builder.if(eq(phase.get, CONVERGENCE), () =>
          builder.if(eq(rem(member, sample), learner.get), () => (learn(), builder.assign(motion, 0))),
        );
      }
      return (score) => (keep(score), motion);
    },
    finish(improved, motion, best) {
      builder.if(improved, () => champion.set(best.member));
      builder.for(0, div(add(sample, LANES - 1), LANES), (tile) => {
        builder.enterTile(tile);
        const distance = builder.define(meanDistance(positions, member));
        builder.if(lt(member, sample), () => distances.set(member, distance));
      });
      adapt();
      calm.set(select(lt(motion, builder.parameter(population > 1 ? tolerance : 0)), add(calm.get, 1), 0));
      return select(
        or(bool(!settings.elitistLearning), le(patienceOf(dimensions), calm.get)),
        motion,
        Infinity,
      );
    },
  };
};
