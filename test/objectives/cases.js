import { uniform } from '../../src/random.js';
import { OBJECTIVES } from './fields/index.js';

/** One counts its calls and one fills a cache, which their programs could see, so they must stay on `cpu`. */
export const OBSERVABLE = ['great-circle tour', 'home battery'];
/** An arrow function's `this` can only be lent. */
export const NEEDS_SCOPE = ['waypoints'];
/** Only Node can see into a `#private` field. */
export const NEEDS_NODE = ['crossover back-test'];

/** Each objective with its signature, and points within its bounds that are exact in f32. */
export const CASES = OBJECTIVES.map(({ name, objective, options, scope }) => {
  const { permutation, bounds, dimensions } = options;
  const names = bounds && !Array.isArray(bounds) ? Object.keys(bounds) : undefined;
  const ranges = names
    ? Object.values(bounds)
    : typeof bounds?.[0] === 'number'
      ? new Array(dimensions).fill(bounds)
      : bounds;
  const inputs = permutation ?? ranges.length;
  const points = Array.from({ length: 8 }, (_, seed) => {
    const draws = Array.from({ length: inputs }, (__, d) => uniform(seed + 1, d));
    if (permutation) return [...draws.keys()].sort((a, b) => draws[a] - draws[b]);
    return ranges.map(([low, high], d) => Math.fround(low + (high - low) * draws[d]));
  });
  const valueAt = (point) =>
    objective(names ? Object.fromEntries(names.map((key, d) => [key, point[d]])) : [...point]);
  const signature = { inputs, names, data: [undefined], wholeRange: permutation && [0, permutation - 1] };
  return { name, objective, options, scope, signature, points, valueAt };
});
