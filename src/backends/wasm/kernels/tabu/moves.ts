/** The neighbours of a point; src/methods/tabu/moves.ts is the reference. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { CHANGE, CHANGE_TWO, INSERTION, type Plan, SWAP, TABU } from '../../../../methods/tabu/settings.js';
// prettier-ignore
import {
  add, and, div, eq, exp, float, floor, int, le, log, lt, max, min, mul, ne, neg, op, rem, select, sub, toFloat, toInt,
} from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import { highHalf } from '../../stream.js';

export type Move = Record<'kind' | 'first' | 'second' | 'firstGene' | 'secondGene', Variable>;

export interface Neighbours {
  /** Declares a move of the given kind, which `describe` fills in. */
  newMove(kind: Expression): Move;
  describe(move: Move, cursor: Expression, bits: Expression): Expression;
  write(move: Move): void;
}

export function neighboursOf(
  builder: KernelBuilder,
  { isOrdering, cycles }: Plan,
  currents: View,
): Neighbours {
  const { dimensions, positions, space } = builder;
  const cycleOf = builder.column(cycles);
  const [hasReals, hasStrides] = [cycles.some((values) => values < 0), cycles.some((values) => values <= 0)];
  const areBits = cycles.every((values) => values === 2);

  function nearest(gene: Expression, d: Expression): Expression {
    const whole = builder.clamp(floor(add(gene, 0.5)), op('ceil', space.lower(d)), floor(space.upper(d)));
    return hasReals ? builder.define(select(lt(cycleOf(d), 0), builder.withinBounds(gene, d), whole)) : whole;
  }

  function changed(gene: Expression, d: Expression, round: Expression, draw: Expression): Expression {
    const [values, least] = [builder.define(cycleOf(d)), builder.define(op('ceil', space.lower(d)))];
    const skipped = areBits ? float(0) : toFloat(rem(round, max(sub(toInt(values), 1), 1)));
    const ahead = builder.define(add(add(sub(gene, least), 1), skipped));
    const cycled = add(least, select(lt(ahead, values), ahead, sub(ahead, values)));
    if (!hasStrides) return builder.define(cycled);
    const width = builder.define(space.width(d));
    const power = builder.define(
      exp(mul(draw, select(lt(values, 0), -TABU.REAL_OCTAVES * Math.LN2, log(width)))),
    );
    const whole = select(lt(rem(round, 4), 2), 1, floor(add(1, power)));
    const stride = builder.define(select(lt(values, 0), mul(width, power), whole));
    const strode = nearest(builder.define(add(gene, select(eq(rem(round, 2), 0), stride, neg(stride)))), d);
    return builder.define(select(lt(0, values), cycled, strode));
  }

  function describe(
    { kind, first, second, firstGene, secondGene }: Move,
    cursor: Expression,
    bits: Expression,
  ): Expression {
    const round = builder.define(div(cursor, dimensions));
    builder.assign(first, sub(cursor, mul(round, dimensions)));
    // Only an insertion's scan can pass the last gap, and only by one.
    const gap = isOrdering ? select(lt(round, dimensions - 1), round, 0) : round;
    const ahead = builder.define(add(add(first, 1), gap));
    const wrapped = select(lt(ahead, dimensions), ahead, sub(ahead, dimensions));
    builder.assign(second, isOrdering ? wrapped : select(eq(kind, CHANGE), first, wrapped));
    if (isOrdering) return ne(first, second);

    const [one, other] = [first, second].map((d) => nearest(builder.define(currents.get(d)), d));
    const draw = builder.define(highHalf(bits));
    const firstRound = builder.define(select(eq(kind, CHANGE), round, op('bitAnd', bits, 255)));
    const secondRound = builder.define(op('bitAnd', op('shiftRightZero', bits, 8), 255));
    builder.assign(
      firstGene,
      select(eq(kind, SWAP), nearest(other, first), changed(one, first, firstRound, draw)),
    );
    const unlessSwap = select(eq(kind, CHANGE_TWO), changed(other, second, secondRound, draw), firstGene);
    builder.assign(secondGene, select(eq(kind, SWAP), nearest(one, second), unlessSwap));
    return and(ne(firstGene, one), ne(secondGene, other));
  }

  function write({ kind, first, second, firstGene, secondGene }: Move): void {
    builder.copy(currents, positions);
    if (!isOrdering) return (positions.set(first, firstGene), positions.set(second, secondGene));
    positions.set(first, currents.get(second));
    builder.if(ne(kind, SWAP), () => {
      const [low, high] = [builder.define(min(first, second)), builder.define(max(first, second))];
      const way = builder.define(select(lt(first, second), int(1), int(-1)));
      builder.eachGene((d) => {
        const isInside = and(and(le(low, d), le(d, high)), ne(d, second));
        const source = select(eq(kind, INSERTION), add(d, way), sub(add(first, second), d));
        positions.set(d, currents.get(builder.define(select(isInside, source, d))));
      });
    });
    positions.set(second, currents.get(first));
  }

  function newMove(kind: Expression): Move {
    const [first, second, firstGene, secondGene] = [int(0), int(0), float(0), float(0)].map((zero) =>
      builder.define(zero),
    );
    return { kind: builder.define(kind), first, second, firstGene, secondGene };
  }

  return { newMove, describe, write };
}
