/** Particle swarm optimisation; src/methods/pso.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { type PsoSettings, weightsOf } from '../../../methods/pso.js';
import { WIDEST } from '../../../problem/space.js';
import { abs, add, and, eq, floor, lt, mul, neg, or, rem, select, sub } from '../arithmetic.js';
import { chooseScore, type Frame, type Score } from '../frame.js';
import type { Kernel } from '../kernel.js';
import { publishedGenes, publishedScores } from '../published.js';
import type { View } from '../storage.js';
import { highHalf, lowHalf, uniform } from '../stream.js';

/** A velocity left to decay would end up subnormal, where a CPU is a hundred times slower. */
const SLOWEST = 1e-30;

/** How particles keep their best points, and find their guides. */
interface Topology {
  recall(): { bests: View; guide: View; keep(score: Score): void };
  keepFirst(score: Score): void;
}

export const pso: Kernel<PsoSettings> = (frame, { settings, space }) => {
  const { positions, dimensions, stream } = frame;
  const { firstInertia, lastInertia, cognitive, social } = weightsOf(settings);
  const spans = space.upper.map((end, d) => Math.min(end - space.lower[d], Number.MAX_VALUE));
  const longest = spans.map((range) => Math.min(range && settings.velocityLimit * range, WIDEST));
  const [limits, backwardLimits] = [frame.column(longest), frame.column(longest.map((limit) => -limit))];
  const ranges = frame.column(spans.map((range) => Math.min(range, WIDEST)));
  const velocities = frame.genes('velocities');
  const topology = settings.topology === 'ring' ? ring(frame) : wholeSwarm(frame);

  /** Stores a move, brought back within the bounds. */
  function confine(d: Expression, moved: Expression, velocity: Expression, isMoving: Expression): void {
    const wall = frame.withinBounds(moved, d);
    const isInside = frame.define(eq(wall, moved));
    if (settings.boundary === 'reflect') {
      positions.set(d, frame.withinBounds(add(wall, sub(wall, moved)), d));
      velocities.set(d, select(isMoving, select(isInside, velocity, neg(velocity)), 0));
    } else if (settings.boundary === 'wrap') {
      const wraps = frame.define(lt(ranges(d), Math.fround(WIDEST)));
      const turns = floor(mul(sub(moved, frame.space.lower(d)), frame.space.scale(d)));
      const wrapped = frame.withinBounds(sub(moved, mul(turns, ranges(d))), d);
      positions.set(d, select(wraps, select(isInside, moved, wrapped), wall));
      velocities.set(d, select(and(isMoving, or(isInside, wraps)), velocity, 0));
    } else {
      positions.set(d, wall);
      velocities.set(d, select(and(isMoving, isInside), velocity, 0));
    }
  }

  return {
    start() {
      frame.scatter();
      const nextBits = stream.from(dimensions);
      frame.eachGene((d) => {
        const velocity = mul(sub(uniform(nextBits(), 0.5), 0.25), frame.space.width(d));
        velocities.set(d, frame.clamp(velocity, backwardLimits(d), limits(d)));
      });
      return topology.keepFirst;
    },
    propose() {
      const { bests, guide, keep } = topology.recall();
      const inertia = frame.hold(
        firstInertia === lastInertia
          ? firstInertia
          : add(firstInertia, mul(lastInertia - firstInertia, frame.progress)),
      );
      const sharedBits = settings.factors === 'shared' && frame.everyone().bits(0);
      const nextBits = sharedBits ? () => sharedBits : stream.from(0);
      const motion = frame.motion();
      frame.eachGene((d) => {
        const bits = nextBits();
        const position = frame.define(positions.get(d));
        const pulled = add(
          add(mul(inertia, velocities.get(d)), mul(lowHalf(bits, cognitive), sub(bests.get(d), position))),
          mul(highHalf(bits, social), sub(guide.get(d), position)),
        );
        const velocity = frame.clamp(pulled, backwardLimits(d), limits(d));
        const speed = frame.define(abs(velocity));
        motion.note(speed, d);
        confine(d, frame.define(add(position, velocity)), velocity, lt(SLOWEST, speed));
      });
      return (score) => (keep(score), motion.longest);
    },
  };
};

function wholeSwarm(frame: Frame): Topology {
  const bests = frame.genes('bests');
  const bestScores = frame.scoreField('bestValues', 'bestViolations');
  function keepFirst(score: Score): void {
    bestScores.set(score);
    frame.copy(frame.positions, bests);
  }
  const keep = (score: Score): void => frame.if(frame.beats(score, bestScores), () => keepFirst(score));
  return { keepFirst, recall: () => ({ bests, guide: frame.leader, keep }) };
}

function ring(frame: Frame): Topology {
  const { member, population, positions } = frame;
  const allBests = publishedGenes(frame, 'bests');
  const bestScores = publishedScores(frame, 'bestValues', 'bestViolations');

  function bestNeighbour(): Expression {
    const best = frame.define(member);
    for (const offset of [population - 1, 1]) {
      const other = frame.define(rem(add(member, offset), population));
      frame.assign(best, select(frame.beats(bestScores.of(other), bestScores.of(best)), other, best));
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
        const isBetter = frame.beats(score, bestScores.own);
        bestScores.publish(chooseScore(isBetter, score, bestScores.own));
        allBests.publish((d) => select(isBetter, positions.get(d), bests.get(d)));
      }
      return { bests, guide: allBests.fetch(bestNeighbour()), keep };
    },
  };
}
