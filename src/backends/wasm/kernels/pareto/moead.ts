/** MOEA/D; src/methods/multi/moead.ts is the reference. */
import type { Expression } from '../../../../compiler/ir.js';
import { MATING } from '../../../../methods/multi/breeding.js';
import { type MoeadSettings, STRANGERS, SUM_WEIGHT } from '../../../../methods/multi/moead.js';
import { subproblemsOf } from '../../../../methods/multi/weights.js';
import { add, and, div, eq, float, le, lt, min, mul, rem, select, sub } from '../../arithmetic.js';
import type { KernelBuilder, View } from '../../builder.js';
import type { Kernel } from '../../kernel.js';
import { uniform } from '../../stream.js';
import { generations, type Pool } from './generations.js';

function scalingOf(builder: KernelBuilder, pool: Pool): { ideal: View; scales: View } {
  const [ideal, worstChild, worstParent, scales] = [0, 1, 2, 3].map(() =>
    builder.runNumbers('float', pool.objectives),
  );
  builder.sweep(pool.objectives, (k) => {
    ideal.set(k, float(Infinity));
    for (const worst of [worstChild, worstParent]) worst.set(k, float(-Infinity));
  });
  builder.sweep(pool.size, (point) =>
    builder.if(eq(pool.excess(point), 0), () =>
      builder.for(0, pool.objectives, (k) => {
        const value = builder.define(pool.value(point, k));
        const raise = (worst: View) => () => worst.set(k, builder.atLeast(value, worst.get(k)));
        ideal.set(k, builder.atMost(value, ideal.get(k)));
        builder.if(lt(point, builder.population), raise(worstChild), raise(worstParent));
      }),
    ),
  );
  builder.sweep(pool.objectives, (k) => {
    const least = builder.define(ideal.get(k));
    const worst = builder.define(
      select(lt(least, worstParent.get(k)), worstParent.get(k), worstChild.get(k)),
    );
    scales.set(k, select(lt(least, worst), div(1, sub(worst, least)), 0));
  });
  return { ideal, scales };
}

export const moead: Kernel<MoeadSettings> = (builder, setup) => {
  const { settings, vectorLength: objectives = 0 } = setup;
  const { population, stream } = builder;
  const subproblems = subproblemsOf(setup.population, objectives, settings.neighbours);
  const [weights, neighbours] = [
    builder.table(subproblems.weights),
    builder.table(subproblems.neighbours, 'int'),
  ];
  const count = builder.parameter(subproblems.count, 'int');
  const neighbour = (member: Expression, i: Expression): Expression =>
    neighbours.get(add(mul(member, count), i));

  function survivors(pool: Pool): (member: Expression) => Expression {
    const { ideal, scales } = scalingOf(builder, pool);
    const [everyone, offsets] = [builder.everyone(), builder.runNumbers('int', STRANGERS)];
    builder.sweep(STRANGERS, (i) => offsets.set(i, everyone.below(add(count, i), population)));
    function distance(member: Expression, point: Expression): Expression {
      const [greatest, sum] = [builder.define(float(0)), builder.define(float(0))];
      for (let k = 0; k < objectives; k++) {
        const scaled = builder.define(mul(sub(pool.value(point, k), ideal.get(k)), scales.get(k)));
        builder.assign(
          greatest,
          builder.atLeast(mul(scaled, weights.get(add(mul(member, objectives), k))), greatest),
        );
        builder.assign(sum, add(sum, scaled));
      }
      return builder.define(select(lt(0, pool.excess(point)), Infinity, add(greatest, mul(sum, SUM_WEIGHT))));
    }
    return (member) => {
      const [parent, excess] = [add(population, member), pool.excess(member)];
      const best = builder.define(
        select(and(lt(0, excess), le(excess, pool.excess(parent))), member, parent),
      );
      const least = builder.define(distance(member, best));
      function challenge(point: Expression): void {
        const child = builder.define(point);
        const own = distance(member, child);
        builder.assign(best, select(lt(own, least), child, best));
        builder.assign(least, builder.atMost(own, least));
      }
      builder.for(0, count, (i) => challenge(neighbour(member, i)));
      builder.for(0, STRANGERS, (i) => challenge(rem(add(member, offsets.get(i)), population)));
      return best;
    };
  }

  return generations(builder, settings, {
    survivors,
    mate() {
      // The members that fill up the last tile have no neighbours of their own.
      const member = builder.define(min(builder.member, sub(population, 1)));
      const isNear = builder.define(
        lt(uniform(stream.bits(MATING)), builder.parameter(settings.neighbourChance)),
      );
      const others = [1, 2].map((i) =>
        select(
          isNear,
          neighbour(member, stream.below(MATING + i, count)),
          stream.below(MATING + i, population),
        ),
      );
      return [member, ...others];
    },
  });
};
