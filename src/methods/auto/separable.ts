/**
 * For an objective that is a sum of functions of one variable each: a global search along every variable at
 * once. It gives up as soon as the values show that the variables interact. Only `auto` uses it.
 */
import { createBatch, END_OF_ITERATION, type Steps } from '../../problem/batch.js';
import { wholeNumber, withDefault } from '../../problem/checks.js';
import { centreOf } from '../../problem/space.js';
import type { SequentialMethod, SequentialSetup } from '../method.js';
import { LineSamples } from './line-samples.js';

export interface SeparableSettings {
  /** The iterations with no gain that end it, or as many as it took to make the last gain. */
  patience: number;
}

/** The most variables that are tried in one batch, which bounds its memory. */
const BATCH = 64;
/** Gains are taken to add up if they do so within this share of their sum, beside rounding. */
const ADDITIVE = 1e-6;

export const separable: SequentialMethod<SeparableSettings> = {
  name: 'separable',
  family: 'sequential',
  local: false,
  kinds: ['real'],
  settings: { patience: withDefault(40, wholeNumber(1)) },
  defaults: () => ({ tolerance: 0, maxIterations: 5000, stallIterations: Infinity }),
  search,
};

function* search({
  space,
  starts,
  settings,
}: SequentialSetup<SeparableSettings>): Steps<'converged' | 'stalled'> {
  const { dimensions: n, origin, width } = space;
  const best = createBatch(1, n);
  const { points: point } = best;
  point.set(starts[0] ?? centreOf(space));
  yield best;
  yield END_OF_ITERATION;
  const lines = Array.from(point, (x, d) => new LineSamples(origin[d], origin[d] + width[d], x));
  const trials = createBatch(Math.min(n, BATCH), n);

  for (
    let iteration = 1, lastGain = 0;
    iteration - lastGain <= Math.max(settings.patience, lastGain);
    iteration++
  ) {
    for (let first = 0; first < n; first += BATCH) {
      const [value] = best.values;
      if (value === Infinity) return 'stalled';
      const rounding = 16 * Number.EPSILON * Math.abs(value);
      trials.count = Math.min(BATCH, n - first);
      for (let k = 0; k < trials.count; k++) {
        trials.points.set(point, k * n);
        trials.points[k * n + first + k] = lines[first + k].next(rounding);
      }
      yield trials;

      let [gain, moved] = [0, 0];
      for (let k = 0; k < trials.count; k++) {
        const [d, x, change] = [first + k, trials.points[k * n + first + k], trials.values[k] - value];
        if (lines[d].add(x, change)) lastGain = iteration;
        if (change >= 0) continue;
        [point[d], best.values[0]] = [x, trials.values[k]];
        gain -= change;
        moved++;
      }
      if (moved < 2) continue;
      yield best;
      if (!(Math.abs(value - gain - best.values[0]) <= ADDITIVE * gain + n * rounding)) return 'stalled';
    }
    yield END_OF_ITERATION;
  }
  return 'converged';
}
