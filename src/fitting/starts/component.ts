/** Trial starts for one component of a model, from what the others leave unexplained. */
import { clamp } from '../../problem/space.js';
import type { Task } from '../../task.js';
import type { LocalFit } from '../local-fit.js';
import { middleRow } from '../rows.js';
import { type Place, placeAt } from '../structure/places.js';
import { TURN } from '../structure/waves.js';
import { likelyRates } from './rates.js';
import { extremeRows, featuresAlong } from './residuals.js';
import { cheapest, type Setting, type Trial, trialAt } from './trial.js';

/** How many of a wave's rates have their sizes scanned, for each place, and how many trials are given in the end. */
const KEPT = { rates: 4, trials: 3 };
/** Sizes are scanned in steps of this ratio, so many either way, and then for as long as the fit improves. */
const SCAN = { ratio: 3, far: 7, near: 1, most: 60 };
/** No simple share of a turn, at which a wave might vanish at every row. */
const FIRST_ANGLE = 0.4;

interface Candidate extends Trial {
  /** Where the component's places are held while its sizes change. */
  row?: number[];
}

const untried = (point: Float64Array, row?: number[]): Candidate => ({
  point,
  loss: Infinity,
  cost: Infinity,
  row,
});

export class ComponentScan {
  private readonly places: Place[];

  /** `fit` has the component, whose parameters are `fresh`. Sizes and factors are scanned in their order there. */
  constructor(
    private readonly setting: Setting,
    private readonly fit: LocalFit,
    private readonly fresh: number[],
  ) {
    this.places = setting.structure.places.filter(({ parameter }) => fresh.includes(parameter));
  }

  /** The best first. With `hasSizes`, those of `point` are near enough for a short scan. */
  *trials(point: Float64Array, residuals: Float64Array, hasSizes: boolean): Task<Trial[]> {
    const { waves, roles } = this.setting.structure;
    const frequencies = waves.frequencies.filter(({ parameter }) => this.fresh.includes(parameter));
    let candidates = this.featureRows(point, residuals).map((row) => untried(point.slice(), row));
    if (candidates.length === 0) candidates = [untried(point.slice())];
    for (const frequency of frequencies) {
      const rates = likelyRates(this.setting, frequency, point, residuals);
      const tuned = candidates.flatMap(({ point: from, row }) =>
        rates
          .map(() => untried(from.slice(), row))
          .filter((own, k) => waves.setRate(frequency, own.point, rates[k])),
      );
      if (tuned.length > 0) candidates = tuned;
      for (const candidate of candidates) yield* this.scanPhases(candidate);
      candidates = cheapest(candidates, KEPT.rates * (1 + this.places.length));
    }
    const sizes = this.fresh.filter((j) => roles[j] === 'size' || roles[j] === 'factor');
    const runnersUp: Candidate[] = [];
    for (const candidate of candidates) {
      if (frequencies.length === 0) yield* this.scanPhases(candidate);
      for (const j of sizes)
        runnersUp.push(...(yield* this.scanSize(candidate, j, hasSizes ? SCAN.near : SCAN.far)));
      // The first sizes were scanned before the last were known.
      for (const j of sizes.slice(0, -1)) yield* this.scanSize(candidate, j, SCAN.near);
    }
    return cheapest(candidates.length > 1 ? candidates : [...candidates, ...runnersUp], KEPT.trials);
  }

  private featureRows(point: Float64Array, residuals: Float64Array): number[][] {
    const { model, rows } = this.setting;
    const [place] = this.places;
    if (!place) return [];
    if (this.places.some(({ column }) => column !== place.column)) return extremeRows(rows, residuals);
    const isBounded = model.lower[place.parameter] > -Infinity || model.upper[place.parameter] < Infinity;
    return featuresAlong(
      rows,
      residuals,
      place.column,
      (row) => !isBounded || placeAt(model, place, point.slice(), row),
    );
  }

  /** Tries each phase at each quarter of a turn. */
  private *scanPhases(candidate: Candidate): Task<void> {
    const {
      structure: { waves },
      rows,
    } = this.setting;
    const phases = waves.phases.filter(({ parameter }) => this.fresh.includes(parameter));
    const row = candidate.row ?? middleRow(rows);
    for (const phase of phases) waves.setAngle(phase, candidate.point, row, FIRST_ANGLE);
    yield* this.offer(candidate, candidate.point);
    for (const phase of phases) {
      for (const quarters of [1, 2, 3]) {
        const point = candidate.point.slice();
        waves.setAngle(phase, point, row, FIRST_ANGLE + (quarters * TURN) / 4);
        yield* this.offer(candidate, point);
      }
    }
  }

  /** Gives the candidate its best value of one size, of either sign, and returns the scan's other local minima. */
  private *scanSize(candidate: Candidate, j: number, reach: number): Task<Candidate[]> {
    const { lower, upper } = this.setting.model;
    const from = { ...candidate };
    const mirrored = yield* this.offer(
      candidate,
      from.point.with(j, clamp(-from.point[j], lower[j], upper[j])),
    );
    const isSymmetric = Math.abs(mirrored.cost - from.cost) <= 1e-9 * from.cost;
    const minima: Candidate[] = [];
    for (const centre of isSymmetric || mirrored.point[j] === 0 ? [from] : [from, mirrored]) {
      const line = [centre];
      for (const ratio of [SCAN.ratio, 1 / SCAN.ratio]) {
        for (
          let k = 1, last = centre;
          k <= reach || (k <= SCAN.most && last.point === candidate.point);
          k++
        ) {
          const value = clamp(last.point[j] * ratio, lower[j], upper[j]);
          if (value === last.point[j]) break;
          line.push((last = yield* this.offer(candidate, last.point.with(j, value))));
        }
        line.reverse();
      }
      minima.push(...line.filter(({ cost }, k) => cost < line[k - 1]?.cost && cost < line[k + 1]?.cost));
    }
    return minima.filter(({ cost }) => cost > candidate.cost);
  }

  /** The candidate takes `point` if it is better. */
  private *offer(candidate: Candidate, point: Float64Array): Task<Candidate> {
    const { model, clock } = this.setting;
    const { row } = candidate;
    if (clock.tick()) yield* clock.yieldThread();
    if (clock.interruption) return untried(point, row);
    for (const place of row ? this.places : []) {
      const { parameter: j } = place;
      if (!placeAt(model, place, point, row!)) point[j] = clamp(point[j], model.lower[j], model.upper[j]);
    }
    const offered = { ...trialAt(this.setting, this.fit, point), row };
    if (offered.cost < (1 - 1e-9) * candidate.cost) Object.assign(candidate, offered);
    return offered;
  }
}
