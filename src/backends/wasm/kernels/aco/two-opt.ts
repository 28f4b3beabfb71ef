/** 2-opt over neighbour lists, on the tile's points; src/methods/aco/two-opt.ts is the reference. */
import type { Variable } from '../../../../compiler/build.js';
import type { Expression } from '../../../../compiler/ir.js';
import type { Terrain } from '../../../../methods/aco/terrain.js';
import { MOST_SWEEPS } from '../../../../methods/aco/two-opt.js';
// prettier-ignore
import {
  add, and, bool, div, eq, int, le, lt, min, mul, op, rem, select, sub, toFloat, toInt,
} from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';

export function twoOpt(builder: KernelBuilder, terrain: Terrain, neighbours: View): void {
  const { positions } = builder;
  const { columns: size, candidates } = terrain;
  const lengths = builder.table(terrain.lengths);
  const places = builder.scratchTile('int', size);
  const length = (from: Expression, to: Expression): Expression => lengths.get(add(mul(from, size), to));

  /** For a place that is less than twice round the ring. */
  function wrapped(place: Expression): Expression {
    const held = builder.hold(place);
    return builder.define(select(lt(held, size), held, sub(held, size)));
  }
  const itemAt = (place: Expression): Expression => builder.define(toInt(positions.get(wrapped(place))));

  /** Reverses the places after `before` up to `last`, or the rest of the ring if that is shorter. */
  function reverse(before: Expression, last: Expression): void {
    const inside = wrapped(sub(add(last, size), before));
    const first = builder.define(add(select(le(mul(inside, 2), size), before, last), 1));
    const count = builder.define(min(inside, sub(size, inside)));
    builder.for(0, builder.define(div(count, 2)), (i) => {
      const ends = [add(first, i), sub(add(first, count), add(i, 1))].map(wrapped);
      ends.map(itemAt).forEach((item, end) => {
        positions.set(ends[1 - end], toFloat(item));
        places.set(item, ends[1 - end]);
      });
    });
  }

  /** Tries to join `item` to a nearer one than that which lies `turn` places on: 1, or size − 1. */
  function rejoin(item: Expression, turn: Expression, isImproving: Variable): void {
    const place = builder.define(places.get(item));
    const next = itemAt(add(place, turn));
    const old = builder.define(length(item, next));
    const [k, isLooking] = [builder.define(int(0)), builder.define(bool(true))];
    builder.while(and(isLooking, lt(k, candidates)), () => {
      const other = builder.define(neighbours.get(add(mul(item, candidates), k)));
      const joined = builder.define(length(item, other));
      builder.assign(isLooking, lt(joined, old));
      builder.if(isLooking, () => {
        const beyond = itemAt(add(places.get(other), turn));
        // Rounded to f32 in either precision, so that every back end makes the same moves.
        const [after, before] = [add(joined, length(next, beyond)), add(old, length(other, beyond))].map(
          (sum) => op('fround', sum),
        );
        builder.if(lt(after, before), () => {
          const back = select(eq(turn, 1), 0, turn);
          reverse(wrapped(add(place, back)), wrapped(add(places.get(other), back)));
          builder.assign(isLooking, bool(false));
          builder.assign(isImproving, bool(true));
        });
      });
      builder.assign(k, add(k, 1));
    });
  }

  builder.eachGene((place) => places.set(itemAt(place), place));
  const [sweeps, isImproving] = [builder.define(int(0)), builder.define(bool(true))];
  builder.while(and(isImproving, lt(sweeps, MOST_SWEEPS)), () => {
    builder.assign(isImproving, bool(false));
    builder.for(0, 2 * size, (i) => {
      const turn = builder.define(select(eq(rem(i, 2), 1), int(size - 1), 1));
      rejoin(builder.define(div(i, 2)), turn, isImproving);
    });
    builder.assign(sweeps, add(sweeps, 1));
  });
}
