/** NSGA-II; src/methods/multi/nsga2.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { type BreedingSettings, MATING } from '../../../../methods/multi/breeding.js';
import { CANDIDATES, END_CHANCE } from '../../../../methods/multi/nsga2.js';
import { abs, add, and, div, eq, float, int, lt, min, ne, or, rem, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import type { Kernel } from '../../kernel.js';
import type { Column } from '../../storage.js';
import { highHalf, lowHalf } from '../../stream.js';
import { generations, type Pool } from './generations.js';
import { NONE, ranksOf } from './ranking.js';
import { Lists } from './sorting.js';

export const nsga2: Kernel<BreedingSettings> = (builder, setup) => {
  const { stream, population } = builder;
  const candidates = builder.parameter(Math.min(CANDIDATES, setup.population), 'int');

  function mate(firstValue: Column): Expression[] {
    const choice = stream.bits(MATING);
    const isNear = builder.define(lt(highHalf(choice), builder.parameter(setup.settings.neighbourChance)));
    const drawn = [0, 1, 2].map((i) => stream.below(MATING + 2 * i + 1, population));
    const winners = drawn.map((one, i) =>
      builder.define(min(one, stream.below(MATING + 2 * i + 2, population))),
    );
    const parent = builder.define(
      select(lt(lowHalf(choice), END_CHANCE), rem(drawn[0], setup.vectorLength!), winners[0]),
    );
    const own = builder.define(firstValue(parent));
    function nearest(start: Expression): Expression {
      const [best, least] = [builder.define(start), builder.define(float(Infinity))];
      builder.for(0, candidates, (i) => {
        const ahead = builder.define(add(start, i));
        const other = builder.define(select(lt(ahead, population), ahead, sub(ahead, population)));
        const distance = builder.define(abs(sub(firstValue(other), own)));
        const isNearer = builder.define(and(ne(other, parent), lt(distance, least)));
        builder.assign(best, select(isNearer, other, best));
        builder.assign(least, select(isNearer, distance, least));
      });
      return best;
    }
    return [parent, ...[1, 2].map((i) => select(isNear, nearest(drawn[i]), winners[i]))];
  }
  return generations(builder, setup.settings, { survivors: (pool) => byMerit(builder, pool), mate });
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
