/** Particle swarm optimisation; src/methods/pso.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { type PsoSettings, weightsOf } from '../../../methods/pso.js';
import { WIDEST } from '../../../problem/space.js';
import { abs, add, and, eq, floor, lt, mul, neg, or, rem, select, sub } from '../arithmetic.js';
import { chooseScore, type KernelBuilder, type Score } from '../builder.js';
import type { Kernel } from '../kernel.js';
import { publishedPoints, publishedScores } from '../published.js';
import type { Column, View } from '../storage.js';
import { highHalf, lowHalf, uniform } from '../stream.js';

/** A velocity left to decay would end up subnormal, where a CPU is a hundred times slower. */
export const SLOWEST = { single: 1e-30, double: 1e-290 };

/** How particles keep their best points, and find their guides. */
interface Topology {
  recall(): { bests: View; guide: View; keep(score: Score): void };
  keepFirst(score: Score): void;
}

export const pso: Kernel<PsoSettings> = (builder, { settings, space }) => {
  const { positions, dimensions, stream } = builder;
  const weights = weightsOf(settings);
  const [firstInertia, inertiaChange, cognitive, social] = [
    weights.firstInertia,
    weights.lastInertia - weights.firstInertia,
    weights.cognitive,
    weights.social,
  ].map((weight) => builder.parameter(weight));
  const spans = space.upper.map((end, d) => Math.min(end - space.lower[d], Number.MAX_VALUE));
  const longest = spans.map((range) => Math.min(range && settings.velocityLimit * range, WIDEST));
  const [limits, backwardLimits] = [builder.column(longest), builder.column(longest.map((limit) => -limit))];
  const ranges = builder.column(spans.map((range) => Math.min(range, WIDEST)));
  const velocities = builder.rows('velocities', dimensions);
  const topology = settings.topology === 'ring' ? ring(builder) : wholeSwarm(builder);

  /** Stores a move, brought back within the bounds. */
  function confine(d: Expression, moved: Expression, velocity: Expression, isMoving: Expression): void {
    const wall = builder.withinBounds(moved, d);
    const isInside = builder.define(eq(wall, moved));
    if (settings.boundary === 'reflect') {
      positions.set(d, builder.withinBounds(add(wall, sub(wall, moved)), d));
      velocities.set(d, select(isMoving, select(isInside, velocity, neg(velocity)), 0));
    } else if (settings.boundary === 'wrap') {
      const wraps = builder.define(lt(ranges(d), WIDEST));
      const turns = floor(mul(sub(moved, builder.space.lower(d)), builder.space.scale(d)));
      const wrapped = builder.withinBounds(sub(moved, mul(turns, ranges(d))), d);
      positions.set(d, select(wraps, select(isInside, moved, wrapped), wall));
      velocities.set(d, select(and(isMoving, or(isInside, wraps)), velocity, 0));
    } else {
      positions.set(d, wall);
      velocities.set(d, select(and(isMoving, isInside), velocity, 0));
    }
  }

  return {
    start() {
      builder.scatter();
      const nextBits = stream.from(dimensions);
      builder.eachGene((d) => {
        const velocity = mul(sub(uniform(nextBits(), 0.5), 0.25), builder.space.width(d));
        velocities.set(d, builder.clamp(velocity, backwardLimits(d), limits(d)));
      });
      return topology.keepFirst;
    },
    propose() {
      const { bests, guide, keep } = topology.recall();
      const inertia = builder.define(add(firstInertia, mul(inertiaChange, builder.progress)));
      const sharedBits = settings.factors === 'shared' && builder.everyone().bits(0);
      const bitsOf = sharedBits ? () => sharedBits : builder.geneDraws(0);
      pull(builder, velocities, { bests, guide, inertia, cognitive, social }, bitsOf);
      const motion = builder.motion();
      builder.eachGene((d) => {
        const velocity = builder.clamp(velocities.get(d), backwardLimits(d), limits(d));
        const speed = builder.define(abs(velocity));
        motion.note(speed, d);
        const moved = builder.define(add(positions.get(d), velocity));
        confine(d, moved, velocity, lt(SLOWEST[builder.precision], speed));
      });
      return (score) => (keep(score), motion.longest);
    },
  };
};

type Pulls = Record<'bests' | 'guide', View> & Record<'inertia' | 'cognitive' | 'social', Expression>;

/** Pulls the velocities toward the particles' bests and their guides, with no limit yet. */
export function pull(builder: KernelBuilder, velocities: View, pulls: Pulls, bitsOf: Column): void {
  const { bests, guide, inertia, cognitive, social } = pulls;
  builder.eachGene((d) => {
    const [bits, position] = [bitsOf(d), builder.define(builder.positions.get(d))];
    const own = mul(lowHalf(bits, cognitive), sub(bests.get(d), position));
    const shared = mul(highHalf(bits, social), sub(guide.get(d), position));
    velocities.set(d, add(add(mul(inertia, velocities.get(d)), own), shared));
  });
}

export function wholeSwarm(builder: KernelBuilder): Topology {
  const bests = builder.points('bests');
  const bestScores = builder.scoreField('bestValues', 'bestViolations');
  function keepFirst(score: Score): void {
    bestScores.set(score);
    builder.copy(builder.positions, bests);
  }
  const keep = (score: Score): void => builder.if(builder.beats(score, bestScores), () => keepFirst(score));
  return { keepFirst, recall: () => ({ bests, guide: builder.leader, keep }) };
}

function ring(builder: KernelBuilder): Topology {
  const { member, population, positions } = builder;
  const allBests = publishedPoints(builder, 'bests');
  const bestScores = publishedScores(builder, 'bestValues', 'bestViolations');

  function bestNeighbour(): Expression {
    const best = builder.define(member);
    for (const offset of [sub(population, 1), 1]) {
      const other = builder.define(rem(add(member, offset), population));
      builder.assign(best, select(builder.beats(bestScores.of(other), bestScores.of(best)), other, best));
    }
    return best;
  }

  return {
    keepFirst(score) {
      bestScores.publish(score);
      allBests.publish(positions.get);
    },
    recall() {
      const bests = allBests.fetch(member);
      function keep(score: Score): void {
        const isBetter = builder.beats(score, bestScores.own);
        bestScores.publish(chooseScore(isBetter, score, bestScores.own));
        allBests.publish((d) => select(isBetter, positions.get(d), bests.get(d)));
      }
      return { bests, guide: allBests.fetch(bestNeighbour()), keep };
    },
  };
}
