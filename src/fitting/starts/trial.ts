/** A candidate start, and how it is judged beside others. */
import type { Clock } from '../../clock.js';
import type { Task } from '../../task.js';
import { EXPLORE, type LocalFit } from '../local-fit.js';
import type { DescentRules } from '../marquardt.js';
import type { Model } from '../model.js';
import type { Rows } from '../rows.js';
import { EVIDENCE, type Sampling } from '../structure/sampling.js';
import type { Structure } from '../structure/structure.js';
import type { Frequency } from '../structure/waves.js';

export const GLANCE: DescentRules = { ...EXPLORE, tolerance: 1e-4, maxSteps: 5 };
export const SETTLE: DescentRules = { ...EXPLORE, tolerance: 1e-5, maxSteps: 30 };
/** Components whose squares are this many times those of their sum are not features of the data, as a rule. */
const CANCELLING = 3;
/** How many times better a trial must be to make up for an amplitude of the unexpected sign. */
const CONTRARY = 1000;

/** One curve, as the starts see it. */
export interface Setting {
  model: Model;
  structure: Structure;
  clock: Clock;
  /** Perhaps a sample. */
  rows: Rows;
  /** Of all the curve's rows. */
  samplingOf(frequency: Frequency): Sampling;
  /** The linear parameters of the components that have a place or a frequency. */
  amplitudes: number[];
  /** The sign that those are expected to have, or 0. */
  sign: number;
}

export interface Trial {
  point: Float64Array;
  /** The loss, raised for each wave that is faster than its rows, since among so many rates one fits by chance. */
  loss: number;
  /** The loss, raised further for dips among peaks. A peak and a dip that nearly cancel mimic a shoulder, and are a trap. */
  cost: number;
}

/** Sets the linear parameters of `point`. */
export function trialAt(
  { structure: { waves }, rows, samplingOf, amplitudes, sign }: Setting,
  fit: LocalFit,
  point: Float64Array,
): Trial {
  let evidence = 0;
  for (const frequency of waves.frequencies) {
    const rate = Math.abs(waves.rateOf(frequency, point)) - waves.rateRange(frequency, point)[0];
    const excess = rate / samplingOf(frequency).nyquist;
    if (excess > 1) evidence += EVIDENCE / 2 + 2 * Math.log(excess);
  }
  const loss = fit.project(point, rows) * Math.exp(evidence / Math.max(rows.count - point.length, 1));
  const isContrary = amplitudes.some((j) => sign * point[j] < 0 && fit.has(j));
  return {
    point,
    loss,
    cost: loss * Math.max(isContrary ? CONTRARY : 1, fit.cancellation(amplitudes) / CANCELLING),
  };
}

export function* descendFrom(
  setting: Setting,
  fit: LocalFit,
  start: Float64Array,
  rules: DescentRules,
): Task<Trial> {
  const point = start.slice();
  yield* fit.descend(point, setting.rows, rules);
  return trialAt(setting, fit, point);
}

export function cheapest<T extends Trial>(trials: T[], count: number): T[] {
  return trials.toSorted((a, b) => a.cost - b.cost || 0).slice(0, count);
}
