/** The search space in f32, for every back end that runs compiled code. */
import { clamp, type Space, WIDEST } from '../problem/space.js';

export const SPACE_ROWS = ['lower', 'upper', 'origin', 'width', 'scale'] as const;

/** `scale` is 1 / width, or 0 for a fixed gene. */
export type SingleSpace = Record<(typeof SPACE_ROWS)[number], Float32Array>;

const single = new Float32Array(1);
const singleBits = new Int32Array(single.buffer);

/** The least f32 that is not below `value`. */
function roundUp(value: number): number {
  single[0] = value;
  if (single[0] < value) singleBits[0] += value > 0 ? 1 : -1;
  return single[0];
}

/** Bounds are rounded inward, so that no f32 between them is outside the true ones. */
export function singleSpace(space: Space): SingleSpace {
  const finite = (value: number): number => clamp(value, -WIDEST, WIDEST);
  const lower = Float32Array.from(space.lower, (bound) => roundUp(finite(bound)));
  const upper = Float32Array.from(space.upper, (bound) => -roundUp(-finite(bound)));
  for (let d = 0; d < space.dimensions; d++)
    if (lower[d] > upper[d]) lower[d] = upper[d] = finite(space.lower[d]);
  const width = Float32Array.from(space.width, finite);
  const scale = width.map((span) => (span > 0 ? finite(1 / span) : 0));
  return { lower, upper, origin: Float32Array.from(space.origin, finite), width, scale };
}
