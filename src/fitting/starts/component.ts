/** Starts one component of a model from what the others leave unexplained. */
import type { Clock } from '../../clock.js';
import { clamp } from '../../problem/space.js';
import type { Task } from '../../task.js';
import { EXPLORE, type LocalFit } from '../local-fit.js';
import type { DescentRules } from '../marquardt.js';
import type { Model } from '../model.js';
import { middleRow, type Rows } from '../rows.js';
import { type Place, placeAt } from '../structure/places.js';
import { positionsOf, type Sampling } from '../structure/sampling.js';
import type { Structure } from '../structure/structure.js';
import { type Frequency, TURN } from '../structure/waves.js';
import { periodogramPeaks } from './periodogram.js';
import { deviations, extremeRows, featuresAlong, type Residuals } from './residuals.js';

export const GLANCE: DescentRules = { ...EXPLORE, tolerance: 1e-4, maxSteps: 5 };
export const SETTLE: DescentRules = { ...EXPLORE, tolerance: 1e-6, maxSteps: 40 };
/** How many trials have their sizes scanned, if they are waves, and how many are descended from. */
const KEPT = { scanned: 4, descended: 3 };
/** Sizes are scanned in steps of this ratio, so many either way, and then for as long as the fit improves. */
const SCAN = { ratio: 3, far: 7, near: 1, most: 60 };
/** The periodogram's peaks that are tried, below the Nyquist rate and above it. */
const PEAKS = { below: 4, above: 2 };
/** A trend hides a wave of so few cycles from the periodogram. */
const FEW_CYCLES = [0.3, 0.7, 1.2];
/** The periodogram reaches this many cycles for each row; for many rows, at least `ample` cycles and `least` a row. */
const CYCLES = { most: 64, ample: 2 ** 14, least: 4 };
/** In variances of the noise, how much better a rate above Nyquist's must fit than one below. */
export const EVIDENCE = 16;

/** One curve, as the starts see it. */
export interface Setting {
  model: Model;
  structure: Structure;
  clock: Clock;
  /** Perhaps a sample. */
  rows: Rows;
  /** Of all the curve's rows. */
  samplingOf(frequency: Frequency): Sampling;
}

export interface Trial {
  point: Float64Array;
  loss: number;
  /** Where the component's places are held while its sizes change. */
  row?: number[];
}

/** A trial's loss, raised for each wave that is faster than its rows, since among so many rates one fits by chance. */
export function costOf({ structure: { waves }, rows, samplingOf }: Setting, { point, loss }: Trial): number {
  let evidence = 0;
  for (const frequency of waves.frequencies) {
    const excess = (Math.abs(waves.rateOf(frequency, point)) - waves.rateRange(frequency, point)[0]) / samplingOf(frequency).nyquist;
    if (excess > 1) evidence += EVIDENCE / 2 + 2 * Math.log(excess);
  }
  return loss * Math.exp(evidence / Math.max(rows.count - point.length, 1));
}

export class ComponentStart {
  private readonly places: Place[];

  /** `fit` has the component, whose parameters are `fresh`. */
  constructor(
    private readonly setting: Setting,
    private readonly fit: LocalFit,
    private readonly fresh: number[],
  ) {
    this.places = setting.structure.places.filter(({ parameter }) => fresh.includes(parameter));
  }

  /** With `hasSizes`, those of `point` are near enough for a short scan. */
  *find(point: Float64Array, residuals: Residuals, hasSizes: boolean): Task<Trial> {
    const { structure, rows, clock } = this.setting;
    const frequencies = structure.waves.frequencies.filter(({ parameter }) => this.fresh.includes(parameter));
    let trials: Trial[] = this.featureRows(point, residuals).map((row) => ({ point: point.slice(), loss: Infinity, row }));
    if (trials.length === 0) trials = [{ point: point.slice(), loss: Infinity }];
    for (const frequency of frequencies) {
      const rates = this.likelyRates(frequency, point, residuals);
      const tuned = trials.flatMap((trial) =>
        rates.map((rate) => ({ ...trial, point: trial.point.slice(), rate })).filter(({ point: own, rate }) => structure.waves.setRate(frequency, own, rate)),
      );
      if (tuned.length > 0) trials = tuned;
      for (const trial of trials) yield* this.scanPhases(trial);
      trials = this.best(trials, KEPT.scanned * Math.max(1, 2 * this.places.length));
    }
    const sizes = this.fresh.filter((j) => structure.roles[j] === 'size');
    const runnersUp: Trial[] = [];
    for (const trial of trials) {
      if (frequencies.length === 0) yield* this.scanPhases(trial);
      for (const j of sizes) runnersUp.push(...(yield* this.scanSize(trial, j, hasSizes ? SCAN.near : SCAN.far)));
      // The first sizes were scanned before the last were known.
      for (const j of sizes.slice(0, -1)) yield* this.scanSize(trial, j, SCAN.near);
    }
    trials = this.best(trials.length > 1 ? trials : [...trials, ...runnersUp], KEPT.descended);
    for (const trial of trials) trial.loss = yield* this.fit.descend(trial.point, rows, GLANCE);
    const [best] = this.best(trials, 1);
    if (!clock.interruption) best.loss = yield* this.fit.descend(best.point, rows, SETTLE);
    return best;
  }

