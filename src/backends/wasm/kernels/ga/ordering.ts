/** The operators that move genes along the chromosome; src/methods/ga/ordering.ts is the reference. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import { VECTOR_BYTES } from '../../../../compiler/wasm/simd.js';
import { ADDING, CUTTING, DELETING, REVERSING, SWAPPING } from '../../../../methods/ga/draws.js';
import type { Recipe, Turn } from '../../../../methods/ga/settings.js';
// prettier-ignore
import {
  add, and, bool, div, eq, float, floor, int, le, lt, max, min, ne, not, op, rem, select, sub, toFloat, toInt,
} from '../../arithmetic.js';
import type { Frame } from '../../frame.js';
import type { View } from '../../storage.js';

const ROLLING = 0;

export function undergoes(frame: Frame, { first, chance }: Turn): Expression {
  return frame.define(lt(op('bitAnd', sub(frame.stream.bits(ROLLING), first), 0xffff), chance));
}

export function breedOrder(frame: Frame, [first, mate]: View[], areTwins: Expression): void {
  const { dimensions, stream, positions } = frame;
  const room = (type: 'bool' | 'float'): View =>
    frame.view(type, 'tile', frame.allocateScratch(dimensions * VECTOR_BYTES), frame.scratch);
  const [isInStretch, stretch] = [room('bool'), room('float')];
  const cut = stream.below(CUTTING, dimensions);
  const longest = add(stream.below(CUTTING + 1, Math.max(dimensions - 1, 1)), 1);
  const length = frame.define(
    min(select(areTwins, 1, add(stream.below(CUTTING + 2, longest), 2)), dimensions),
  );
  const stride = frame.define(select(eq(stream.below(CUTTING + 3, 2), 1), int(dimensions - 1), 1));
  frame.eachGene((d) => isInStretch.set(d, bool(false)));
  const source = frame.define(cut);
  frame.for(0, length, (i) => {
    stretch.set(i, mate.get(source));
    isInStretch.set(toInt(stretch.get(i)), bool(true));
    const ahead = frame.define(add(source, stride));
    frame.assign(source, select(lt(ahead, dimensions), ahead, sub(ahead, dimensions)));
  });
  // The stretch is written last, by all lanes at once.
  const [place, opening] = [frame.define(int(0)), frame.define(int(0))];
  frame.eachGene((d) => {
    const gene = frame.define(first.get(d));
    frame.if(not(isInStretch.get(toInt(gene))), () => {
      positions.set(place, gene);
      frame.assign(place, add(place, 1));
    });
    frame.if(eq(gene, stretch.get(0)), () => {
      frame.assign(opening, place);
      frame.assign(place, add(place, length));
    });
  });
  frame.for(0, length, (i) => positions.set(add(opening, i), stretch.get(i)));
}

/** Gives how many genes are empty. */
export function packEmpties(frame: Frame, empty: number): Variable {
  const { dimensions, positions } = frame;
  const empties = frame.define(int(dimensions));
  frame.eachGene((back) => {
    const gene = frame.define(positions.get(sub(dimensions - 1, back)));
    frame.if(ne(floor(add(gene, 0.5)), empty), () => {
      frame.assign(empties, sub(empties, 1));
      positions.set(empties, gene);
    });
  });
  frame.for(0, empties, (d) => positions.set(d, float(empty)));
  return empties;
}

export function rearrange(frame: Frame, { turns }: Recipe, empty: number | undefined): void {
  const { dimensions, stream, positions } = frame;
  const empties = empty === undefined ? frame.define(int(0)) : packEmpties(frame, empty);
  const length = sub(dimensions, empties);

  function inTurn(turn: Turn, isPossible: Expression, write: () => void): void {
    if (turn.chance > 0) frame.if(and(isPossible, undergoes(frame, turn)), write);
  }

  function exchange(draw: number, between: boolean): void {
    const one = stream.below(draw, length);
    const another = frame.define(rem(add(add(one, 1), stream.below(draw + 1, sub(length, 1))), length));
    const [low, high] = [min, max].map((end) => frame.define(add(empties, end(one, another))));
    frame.for(0, between ? frame.define(div(add(sub(high, low), 1), 2)) : 1, (i) => {
      const gene = frame.define(positions.get(add(low, i)));
      positions.set(add(low, i), positions.get(sub(high, i)));
      positions.set(sub(high, i), gene);
    });
  }

  if (empty !== undefined) {
    inTurn(turns.delete, lt(0, length), () => {
      const moved = stream.below(DELETING, length);
      frame.for(0, moved, (i) => {
        const place = frame.define(sub(add(empties, moved), i));
        positions.set(place, positions.get(sub(place, 1)));
      });
      positions.set(empties, float(empty));
      frame.assign(empties, add(empties, 1));
    });
    inTurn(turns.add, lt(0, empties), () => {
      frame.assign(empties, sub(empties, 1));
      const moved = stream.below(ADDING, length);
      const choice = stream.below(ADDING + 1, Math.floor(frame.stage.setup.space.upper[0]));
      frame.for(0, moved, (i) => positions.set(add(empties, i), positions.get(add(add(empties, i), 1))));
      positions.set(add(empties, moved), toFloat(select(lt(choice, empty), choice, add(choice, 1))));
    });
  }
  inTurn(turns.swap, le(2, length), () => exchange(SWAPPING, false));
  inTurn(turns.reversal, le(2, length), () => exchange(REVERSING, true));
}
