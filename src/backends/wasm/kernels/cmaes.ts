/** Samples the distribution of CMA-ES, which the host adapts; src/methods/cmaes/distribution.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { MARGIN } from '../../../methods/cmaes/fold.js';
import { type CmaesSettings, isDiagonal } from '../../../methods/cmaes/strategy.js';
import { add, float, lt, mul, select, sub } from '../arithmetic.js';
import type { Kernel } from '../kernel.js';
import { normal } from '../stream.js';

export const cmaes: Kernel<CmaesSettings> = (builder, { settings, space }) => {
  const { dimensions, positions } = builder;
  const diagonal = isDiagonal(space, settings);
  const model = builder.runNumbers('float', dimensions * (diagonal ? 2 : 1 + dimensions));
  const normals = builder.scratchTile('float', diagonal ? 0 : dimensions);

  /** `fold` in src/methods/cmaes/fold.ts is the twin. */
  function fold(gene: Expression, d: Expression): Expression {
    const [lower, upper] = [builder.hold(builder.space.lower(d)), builder.hold(builder.space.upper(d))];
    const margin = builder.define(mul(builder.space.width(d), MARGIN));
    const [low, high] = [builder.define(sub(lower, margin)), builder.define(add(upper, margin))];
    const image = select(
      lt(gene, low),
      add(low, sub(low, gene)),
      select(lt(high, gene), add(high, sub(high, gene)), gene),
    );
    const mirrored = builder.clamp(image, low, high);
    const parabola = (distance: Expression): Expression => {
      const share = builder.define(mul(mul(distance, builder.space.scale(d)), 0.5 / MARGIN));
      return mul(margin, mul(share, share));
    };
    const unlessLow = select(
      lt(sub(upper, margin), mirrored),
      sub(upper, parabola(sub(high, mirrored))),
      mirrored,
    );
    return builder.withinBounds(
      select(lt(mirrored, add(lower, margin)), add(lower, parabola(sub(mirrored, low))), unlessLow),
      d,
    );
  }

  function stretched(d: Expression): Expression {
    const row = builder.define(mul(add(d, 1), dimensions));
    const sum = builder.define(float(0));
    builder.eachGene((k) => builder.assign(sum, add(sum, mul(model.get(add(row, k)), normals.get(k)))));
    return sum;
  }

  function propose(): void {
    const bitsOf = builder.geneDraws(0);
    if (!diagonal) builder.eachGene((d) => normals.set(d, normal(bitsOf(d))));
    builder.eachGene((d) => {
      const step = diagonal ? mul(model.get(add(d, dimensions)), normal(bitsOf(d))) : stretched(d);
      positions.set(d, fold(builder.define(add(model.get(d), step)), d));
    });
  }

  return { start: () => builder.unlessGiven(propose), propose, hostTable: model.array };
};
