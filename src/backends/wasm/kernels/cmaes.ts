/** Samples the distribution of CMA-ES, which the host adapts; src/methods/cmaes/distribution.ts is the reference. */
import type { Expression } from '../../../compiler/ir.js';
import { VECTOR_BYTES } from '../../../compiler/wasm/simd.js';
import { MARGIN } from '../../../methods/cmaes/fold.js';
import { type CmaesSettings, isDiagonal } from '../../../methods/cmaes/strategy.js';
import { add, float, lt, mul, select, sub } from '../arithmetic.js';
import type { Kernel } from '../kernel.js';
import { normal } from '../stream.js';

export const cmaes: Kernel<CmaesSettings> = (frame, { settings, space }) => {
  const { dimensions, positions, stream } = frame;
  const diagonal = isDiagonal(space, settings);
  const model = frame.runNumbers('float', dimensions * (diagonal ? 2 : 1 + dimensions), 'model');
  const normals = frame.view(
    'float',
    'tile',
    frame.allocateScratch(diagonal ? 0 : dimensions * VECTOR_BYTES),
    frame.scratch,
  );

  /** `fold` in src/methods/cmaes/fold.ts is the twin. */
  function fold(gene: Expression, d: Expression): Expression {
    const [lower, upper] = [frame.hold(frame.space.lower(d)), frame.hold(frame.space.upper(d))];
    const margin = frame.define(mul(frame.space.width(d), MARGIN));
    const [low, high] = [frame.define(sub(lower, margin)), frame.define(add(upper, margin))];
    const image = select(
      lt(gene, low),
      add(low, sub(low, gene)),
      select(lt(high, gene), add(high, sub(high, gene)), gene),
    );
    const mirrored = frame.clamp(image, low, high);
    const parabola = (distance: Expression): Expression => {
      const share = frame.define(mul(mul(distance, frame.space.scale(d)), 0.5 / MARGIN));
      return mul(margin, mul(share, share));
    };
    const unlessLow = select(
      lt(sub(upper, margin), mirrored),
      sub(upper, parabola(sub(high, mirrored))),
      mirrored,
    );
    return frame.withinBounds(
      select(lt(mirrored, add(lower, margin)), add(lower, parabola(sub(mirrored, low))), unlessLow),
      d,
    );
  }

  function stretched(d: Expression): Expression {
    const row = frame.define(mul(add(d, 1), dimensions));
    const sum = frame.define(float(0));
    frame.eachGene((k) => frame.assign(sum, add(sum, mul(model.get(add(row, k)), normals.get(k)))));
    return sum;
  }

  function propose(): void {
    const nextBits = stream.from(0);
    if (!diagonal) frame.eachGene((d) => normals.set(d, normal(nextBits())));
    frame.eachGene((d) => {
      const step = diagonal ? mul(model.get(add(d, dimensions)), normal(nextBits())) : stretched(d);
      positions.set(d, fold(frame.define(add(model.get(d), step)), d));
    });
  }

  return { start: () => frame.unlessGiven(propose), propose };
};
