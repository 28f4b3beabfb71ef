/** Roulette and rank selection; src/methods/ga/selection.ts is the reference. Sums of slices are unsigned. */
import type { Expression } from '../../../../compiler/ir.js';
import { wheelScale } from '../../../../methods/ga/selection.js';
import type { GaSettings } from '../../../../methods/ga/settings.js';
import { add, div, eq, floor, int, le, lt, max, min, mul, op, select, sub, toInt } from '../../arithmetic.js';
import type { KernelBuilder, Score } from '../../builder.js';
import type { PublishedScores } from '../../published.js';
import type { Ranking } from '../../ranking.js';

interface Wheel {
  /** Once the members are in order. */
  fill(): void;
  spin(draw: number, taken: readonly Expression[]): Expression;
}

const isBelow = (a: Expression, b: Expression): Expression =>
  lt(op('bitXor', a, 1 << 31), op('bitXor', b, 1 << 31));
const low = (word: Expression): Expression => op('bitAnd', word, 0xffff);
const high = (word: Expression): Expression => op('shiftRightZero', word, 16);

/** The upper word of a product of two unsigned words. */
function upperProduct(builder: KernelBuilder, a: Expression, b: Expression): Expression {
  const middle = builder.define(add(mul(high(a), low(b)), high(mul(low(a), low(b)))));
  const crossed = add(mul(low(a), high(b)), low(middle));
  return add(add(mul(high(a), high(b)), high(middle)), high(crossed));
}

export function wheelOf(
  builder: KernelBuilder,
  settings: GaSettings,
  scores: PublishedScores,
  order: Ranking,
): Wheel {
  const { population } = builder;
  const last = sub(population, 1);
  const scale = wheelScale(builder.setup.population);
  const [levels, ranksAlike] = [builder.parameter(scale.levels), builder.parameter(scale.ranksAlike, 'int')];
  const wheel = builder.memberNumbers('unsigned', 1, 'wheel');
  const sliceStart = (member: Expression): Expression =>
    builder.define(select(lt(0, member), wheel.get(max(sub(member, 1), 0)), 0));

  /** Gives the fitness of a rank. */
  function fitness(): (rank: Expression) => Expression {
    const tallies = builder.runNumbers('int', 2);
    builder.sweep(2, (i) => tallies.set(i, int(0)));
    builder.sweep(population, (member) => {
      const { value, violation } = scores.of(member);
      [lt(value, Infinity), le(violation, builder.slack)].forEach((counts, i) =>
        builder.if(counts, () => tallies.set(i, add(tallies.get(i), 1))),
      );
    });
    const [finite, feasible] = [0, 1].map((i) => builder.define(tallies.get(i)));
    const divide = builder.define(select(eq(feasible, 0), 1, select(eq(feasible, finite), 0, 0.5)));
    function between(
      part: keyof Score,
      first: Expression,
      end: Expression,
    ): (rank: Expression) => Expression {
      const half = (rank: Expression): Expression => mul(scores.of(order.memberAt(rank))[part], 0.5);
      const [best, worst] = [min(first, last), max(sub(end, 1), 0)].map((rank) => builder.define(half(rank)));
      return (rank) => select(lt(best, worst), div(sub(worst, half(rank)), sub(worst, best)), 1);
    }
    const [byValue, byViolation] = [
      between('value', int(0), feasible),
      between('violation', feasible, finite),
    ];
    return (rank) =>
      select(
        lt(rank, feasible),
        add(divide, mul(sub(1, divide), byValue(rank))),
        select(lt(rank, finite), mul(divide, byViolation(rank)), 0),
      );
  }

  return {
    fill() {
      const fitnessOf = settings.selection === 'roulette' && fitness();
      builder.sweep(population, (rank) => {
        const merit = fitnessOf
          ? toInt(floor(add(mul(fitnessOf(rank), levels), 0.5)))
          : div(sub(last, rank), ranksAlike);
        wheel.set(order.memberAt(rank), add(merit, 1));
      });
      builder.sweep(last, (member) =>
        wheel.set(add(member, 1), add(wheel.get(add(member, 1)), wheel.get(member))),
      );
    },
    spin(draw, taken) {
      const starts = taken.map(sliceStart);
      const slices = taken.map((member, i) => builder.define(sub(wheel.get(member), starts[i])));
      const total = builder.define(
        slices.reduce<Expression>((rest, slice) => sub(rest, slice), wheel.get(last)),
      );
      const share = builder.define(op('bitAnd', builder.stream.bits(draw), ~0xff));
      const ball = builder.define(upperProduct(builder, share, total));
      starts.forEach((start, i) =>
        builder.assign(ball, select(isBelow(ball, start), ball, add(ball, slices[i]))),
      );
      // A search in which all lanes take the same number of steps counts the slices that end by the ball.
      const passed = builder.define(int(0));
      const steps = builder.define(sub(32, op('clz32', population)));
      builder.for(0, steps, (step) => {
        const ahead = builder.define(
          min(add(passed, op('shiftLeft', 1, sub(sub(steps, 1), step))), population),
        );
        builder.assign(passed, select(isBelow(ball, wheel.get(sub(ahead, 1))), passed, ahead));
      });
      return passed;
    },
  };
}
