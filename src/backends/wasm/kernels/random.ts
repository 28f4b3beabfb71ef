/** Random search; src/methods/random.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { latticeStrides, LEAST_LIMIT, limitsOf, type RandomSettings } from '../../../methods/random.js';
import { add, eq, mul, select, sub } from '../arithmetic.js';
import type { Kernel } from '../kernel.js';
import { uniform } from '../stream.js';

export const random: Kernel<RandomSettings> = (frame, setup) =>
  (setup.settings.structured ? structured : plain)(frame, setup);

const plain: Kernel<RandomSettings> = (frame) => ({
  start: () => frame.scatter(),
  propose: () => frame.randomPoint(),
});

const structured: Kernel<RandomSettings> = (frame, { settings, population }) => {
  const { lower, upper, origin, width } = frame.space;
  const { firstLimit, shrink, growth } = limitsOf(settings);
  const strides = frame.column(latticeStrides(population, frame.dimensions), 'int');
  const moveLimit = frame.runNumbers('float', 1, 'moveLimit');

  function spread(endsOf: (d: Expression) => [Expression, Expression]): void {
    const nextShift = frame.everyone().from(0);
    frame.eachGene((d) => {
      const [low, high] = endsOf(d).map((end) => frame.hold(end));
      const unit = uniform(add(nextShift(), mul(frame.member, strides(d))));
      frame.positions.set(d, frame.withinBounds(add(low, mul(unit, sub(high, low))), d));
    });
  }

  return {
    start: () => frame.unlessGiven(() => spread((d) => [origin(d), add(origin(d), width(d))])),
    propose: () =>
      spread((d) => {
        const [centre, reach] = [
          frame.define(frame.leader.get(d)),
          frame.define(mul(moveLimit.get(0), width(d))),
        ];
        return [frame.atLeast(sub(centre, reach), lower(d)), frame.atMost(add(centre, reach), upper(d))];
      }),
    finish(improved) {
      const limit = select(eq(frame.iteration, 0), firstLimit, moveLimit.get(0));
      moveLimit.set(0, frame.clamp(mul(limit, select(improved, growth, shrink)), LEAST_LIMIT, firstLimit));
      return moveLimit.get(0);
    },
  };
};