  private best(trials: Trial[], count: number): Trial[] {
    const costs = new Map(trials.map((trial) => [trial, costOf(this.setting, trial)]));
    return trials.toSorted((a, b) => costs.get(a)! - costs.get(b)! || 0).slice(0, count);
  }

  private featureRows(point: Float64Array, residuals: Residuals): number[][] {
    const { model } = this.setting;
    const [place] = this.places;
    if (!place) return [];
    if (this.places.some(({ column }) => column !== place.column)) return extremeRows(residuals);
    const isBounded = model.lower[place.parameter] > -Infinity || model.upper[place.parameter] < Infinity;
    return featuresAlong(residuals, place.column, (row) => !isBounded || placeAt(model, place, point.slice(), row));
  }

  private likelyRates(frequency: Frequency, point: Float64Array, residuals: Residuals): number[] {
    const { model, structure: { waves }, rows, samplingOf } = this.setting;
    const { span, nyquist, alias, isEven } = samplingOf(frequency);
    const [low, bound] = waves.rateRange(frequency, point);
    const cycles = clamp(CYCLES.ample, CYCLES.least * rows.count, CYCLES.most * rows.count);
    const distinct = !isEven ? Infinity : low > 0 ? alias! : alias! / 2;
    const high = Math.min(bound, low + distinct, low + (TURN * cycles) / span);
    const peaks = periodogramPeaks(positionsOf(model.tape.steps, frequency.axis, rows), deviations(residuals), low, high);
    const below = peaks.filter(({ rate }) => rate <= low + nyquist).slice(0, PEAKS.below);
    const above = peaks.filter(({ rate }) => rate > low + nyquist).slice(0, PEAKS.above);
    // The strongest peak may be a harmonic: the model's own, or the second, which is all that a squared sine has.
    const harmonics = frequency.angles.map((angle) => Math.abs(waves.rateOf(frequency, point, angle) / waves.rateOf(frequency, point)));
    const fundamentals = [...new Set([2, ...harmonics])].flatMap((n) => (n > 1 ? [below, above].flatMap(([peak]) => (peak ? peak.rate / n : [])) : []));
    return [...[...below, ...above].map(({ rate }) => rate), ...fundamentals, ...FEW_CYCLES.map((count) => (TURN * count) / span)];
  }

  /** Tries each phase at each quarter of a turn. */
  private *scanPhases(trial: Trial): Task<void> {
    const { structure: { waves }, rows } = this.setting;
    const phases = waves.phases.filter(({ parameter }) => this.fresh.includes(parameter));
    const row = trial.row ?? middleRow(rows);
    for (const phase of phases) waves.setAngle(phase, trial.point, row, 0.4);
    yield* this.assess(trial);
    for (const phase of phases) {
      for (const quarters of [1, 2, 3]) {
        const point = trial.point.slice();
        waves.setAngle(phase, point, row, 0.4 + (quarters * TURN) / 4);
        yield* this.offer(trial, point);
      }
    }
  }

  /** Gives the trial its best value of one size, of either sign, and returns the scan's other local minima. */
  private *scanSize(trial: Trial, j: number, reach: number): Task<Trial[]> {
    const { lower, upper } = this.setting.model;
    const from = { ...trial, point: trial.point.slice() };
    const mirrored = yield* this.offer(trial, from.point.with(j, clamp(-from.point[j], lower[j], upper[j])));
    const isSymmetric = Math.abs(mirrored.loss - from.loss) <= 1e-9 * from.loss;
    const minima: Trial[] = [];
    for (const centre of isSymmetric || mirrored.point[j] === 0 ? [from] : [from, mirrored]) {
      const line = [centre];
      for (const ratio of [SCAN.ratio, 1 / SCAN.ratio]) {
        for (let k = 1, last = centre; k <= reach || (k <= SCAN.most && last.point === trial.point); k++) {
          const value = clamp(last.point[j] * ratio, lower[j], upper[j]);
          if (value === last.point[j]) break;
          line.push((last = yield* this.offer(trial, last.point.with(j, value))));
        }
        line.reverse();
      }
      minima.push(...line.filter(({ loss }, k) => loss < line[k - 1]?.loss && loss < line[k + 1]?.loss));
    }
    return minima.filter(({ loss }) => loss > trial.loss);
  }

  /** The trial takes `point` if it is better. */
  private *offer(trial: Trial, point: Float64Array): Task<Trial> {
    const offered = { point, loss: Infinity, row: trial.row };
    if (!this.setting.clock.interruption) yield* this.assess(offered);
    if (offered.loss < (1 - 1e-9) * trial.loss) Object.assign(trial, offered);
    return offered;
  }

  private *assess(trial: Trial): Task<void> {
    const { model, rows, clock } = this.setting;
    const { point, row } = trial;
    for (const place of row ? this.places : []) {
      const { parameter: j } = place;
      if (!placeAt(model, place, point, row!)) point[j] = clamp(point[j], model.lower[j], model.upper[j]);
    }
    trial.loss = this.fit.project(point, rows);
    if (clock.tick()) yield* clock.yieldThread();
  }
}
