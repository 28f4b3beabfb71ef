/** The best distinct minima found so far for one curve. */
import { type Rows, sampleOf, sumsOfSquares } from './rows.js';

export interface Minimum {
  point: Float64Array;
  /** On the sample. */
  loss: number;
  /** How many descents ended here. */
  hits: number;
  /** Of points that fit equally well, the one for which this is least is kept. */
  oddness: number;
}

/** The search and the first descents read at most about this many of a curve's rows. */
export const SAMPLE_ROWS = 1000;
const KEPT = 3;
/** Losses are the same when they differ by this share, or by less than rounding in the data could explain. */
const SAME = { share: 1e-7, rounding: 1e-24 };

export class Minima {
  sample!: Rows;
  /** The best first. */
  readonly found: Minimum[] = [];
  descents = 0;
  /** The loss at which the descent from the caller's start ended. */
  fromStart: number | undefined;
  private floor = 0;

  constructor(readonly rows: Rows) {
    this.useSample(sampleOf(rows, SAMPLE_ROWS));
  }

  /** `rounding` is the share of the model's values that is lost. What was found on another sample is forgotten. */
  useSample(sample: Rows, rounding = 0): void {
    if (sample !== this.sample) [this.found.length, this.fromStart] = [0, undefined];
    this.sample = sample;
    this.floor = (SAME.rounding + rounding ** 2) * sumsOfSquares(sample).raw;
  }

  get loss(): number {
    return this.found[0]?.loss ?? Infinity;
  }

  get hits(): number {
    return this.found[0]?.hits ?? 0;
  }

  /** Whether loss `a` is lower than `b` by more than noise. */
  beats(a: number, b: number): boolean {
    return a + SAME.share * a + this.floor < b;
  }

  add(point: Float64Array, loss: number, oddness: number): void {
    const { found } = this;
    this.descents++;
    if (loss === Infinity) return;
    let place = 0;
    while (place < found.length && this.beats(found[place].loss, loss)) place++;
    const same = found[place];
    if (same && !this.beats(loss, same.loss)) {
      same.hits++;
      if (oddness < same.oddness - 1e-3) Object.assign(same, { point: point.slice(), loss, oddness });
    } else if (place < KEPT) {
      found.splice(place, 0, { point: point.slice(), loss, hits: 1, oddness });
      if (found.length > KEPT) found.pop();
    }
  }
}
