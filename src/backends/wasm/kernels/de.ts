/** Differential evolution; src/methods/de.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { type DeSettings, firstRates, guideCount, LEAST_WEIGHT, REDRAW } from '../../../methods/de.js';
import { abs, add, eq, le, lt, max, min, mul, op, or, select, sub, toInt } from '../arithmetic.js';
import { chooseScore, type Field, type KernelBuilder } from '../builder.js';
import type { Kernel } from '../kernel.js';
import { publishedPoints, publishedScores } from '../published.js';
import { ranking } from '../ranking.js';
import { highHalf, lowHalf } from '../stream.js';

function partnerOffsets(builder: KernelBuilder): Expression[] {
  const { population } = builder;
  const stream = builder.everyone();
  const [plus, minus, base] = [1, 2, 3].map((taken, draw) =>
    builder.define(add(stream.below(draw, max(sub(population, taken), 1)), 1)),
  );
  builder.assign(minus, select(le(plus, minus), add(minus, 1), minus));
  for (const taken of [min(plus, minus), max(plus, minus)])
    builder.assign(base, select(le(taken, base), add(base, 1), base));
  return [plus, minus, base];
}

export const de: Kernel<DeSettings> = (builder, setup) => {
  const { settings } = setup;
  const { population, positions, dimensions, member, stream } = builder;
  const places = guideCount(settings, setup.population);
  const guides = builder.parameter(places, 'int');
  const parents = publishedPoints(builder, 'parents');
  const parentScores = publishedScores(builder, 'parentValues', 'parentViolations');
  const [weights, crossoverRates] = [builder.field('weights'), builder.field('crossoverRates')];
  const offsets = builder.runNumbers('int', 3);
  const order = settings.strategy === 'current-to-pbest/1' && ranking(builder, parentScores.of, places);

  function trialRate(setting: number | 'adaptive', kept: Field, draw: number, least: number): Expression {
    if (setting !== 'adaptive') return builder.parameter(setting);
    const bits = stream.bits(draw);
    return builder.define(select(lt(lowHalf(bits), REDRAW), add(least, highHalf(bits, 1 - least)), kept.get));
  }

  function partner(which: number): Expression {
    const ahead = builder.define(add(member, offsets.get(which)));
    // The members that fill up the last tile may lie more than once round.
    return builder.define(
      select(lt(ahead, population), ahead, min(sub(ahead, population), sub(population, 1))),
    );
  }

  return {
    start() {
      builder.scatter();
      weights.set(builder.parameter(firstRates(settings).weight));
      crossoverRates.set(builder.parameter(firstRates(settings).crossoverRate));
      parents.publish(positions.get);
      return parentScores.publish;
    },
    before() {
      partnerOffsets(builder).forEach((offset, which) => offsets.set(which, offset));
      if (order) order.sort();
    },
    propose() {
      const forced = stream.below(dimensions, dimensions);
      const weight = trialRate(settings.weight, weights, dimensions + 1, LEAST_WEIGHT);
      const crossoverRate = trialRate(settings.crossoverRate, crossoverRates, dimensions + 2, 0);
      // The high half of a draw is below the rate just when its bits are below this.
      const threshold = builder.define(toInt(op('ceil', sub(mul(crossoverRate, 2 ** 16), 0.5))));
      const [own, plus, minus] = [member, partner(0), partner(1)].map(parents.fetch);
      const third = (): Expression =>
        order ? order.memberAt(stream.below(dimensions + 3, guides)) : partner(2);
      const bases = settings.strategy === 'best/1' ? builder.leader : parents.fetch(third());
      const bitsOf = builder.geneDraws(0);
      const motion = builder.motion();
      builder.eachGene((d) => {
        const crosses = or(lt(op('shiftRightZero', bitsOf(d), 16), threshold), eq(forced, d));
        const parent = builder.define(own.get(d));
        const base = order ? add(parent, mul(weight, sub(bases.get(d), parent))) : bases.get(d);
        const mutant = builder.define(add(base, mul(weight, sub(plus.get(d), minus.get(d)))));
        const wall = builder.withinBounds(mutant, d);
        const confined = select(eq(wall, mutant), mutant, mul(add(parent, wall), 0.5));
        const gene = builder.define(select(crosses, confined, parent));
        positions.set(d, gene);
        motion.note(abs(sub(gene, parent)), d);
      });
      return (score) => {
        const loses = builder.beats(parentScores.own, score);
        weights.set(select(loses, weights.get, weight));
        crossoverRates.set(select(loses, crossoverRates.get, crossoverRate));
        parentScores.publish(chooseScore(loses, parentScores.own, score));
        parents.publish((d) => select(loses, own.get(d), positions.get(d)));
        return motion.longest;
      };
    },
  };
};
