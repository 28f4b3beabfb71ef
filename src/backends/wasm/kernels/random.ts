/** Random search; src/methods/random.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { latticeStrides, LEAST_LIMIT, limitsOf, type RandomSettings } from '../../../methods/random.js';
import { add, eq, mul, select, sub } from '../arithmetic.js';
import type { Kernel } from '../kernel.js';
import { uniform } from '../stream.js';

export const random: Kernel<RandomSettings> = (builder, setup) =>
  (setup.settings.structured ? structured : plain)(builder, setup);

const plain: Kernel<RandomSettings> = (builder) => ({
  start: () => builder.scatter(),
  propose: () => builder.randomPoint(),
});

const structured: Kernel<RandomSettings> = (builder, { settings, population }) => {
  const { lower, upper, origin, width } = builder.space;
  const limits = limitsOf(settings);
  const [firstLimit, shrink, growth] = [limits.firstLimit, limits.shrink, limits.growth].map((value) =>
    builder.parameter(value),
  );
  const strides = builder.column(latticeStrides(population, builder.dimensions), 'int');
  const moveLimit = builder.runNumbers('float', 1, 'moveLimit');

  function spread(endsOf: (d: Expression) => [Expression, Expression]): void {
    const nextShift = builder.everyone().from(0);
    builder.eachGene((d) => {
      const [low, high] = endsOf(d).map((end) => builder.hold(end));
      const unit = uniform(add(nextShift(), mul(builder.member, strides(d))));
      builder.positions.set(d, builder.withinBounds(add(low, mul(unit, sub(high, low))), d));
    });
  }

  return {
    start: () => builder.unlessGiven(() => spread((d) => [origin(d), add(origin(d), width(d))])),
    propose: () =>
      spread((d) => {
        const [centre, reach] = [
          builder.define(builder.leader.get(d)),
          builder.define(mul(moveLimit.get(0), width(d))),
        ];
        return [builder.atLeast(sub(centre, reach), lower(d)), builder.atMost(add(centre, reach), upper(d))];
      }),
    finish(improved) {
      const limit = select(eq(builder.iteration, 0), firstLimit, moveLimit.get(0));
      moveLimit.set(0, builder.clamp(mul(limit, select(improved, growth, shrink)), LEAST_LIMIT, firstLimit));
      return moveLimit.get(0);
    },
  };
};
