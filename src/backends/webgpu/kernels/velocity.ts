import { WIDEST } from '../../../problem/space.js';

/** The settings of a swarm's `velocity_limit`. A range counts for at most `widestRange`, so their product is finite. */
export function velocitySettings(limit: number): Record<'velocityLimit' | 'widestRange', number> {
  const velocityLimit = Math.min(limit, WIDEST);
  return { velocityLimit, widestRange: WIDEST / Math.max(velocityLimit, 1) };
}
