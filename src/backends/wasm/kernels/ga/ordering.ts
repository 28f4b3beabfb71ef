/** The operators that move genes along the chromosome; src/methods/ga/ordering.ts is the reference. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { ADDING, CUTTING, DELETING, REVERSING, SWAPPING } from '../../../../methods/ga/draws.js';
import type { Recipe, Turn } from '../../../../methods/ga/settings.js';
// prettier-ignore
import {
  add, and, bool, div, eq, float, floor, int, le, lt, max, min, ne, not, op, rem, select, sub, toFloat, toInt,
} from '../../arithmetic.js';
import type { KernelBuilder } from '../../builder.js';
import type { View } from '../../storage.js';

const ROLLING = 0;

export function undergoes(builder: KernelBuilder, { first, chance }: Turn): Expression {
  const roll = op('bitAnd', sub(builder.stream.bits(ROLLING), builder.parameter(first, 'int')), 0xffff);
  return builder.define(lt(roll, builder.parameter(chance, 'int')));
}

export function breedOrder(builder: KernelBuilder, [first, mate]: View[], areTwins: Expression): void {
  const { dimensions, stream, positions } = builder;
  const [isInStretch, stretch] = [
    builder.scratchTile('bool', dimensions),
    builder.scratchTile('float', dimensions),
  ];
  const cut = stream.below(CUTTING, dimensions);
  const longest = add(stream.below(CUTTING + 1, Math.max(dimensions - 1, 1)), 1);
  const length = builder.define(
    min(select(areTwins, 1, add(stream.below(CUTTING + 2, longest), 2)), dimensions),
  );
  const stride = builder.define(select(eq(stream.below(CUTTING + 3, 2), 1), int(dimensions - 1), 1));
  builder.eachGene((d) => isInStretch.set(d, bool(false)));
  const source = builder.define(cut);
  builder.for(0, length, (i) => {
    stretch.set(i, mate.get(source));
    isInStretch.set(toInt(stretch.get(i)), bool(true));
    const ahead = builder.define(add(source, stride));
    builder.assign(source, select(lt(ahead, dimensions), ahead, sub(ahead, dimensions)));
  });
  // The stretch is written last, by all lanes at once.
  const [place, opening] = [builder.define(int(0)), builder.define(int(0))];
  builder.eachGene((d) => {
    const gene = builder.define(first.get(d));
    builder.if(not(isInStretch.get(toInt(gene))), () => {
      positions.set(place, gene);
      builder.assign(place, add(place, 1));
    });
    builder.if(eq(gene, stretch.get(0)), () => {
      builder.assign(opening, place);
      builder.assign(place, add(place, length));
    });
  });
  builder.for(0, length, (i) => positions.set(add(opening, i), stretch.get(i)));
}

/** Gives how many genes are empty. */
export function packEmpties(builder: KernelBuilder, empty: number): Variable {
  const { dimensions, positions } = builder;
  const empties = builder.define(int(dimensions));
  builder.eachGene((back) => {
    const gene = builder.define(positions.get(sub(dimensions - 1, back)));
    builder.if(ne(floor(add(gene, 0.5)), empty), () => {
      builder.assign(empties, sub(empties, 1));
      positions.set(empties, gene);
    });
  });
  builder.for(0, empties, (d) => positions.set(d, float(empty)));
  return empties;
}

export function rearrange(builder: KernelBuilder, { turns }: Recipe, empty: number | undefined): void {
  const { dimensions, stream, positions } = builder;
  const empties = empty === undefined ? builder.define(int(0)) : packEmpties(builder, empty);
  const length = sub(dimensions, empties);

  function inTurn(turn: Turn, isPossible: Expression, write: () => void): void {
    if (turn.chance > 0) builder.if(and(isPossible, undergoes(builder, turn)), write);
  }

  function exchange(draw: number, between: boolean): void {
    const one = stream.below(draw, length);
    const another = builder.define(rem(add(add(one, 1), stream.below(draw + 1, sub(length, 1))), length));
    const [low, high] = [min, max].map((end) => builder.define(add(empties, end(one, another))));
    builder.for(0, between ? builder.define(div(add(sub(high, low), 1), 2)) : 1, (i) => {
      const gene = builder.define(positions.get(add(low, i)));
      positions.set(add(low, i), positions.get(sub(high, i)));
      positions.set(sub(high, i), gene);
    });
  }

  if (empty !== undefined) {
    inTurn(turns.delete, lt(0, length), () => {
      const moved = stream.below(DELETING, length);
      builder.for(0, moved, (i) => {
        const place = builder.define(sub(add(empties, moved), i));
        positions.set(place, positions.get(sub(place, 1)));
      });
      positions.set(empties, float(empty));
      builder.assign(empties, add(empties, 1));
    });
    inTurn(turns.add, lt(0, empties), () => {
      builder.assign(empties, sub(empties, 1));
      const moved = stream.below(ADDING, length);
      const choice = stream.below(ADDING + 1, Math.floor(builder.setup.space.upper[0]));
      builder.for(0, moved, (i) => positions.set(add(empties, i), positions.get(add(add(empties, i), 1))));
      positions.set(add(empties, moved), toFloat(select(lt(choice, empty), choice, add(choice, 1))));
    });
  }
  inTurn(turns.swap, le(2, length), () => exchange(SWAPPING, false));
  inTurn(turns.reversal, le(2, length), () => exchange(REVERSING, true));
}
