/** Non-dominated sorting, as sweeps; src/methods/multi/ranking.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { add, and, bool, eq, int, le, lt, max, mul, ne, not, op, or, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import type { Pool } from './generations.js';
import type { Lists } from './sorting.js';

export const NONE = -1;

/** `heads` holds a point or node for each front, and NONE for one that is still empty. */
interface Fronts {
  dominates(front: Expression, point: Expression): Expression;
  add(front: Expression, point: Expression): void;
}

/**
 * List k must be in order of objective k, and then of the later ones. Gives each point's front, and the pool's size
 * for one that is infeasible or a repeat.
 */
export function ranksOf(builder: KernelBuilder, pool: Pool, lists: Lists): View {
  const [ranks, heads] = [builder.memberNumbers('int', 2), builder.memberNumbers('int', 2)];
  const counters = builder.runNumbers('int', 2);
  const [FRONTS, PREVIOUS] = [0, 1];
  builder.sweep(1, () => (counters.set(FRONTS, int(0)), counters.set(PREVIOUS, int(NONE))));
  builder.sweep(pool.size, (point) => (heads.set(point, int(NONE)), ranks.set(point, pool.size)));
  const fronts = (pool.objectives === 2 ? lowest : pool.objectives === 3 ? trees : chains)(
    builder,
    pool,
    heads,
    lists,
  );

  builder.sweep(pool.size, (place) => {
    const [point, previous] = [lists.at(0, place), counters.get(PREVIOUS)].map((one) => builder.define(one));
    const isNew = builder.define(eq(previous, NONE));
    for (let k = 0; k < pool.objectives; k++)
      builder.assign(isNew, or(isNew, ne(pool.value(point, k), pool.value(max(previous, 0), k))));
    builder.if(and(isNew, eq(pool.excess(point), 0)), () => {
      const [rank, end] = [builder.define(int(0)), builder.define(counters.get(FRONTS))];
      builder.while(lt(rank, end), () => {
        const middle = builder.define(op('shiftRight', add(rank, end), 1));
        const isBehind = fronts.dominates(middle, point);
        builder.assign(rank, select(isBehind, add(middle, 1), rank));
        builder.assign(end, select(isBehind, end, middle));
      });
      fronts.add(rank, point);
      ranks.set(point, rank);
      counters.set(FRONTS, max(counters.get(FRONTS), add(rank, 1)));
      counters.set(PREVIOUS, point);
    });
  });
  return ranks;
}

function lowest(builder: KernelBuilder, pool: Pool): Fronts {
  const seconds = builder.memberNumbers('float', 2);
  return {
    dominates: (front, point) => builder.define(le(seconds.get(front), pool.value(point, 1))),
    add: (front, point) => seconds.set(front, pool.value(point, 1)),
  };
}

function trees(builder: KernelBuilder, pool: Pool, heads: View, lists: Lists): Fronts {
  const [keys, held, links] = [2, 2, 4].map((each) => builder.memberNumbers('int', each));
  const topBit = builder.parameter(31 - Math.clz32(2 * builder.setup.population), 'int');
  const third = (point: Expression): Expression => pool.value(point, 2);
  const sideOf = (key: Expression, bit: Expression): Expression =>
    op('bitAnd', op('shiftRight', key, bit), 1);
  builder.sweep(pool.size, (place) => {
    const [point, before] = [place, max(sub(place, 1), 0)].map((at) => builder.define(lists.at(1, at)));
    const isTied = and(lt(0, place), eq(pool.value(before, 1), pool.value(point, 1)));
    keys.set(point, select(isTied, keys.get(before), place));
  });
  return {
    dominates(front, point) {
      const [node, bit, key, height, isFound] = [
        heads.get(front),
        topBit,
        keys.get(point),
        third(point),
        bool(false),
      ].map((start) => builder.define(start));
      builder.while(ne(node, NONE), () => {
        const [other, left, side] = [held.get(node), links.get(mul(node, 2)), sideOf(key, bit)].map((one) =>
          builder.define(one),
        );
        const isLow = builder.define(le(third(other), height));
        const isLeftLow = and(
          ne(left, NONE),
          le(third(held.get(select(eq(left, NONE), node, left))), height),
        );
        builder.assign(isFound, and(isLow, or(le(keys.get(other), key), and(eq(side, 1), isLeftLow))));
        builder.assign(node, select(and(isLow, not(isFound)), links.get(add(mul(node, 2), side)), NONE));
        builder.assign(bit, sub(bit, 1));
      });
      return isFound;
    },
    add(front, point) {
      const [node, bit, carried] = [heads.get(front), topBit, point].map((start) => builder.define(start));
      for (const side of [0, 1]) links.set(add(mul(point, 2), side), int(NONE));
      builder.if(eq(node, NONE), () => heads.set(front, point));
      builder.while(ne(node, NONE), () => {
        const other = builder.define(held.get(node));
        builder.if(
          lt(third(carried), third(other)),
          () => (held.set(node, carried), builder.assign(carried, other)),
        );
        const link = builder.define(add(mul(node, 2), sideOf(keys.get(carried), bit)));
        const isNeeded = builder.define(lt(keys.get(carried), keys.get(held.get(node))));
        builder.assign(node, select(isNeeded, links.get(link), NONE));
        builder.if(and(isNeeded, eq(node, NONE)), () => links.set(link, point));
        builder.assign(bit, sub(bit, 1));
      });
      held.set(point, carried);
    },
  };
}

/** Each point links to the one before it in its front. */
function chains(builder: KernelBuilder, pool: Pool, heads: View): Fronts {
  const links = builder.memberNumbers('int', 2);
  return {
    dominates(front, point) {
      const [other, isFound] = [builder.define(heads.get(front)), builder.define(bool(false))];
      builder.while(ne(other, NONE), () => {
        builder.assign(isFound, bool(true));
        for (let k = 1; k < pool.objectives; k++)
          builder.assign(isFound, and(isFound, le(pool.value(other, k), pool.value(point, k))));
        builder.assign(other, select(isFound, NONE, links.get(other)));
      });
      return isFound;
    },
    add: (front, point) => (links.set(point, heads.get(front)), heads.set(front, point)),
  };
}
