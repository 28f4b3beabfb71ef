/** Roulette and rank selection; src/methods/ga/selection.ts is the reference. Sums of slices are unsigned. */
import type { Expression } from '../../../../compiler/ir.js';
import { wheelScale } from '../../../../methods/ga/selection.js';
import type { GaSettings } from '../../../../methods/ga/settings.js';
import { add, div, eq, floor, int, le, lt, max, min, mul, op, select, sub, toInt } from '../../arithmetic.js';
import type { Frame, Score } from '../../frame.js';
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
function upperProduct(frame: Frame, a: Expression, b: Expression): Expression {
  const middle = frame.define(add(mul(high(a), low(b)), high(mul(low(a), low(b)))));
  const crossed = add(mul(low(a), high(b)), low(middle));
  return add(add(mul(high(a), high(b)), high(middle)), high(crossed));
}

export function wheelOf(frame: Frame, settings: GaSettings, scores: PublishedScores, order: Ranking): Wheel {
  const { population } = frame;
  const { levels, ranksAlike } = wheelScale(population);
  frame.memberBytes += frame.runs * population * Uint32Array.BYTES_PER_ELEMENT;
  const wheel = frame.runNumbers('int', population, 'wheel');
  const sliceStart = (member: Expression): Expression =>
    frame.define(select(lt(0, member), wheel.get(max(sub(member, 1), 0)), 0));

  /** Gives the fitness of a rank. */
  function fitness(): (rank: Expression) => Expression {
    const [finite, feasible] = [frame.define(int(0)), frame.define(int(0))];
    frame.for(0, population, (member) => {
      const { value, violation } = scores.of(member);
      frame.if(lt(value, Infinity), () => frame.assign(finite, add(finite, 1)));
      frame.if(le(violation, frame.slack), () => frame.assign(feasible, add(feasible, 1)));
    });
    const divide = frame.define(select(eq(feasible, 0), 1, select(eq(feasible, finite), 0, 0.5)));
    function between(
      part: keyof Score,
      first: Expression,
      end: Expression,
    ): (rank: Expression) => Expression {
      const half = (rank: Expression): Expression => mul(scores.of(order.memberAt(rank))[part], 0.5);
      const [best, worst] = [min(first, population - 1), max(sub(end, 1), 0)].map((rank) =>
        frame.define(half(rank)),
      );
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
      frame.for(0, population, (rank) => {
        const merit = fitnessOf
          ? toInt(floor(add(mul(fitnessOf(rank), levels), 0.5)))
          : div(sub(population - 1, rank), ranksAlike);
        wheel.set(order.memberAt(rank), add(merit, 1));
      });
      frame.for(1, population, (member) =>
        wheel.set(member, add(wheel.get(member), wheel.get(sub(member, 1)))),
      );
    },
    spin(draw, taken) {
      const starts = taken.map(sliceStart);
      const slices = taken.map((member, i) => frame.define(sub(wheel.get(member), starts[i])));
      const total = frame.define(
        slices.reduce<Expression>((rest, slice) => sub(rest, slice), wheel.get(population - 1)),
      );
      const share = frame.define(op('bitAnd', frame.stream.bits(draw), ~0xff));
      const ball = frame.define(upperProduct(frame, share, total));
      starts.forEach((start, i) =>
        frame.assign(ball, select(isBelow(ball, start), ball, add(ball, slices[i]))),
      );
      // A search in which all lanes take the same number of steps counts the slices that end by the ball.
      const passed = frame.define(int(0));
      const steps = 32 - Math.clz32(population);
      frame.for(0, steps, (step) => {
        const ahead = frame.define(min(add(passed, op('shiftLeft', 1, sub(steps - 1, step))), population));
        frame.assign(passed, select(isBelow(ball, wheel.get(sub(ahead, 1))), passed, ahead));
      });
      return passed;
    },
  };
}
