/** The rates at which a missing wave may lie. */
import { clamp } from '../../problem/space.js';
import { positionsOf } from '../structure/sampling.js';
import { type Frequency, TURN } from '../structure/waves.js';
import { periodogramPeaks } from './periodogram.js';
import { deviations } from './residuals.js';
import type { Setting } from './trial.js';

/** The periodogram's peaks that are tried, below the Nyquist rate and above it. */
const PEAKS = { below: 4, above: 2 };
/** A trend hides a wave of so few cycles from the periodogram. */
const FEW_CYCLES = [0.3, 0.7, 1.2];
/** The periodogram reaches `ample` cycles over the data, but from `least` to `most` for each row. */
const CYCLES = { ample: 2 ** 14, least: 4, most: 64 };

export function likelyRates(
  setting: Setting,
  frequency: Frequency,
  point: Float64Array,
  residuals: Float64Array,
): number[] {
  const {
    model,
    structure: { waves },
    rows,
    samplingOf,
  } = setting;
  const { span, nyquist, alias, isEven } = samplingOf(frequency);
  const [low, bound] = waves.rateRange(frequency, point);
  const cycles = clamp(CYCLES.ample, CYCLES.least * rows.count, CYCLES.most * rows.count);
  // On a grid, rates past these only repeat them.
  const distinct = !isEven ? Infinity : low > 0 ? alias! : alias! / 2;
  const high = Math.min(bound, low + distinct, low + (TURN * cycles) / span);
  const positions = positionsOf(model.tape.steps, frequency.axis, rows);
  const peaks = periodogramPeaks(positions, deviations(rows, residuals), low, high);
  const below = peaks.filter((rate) => rate <= low + nyquist).slice(0, PEAKS.below);
  const above = peaks.filter((rate) => rate > low + nyquist).slice(0, PEAKS.above);
  // The strongest peak may be a harmonic: one of the model's, or the second, which is all that a squared sine has.
  const orders = frequency.angles.map((angle) =>
    Math.abs(waves.rateOf(frequency, point, angle) / waves.rateOf(frequency, point)),
  );
  const strongest = [...below.slice(0, 1), ...above.slice(0, 1)];
  const fundamentals = [...new Set([2, ...orders])].flatMap((order) =>
    order > 1 ? strongest.map((rate) => rate / order) : [],
  );
  return [...below, ...above, ...fundamentals, ...FEW_CYCLES.map((count) => (TURN * count) / span)];
}
