/** NSGA-II; src/methods/multi/nsga2.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { type BreedingSettings, MATING } from '../../../../methods/multi/breeding.js';
import { add, div, eq, float, int, lt, min, or, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import type { Kernel } from '../../kernel.js';
import { generations, type Pool } from './generations.js';
import { NONE, ranksOf } from './ranking.js';
import { Lists } from './sorting.js';

export const nsga2: Kernel<BreedingSettings> = (builder, { settings }) => {
  const { stream, population } = builder;
  return generations(builder, settings, {
    survivors: (pool) => byMerit(builder, pool),
    mate: () =>
      [0, 2, 4].map((i) =>
        min(stream.below(MATING + i, population), stream.below(MATING + i + 1, population)),
      ),
  });
};

function byMerit(builder: KernelBuilder, pool: Pool): (place: Expression) => Expression {
  const { objectives, size } = pool;
  const lists = new Lists(builder, objectives);
  // Each list begins as the next objective's, whose order then settles its ties.
  builder.for(0, objectives, (i) => {
    const k = builder.define(sub(objectives - 1, i));
    lists.fill(k, (place) => select(eq(i, 0), place, lists.at(add(k, 1), place)));
    lists.sort(k, (point) => pool.value(point, k));
  });
  const ranks = ranksOf(builder, pool, lists);
  const keys = builder.memberNumbers('float', 2);
  builder.sweep(size, (point) => keys.set(point, pool.excess(point)));
  subtractCrowding(builder, pool, lists, ranks, keys);
  lists.fill(0, (place) => place);
  lists.sort(int(0), keys.get);
  lists.distribute(0, 1, add(size, 1), ranks.get);
  return (place) => lists.at(1, place);
}

/** One walk along each objective links every point to its neighbours in its own front. */
function subtractCrowding(builder: KernelBuilder, pool: Pool, lists: Lists, ranks: View, keys: View): void {
  const { size } = pool;
  const [firsts, lasts, previous, next] = [0, 1, 2, 3].map(() => builder.memberNumbers('int', 2));
  function ifRanked(point: Expression, write: (front: Expression) => void): void {
    const front = builder.define(ranks.get(point));
    builder.if(lt(front, size), () => write(front));
  }
  builder.for(0, pool.objectives, (k) => {
    const gap = (low: Expression, high: Expression): Expression =>
      sub(pool.value(high, k), pool.value(low, k));
    builder.sweep(size, (front) => lasts.set(front, int(NONE)));
    builder.sweep(size, (place) => {
      const point = builder.define(lists.at(k, place));
      ifRanked(point, (front) => {
        const before = builder.define(lasts.get(front));
        builder.if(
          eq(before, NONE),
          () => firsts.set(front, point),
          () => next.set(before, point),
        );
        previous.set(point, before);
        lasts.set(front, point);
      });
    });
    builder.sweep(size, (point) =>
      ifRanked(point, (front) => {
        const range = builder.define(gap(firsts.get(front), lasts.get(front)));
        builder.if(
          or(eq(point, firsts.get(front)), eq(point, lasts.get(front))),
          () => keys.set(point, float(-Infinity)),
          () =>
            keys.set(
              point,
              sub(
                keys.get(point),
                select(lt(0, range), div(gap(previous.get(point), next.get(point)), range), 0),
              ),
            ),
        );
      }),
    );
  });
}
