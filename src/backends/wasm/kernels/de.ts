/** Differential evolution; src/methods/de.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { type DeSettings, firstRates, guideCount, LEAST_WEIGHT, REDRAW } from '../../../methods/de.js';
import { abs, add, eq, float, le, lt, max, min, mul, op, or, select, sub, toInt } from '../arithmetic.js';
import { chooseScore, type Field, type Frame } from '../frame.js';
import type { Kernel } from '../kernel.js';
import { publishedGenes, publishedScores } from '../published.js';
import { ranking } from '../ranking.js';
import { highHalf, lowHalf } from '../stream.js';

function partnerOffsets(frame: Frame): Expression[] {
  const { population } = frame;
  const stream = frame.everyone();
  const [plus, minus, base] = [1, 2, 3].map((taken, draw) =>
    frame.define(add(stream.below(draw, Math.max(population - taken, 1)), 1)),
  );
  frame.assign(minus, select(le(plus, minus), add(minus, 1), minus));
  for (const taken of [min(plus, minus), max(plus, minus)])
    frame.assign(base, select(le(taken, base), add(base, 1), base));
  return [plus, minus, base];
}

export const de: Kernel<DeSettings> = (frame, { settings, population }) => {
  const { positions, dimensions, member, stream } = frame;
  const guides = guideCount(settings, population);
  const parents = publishedGenes(frame, 'parents');
  const parentScores = publishedScores(frame, 'parentValues', 'parentViolations');
  const [weights, crossoverRates] = [frame.field('weights'), frame.field('crossoverRates')];
  const offsets = frame.runNumbers('int', 3);
  const order = settings.strategy === 'current-to-pbest/1' && ranking(frame, parentScores.of, guides);

  function trialRate(setting: number | 'adaptive', kept: Field, draw: number, least: number): Expression {
    if (setting !== 'adaptive') return float(setting);
    const bits = stream.bits(draw);
    return frame.define(select(lt(lowHalf(bits), REDRAW), add(least, highHalf(bits, 1 - least)), kept.get));
  }

  function partner(which: number): Expression {
    const ahead = frame.define(add(member, offsets.get(which)));
    // The members that fill up the last tile may lie more than once round.
    return frame.define(select(lt(ahead, population), ahead, min(sub(ahead, population), population - 1)));
  }

  return {
    start() {
      frame.scatter();
      weights.set(float(firstRates(settings).weight));
      crossoverRates.set(float(firstRates(settings).crossoverRate));
      parents.publish(positions.get);
      return parentScores.publish;
    },
    before() {
      partnerOffsets(frame).forEach((offset, which) => offsets.set(which, offset));
      if (order) order.sort();
    },
    propose() {
      const forced = stream.below(dimensions, dimensions);
      const weight = trialRate(settings.weight, weights, dimensions + 1, LEAST_WEIGHT);
      const crossoverRate = trialRate(settings.crossoverRate, crossoverRates, dimensions + 2, 0);
      // The high half of a draw is below the rate just when its bits are below this.
      const threshold = frame.define(toInt(op('ceil', sub(mul(crossoverRate, 2 ** 16), 0.5))));
      const [own, plus, minus] = [member, partner(0), partner(1)].map(parents.fetch);
      const third = (): Expression =>
        order ? order.memberAt(stream.below(dimensions + 3, guides)) : partner(2);
      const bases = settings.strategy === 'best/1' ? frame.leader : parents.fetch(third());
      const nextBits = stream.from(0);
      const motion = frame.motion();
      frame.eachGene((d) => {
        const crosses = or(lt(op('shiftRightZero', nextBits(), 16), threshold), eq(forced, d));
        const parent = frame.define(own.get(d));
        const base = order ? add(parent, mul(weight, sub(bases.get(d), parent))) : bases.get(d);
        const mutant = frame.define(add(base, mul(weight, sub(plus.get(d), minus.get(d)))));
        const wall = frame.withinBounds(mutant, d);
        const confined = select(eq(wall, mutant), mutant, mul(add(parent, wall), 0.5));
        const gene = frame.define(select(crosses, confined, parent));
        positions.set(d, gene);
        motion.note(abs(sub(gene, parent)), d);
      });
      return (score) => {
        const loses = frame.beats(parentScores.own, score);
        weights.set(select(loses, weights.get, weight));
        crossoverRates.set(select(loses, crossoverRates.get, crossoverRate));
        parentScores.publish(chooseScore(loses, parentScores.own, score));
        parents.publish((d) => select(loses, own.get(d), positions.get(d)));
        return motion.longest;
      };
    },
  };
};
