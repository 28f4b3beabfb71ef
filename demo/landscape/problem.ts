/** Reads the objective, bounds and constraints that were typed, and compiles them for drawing. */
import type { CompiledObjective } from 'swarmopt';
import { compileField, type Interval, readDomain } from '../setup/formulas.js';
import type { Problem } from '../setup/job.js';
import type { Setup } from '../setup/setup.js';

export interface Landscape extends Problem {
  compiled: CompiledObjective;
  names: string[];
  bounds: Interval[];
}

/** An equality is drawn as a band of this half-width: the search's own would be thinner than a pixel. */
const DRAWN_TOLERANCE = 0.03;

/** As a share of each variable's range. */
const SIMPLEX_EDGE = 0.12;

export async function poseLandscape({ texts, start }: Setup): Promise<Landscape> {
  const { objective } = texts;
  const { names, bounds, box, options } = readDomain(texts);

  let compiled = await compileField('objective', objective, box, objective);
  if (options.constraints) {
    const drawn = { ...options, equalityTolerance: DRAWN_TOLERANCE };
    compiled = await compileField('constraints', objective, drawn, texts.constraints);
  }
  const landscape = { objective, options, wgsl: compiled.wgsl, compiled, names, bounds };
  if (start.length === 0) return landscape;
  const x0 = bounds.map(([min, max], d) => Math.min(Math.max(start[d] ?? (min + max) / 2, min), max));
  const hints = { 'nelder-mead': { simplex: simplexAt(x0, bounds) } };
  return { ...landscape, options: { ...options, x0 }, hints };
}

/** Large enough to see, which the default is not. Its edges lead away from the nearer bounds. */
function simplexAt(corner: number[], bounds: Interval[]): number[][] {
  const others = bounds.map(([min, max], d) => {
    const inward = corner[d] > (min + max) / 2 ? -1 : 1;
    return corner.with(d, corner[d] + inward * SIMPLEX_EDGE * (max - min));
  });
  return [corner, ...others];
}
