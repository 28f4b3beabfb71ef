/** A look along each axis before a descent gives up, for what a gradient does not show. */
import { parabola, sample, stencilOf } from '../../calculus/differences.js';
import { clamp, type Space } from '../../problem/space.js';
import type { Steps } from '../../problem/batch.js';
import type { Lagrangian } from './lagrangian.js';
import { gradientOf, type Iterate, type Landscape, type Visit } from './landscape.js';

const STEP = 1e-4;

export interface Findings {
  /** For each variable, the inverse of its curvature: the scale that it really has. */
  diagonal: Float64Array;
  /** A lower point, as there is beside a maximum, a saddle or a kink. */
  lower: Visit | undefined;
}

export interface Clues {
  /** Whether the last line search ran into points with no value. Their edge then becomes a bound. */
  isBlocked: boolean;
  /** A direction of negative curvature, a long step in length. */
  escape: Float64Array | undefined;
}

export function* survey(
  landscape: Landscape,
  lagrangian: Lagrangian,
  space: Space,
  here: Iterate,
  { isBlocked, escape }: Clues,
): Steps<Findings> {
  const { region, scale } = landscape;
  const { point } = here;
  const merit = lagrangian.meritOf(here.outputs);
  const noise = 4 * lagrangian.noiseAt(here);
  let lower: Visit | undefined;
  let deepest = -noise;
  const riseAt = (outputs: Float64Array, pointOf: () => Float64Array): number => {
    const rise = lagrangian.meritOf(outputs) - merit;
    if (rise < deepest) [deepest, lower] = [rise, { point: pointOf(), outputs }];
    return rise;
  };

  region.lower.set(space.lower);
  region.upper.set(space.upper);
  const gradient = gradientOf(here, lagrangian.weightsAt(here.outputs));
  const stencils = Array.from(point, (x, d) => stencilOf(region, d, x, STEP));
  const samples = yield* sample(region, point, stencils, 'central');
  const walls: [Float64Array, number][] = [];
  const diagonal = point.map((x, d) => {
    const stencil = stencils[d];
    const [toNear, toFar] = [stencil.near, stencil.far].map((moved, side) => {
      const rise = riseAt(samples[d][side], () => point.with(d, moved));
      if (rise === Infinity && isBlocked) walls.push([moved > x ? region.upper : region.lower, d]);
      return rise;
    });
    const reach =
      region.upper[d] - region.lower[d] < Infinity ? scale[d] : Math.max(scale[d], Math.abs(x), 1);
    const measured = Math.abs(parabola(stencil, x, toNear, toFar)[1]);
    const least = Math.max(noise / stencil.step / stencil.step, Math.abs(gradient[d]) / reach);
    const curvature = Math.max(measured < Infinity ? measured : 0, least);
    return curvature > 1e-300 ? 1 / curvature : 0;
  });

  for (const sign of escape ? [1, -1] : []) {
    const moved = point.map((x, d) =>
      clamp(x + sign * 10 * STEP * escape![d], space.lower[d], space.upper[d]),
    );
    riseAt((yield* landscape.visit(moved)).outputs, () => moved);
  }
  for (const [bounds, d] of walls) bounds[d] = (lower?.point ?? point)[d];
  return { diagonal, lower };
}
