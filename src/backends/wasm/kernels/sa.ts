/** Simulated annealing; src/methods/sa.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import {
  annealingOf,
  GROWTH,
  KIND_CODES,
  kindCodes,
  SAMPLES,
  type SaSettings,
  SHORTEST_STEP,
  SHRINKAGE,
} from '../../../methods/sa.js';
// prettier-ignore
import {
  abs, add, and, div, eq, exp, floor, le, log, lt, max, min, mul, ne, neg, op, or, rem, select, sub,
  toFloat, toInt,
} from '../arithmetic.js';
import type { Score, ScoreField } from '../builder.js';
import type { Kernel } from '../kernel.js';
import type { View } from '../storage.js';
import { highHalf, normal, uniform } from '../stream.js';

export const sa: Kernel<SaSettings> = (builder, { settings, space, horizon }) => {
  const { positions, dimensions, stream } = builder;
  const annealing = annealingOf(space, settings);
  const longestStep = builder.parameter(annealing.longestStep);
  const isPermutation = space.kinds[0] === 'permutation';
  const kinds = builder.column(kindCodes(space));
  const [currents, currentScores] = [
    builder.points('currents'),
    builder.scoreField('currentValues', 'currentViolations'),
  ];
  const [bests, bestScores] = [builder.points('bests'), builder.scoreField('bestValues', 'bestViolations')];
  const [steps, differences, samples] = ['steps', 'differences', 'samples'].map((name) =>
    builder.field(name),
  );

  function temperature(): Expression {
    const first = annealing.firstTemperature
      ? builder.parameter(annealing.firstTemperature)
      : builder.define(mul(builder.parameter(annealing.temperaturePerDifference), differences.get));
    const logCooling = annealing.finalTemperature
      ? min(sub(builder.parameter(Math.log(annealing.finalTemperature)), log(first)), 0)
      : builder.parameter(annealing.logCooling);
    return mul(first, exp(mul(logCooling, builder.progress)));
  }

  const noise = (bits: Expression): Expression =>
    settings.neighbours === 'normal' ? normal(bits) : sub(uniform(bits, 2), 1);

  function reverse(): void {
    const one = stream.below(dimensions, dimensions);
    const gap = stream.below(dimensions + 1, Math.max(dimensions - 1, 1));
    const other = builder.define(rem(add(add(one, 1), gap), dimensions));
    const [first, last] = [builder.define(min(one, other)), builder.define(max(one, other))];
    builder.eachGene((d) =>
      positions.set(d, currents.get(select(and(le(first, d), le(d, last)), sub(add(first, last), d), d))),
    );
  }

  function jump(gene: Expression, d: Expression, bits: Expression, span: Expression): Expression {
    const first = builder.define(op('ceil', builder.space.lower(d)));
    const last = builder.define(floor(builder.space.upper(d)));
    const whole = builder.clamp(floor(add(gene, 0.5)), first, last);
    const lastIndex = builder.define(toInt(last));
    const choice = rem(add(add(toInt(whole), 1), rem(bits, max(lastIndex, 1))), add(lastIndex, 1));
    const move = builder.define(mul(mul(noise(bits), span), builder.space.width(d)));
    const stride = builder.define(mul(select(lt(move, 0), -1, 1), add(1, floor(abs(move)))));
    const ahead = builder.define(add(whole, stride));
    const landing = select(or(lt(ahead, first), lt(last, ahead)), sub(whole, stride), ahead);
    return select(eq(kinds(d), KIND_CODES.choice), toFloat(choice), builder.clamp(landing, first, last));
  }

  function shift(gene: Expression, d: Expression, bits: Expression, span: Expression): Expression {
    const moved = builder.define(add(gene, mul(mul(noise(bits), span), builder.space.width(d))));
    const wall = builder.withinBounds(moved, d);
    return builder.withinBounds(add(wall, sub(wall, moved)), d);
  }

  /** Gives whether all genes moved. */
  function move(): Expression {
    const chosen = stream.below(dimensions, 2 * dimensions);
    const movesAll = builder.define(le(dimensions, chosen));
    const step = builder.define(steps.get);
    // A step of 0 copies the genes of a chain that moves only one.
    const common = builder.define(select(movesAll, step, 0));
    const bitsOf = builder.geneDraws(0);
    builder.eachGene((d) => positions.set(d, shift(currents.get(d), d, bitsOf(d), common)));
    builder.if(lt(chosen, dimensions), () => {
      const power = mul(log(div(longestStep, step)), highHalf(stream.bits(dimensions + 1)));
      const [gene, span] = [builder.define(currents.get(chosen)), builder.define(mul(step, exp(power)))];
      const bits = stream.bits(chosen);
      let changed = shift(gene, chosen, bits, span);
      if (space.kinds.some((kind) => kind !== 'real'))
        changed = select(eq(kinds(chosen), KIND_CODES.real), changed, jump(gene, chosen, bits, span));
      positions.set(chosen, changed);
    });
    return movesAll;
  }

  function isTaken({ value, violation }: Score): Expression {
    const [mine, theirs] = [builder.excess(violation), builder.excess(currentScores.violation)];
    const rise = builder.define(sub(value, currentScores.value));
    const isSample = and(and(eq(mine, theirs), ne(rise, 0)), op('isFinite', rise));
    builder.if(and(lt(samples.get, SAMPLES), isSample), () => {
      samples.set(add(samples.get, 1));
      differences.set(add(differences.get, div(sub(abs(rise), differences.get), samples.get)));
    });
    const allowance = mul(neg(temperature()), log(highHalf(stream.bits(dimensions + 2))));
    const passes = or(le(value, currentScores.value), le(rise, allowance));
    return builder.define(or(lt(mine, theirs), and(eq(mine, theirs), passes)));
  }

  function keep(score: Score, genes: View, scores: ScoreField): void {
    scores.set(score);
    builder.copy(positions, genes);
  }

  return {
    start() {
      builder.scatter();
      steps.set(longestStep);
      return (score) => (keep(score, currents, currentScores), keep(score, bests, bestScores));
    },
    propose() {
      const movesAll = isPermutation ? reverse() : move();
      return (score) => {
        const takes = isTaken(score);
        if (movesAll) {
          const adapted = mul(steps.get, select(takes, GROWTH, SHRINKAGE));
          steps.set(select(movesAll, builder.clamp(adapted, SHORTEST_STEP, longestStep), steps.get));
        }
        builder.if(takes, () => keep(score, currents, currentScores));
        builder.if(builder.beats(score, bestScores), () => keep(score, bests, bestScores));
        return isPermutation ? undefined : steps.get;
      };
    },
    finish: (_, motion) =>
      select(lt(builder.parameter(Math.min(horizon, 2 ** 31 - 1), 'int'), builder.iteration), 0, motion),
  };
};
