/**
 * The plane that is drawn: the first two variables, as units from −1 to 1 across their bounds, through a point
 * that fixes the rest. Its values become levels from 0 to 1, which are both colour and height.
 */
import type { Landscape } from './problem.js';

export type Unit = [number, number];
/** The least and the greatest units of a rectangle: u, v, u, v. */
export type Region = [number, number, number, number];

/** From the lowest level to the highest. */
export const RAMP = ['#43e8c8', '#149cb4', '#1d5aa6', '#33307f', '#2b1750', '#160f2e'];

const SAMPLES = 2500;

export class Terrain {
  readonly isCurve: boolean;
  through: number[];
  /** level = log(1 + bend · share) / log(1 + bend), where share = (value − low) / span. */
  scale = { low: 0, span: 1, bend: 1e-2 };
  /** The least value that was sampled. Level 0 is a little below it, where the objective may never go. */
  least = 0;

  constructor(readonly landscape: Landscape) {
    this.isCurve = landscape.bounds.length === 1;
    this.through = landscape.bounds.map(([min, max]) => (min + max) / 2);
  }

  /** The centres of the two axes, then their half-widths. */
  get box(): number[] {
    const [[left, right], [bottom, top] = [-1, 1]] = this.landscape.bounds;
    return [(left + right) / 2, (bottom + top) / 2, (right - left) / 2, (top - bottom) / 2];
  }

  unitOf(point: readonly number[]): Unit {
    const { box } = this;
    return [(point[0] - box[0]) / box[2], ((point[1] ?? 0) - box[1]) / box[3]];
  }

  pointAt(unit: Unit): number[] {
    const { box } = this;
    return this.through.map((value, d) => (d < 2 ? box[d] + unit[d] * box[d + 2] : value));
  }

  valueAt(unit: Unit): number {
    try {
      return this.landscape.compiled.evaluate(this.pointAt(unit)).value;
    } catch {
      // A loop that does not end there: the run reports it if it goes there.
      return NaN;
    }
  }

  /** A curve's scale is linear, and goes on below its lowest value. */
  levelOf(value: number): number {
    const { low, span, bend } = this.scale;
    const share = (value - low) / span;
    if (!Number.isFinite(share)) return 1;
    return this.isCurve ? share : Math.log1p(bend * Math.max(share, 0)) / Math.log1p(bend);
  }

  valueOfLevel(level: number): number {
    const { low, span, bend } = this.scale;
    return low + span * (this.isCurve ? level : Math.expm1(level * Math.log1p(bend)) / bend);
  }

  /** Fits the scale to the part of `region` that is within the bounds. */
  fit(region: Region): void {
    const [left, bottom, right, top] = region.map((unit) => Math.min(Math.max(unit, -1), 1));
    const total = Math.min(SAMPLES, Math.ceil(5e6 / this.landscape.compiled.cost));
    // Steps of the golden ratio can't fall in with a periodic landscape, as a grid's can.
    const values = Float64Array.from({ length: total }, (_, i) =>
      this.valueAt([
        left + ((right - left) * (i + 0.5)) / total,
        bottom + (top - bottom) * ((i * 0.618034) % 1),
      ]),
    )
      .filter((value) => Number.isFinite(Math.fround(value)))
      .sort();
    const [least = 0, median = 0, most = 0] = [values[0], values[values.length >> 1], values.at(-1)];
    const low = least - (this.isCurve ? 0 : 0.003 * (median - least));
    const span = most - low || 1;
    const share = Math.max((median - low) / span, 1e-6);
    // This bend puts the median at level ½.
    const bend = this.isCurve ? 0 : (1 - 2 * share) / share ** 2;
    this.least = least;
    this.scale = { low, span, bend: Math.min(Math.max(bend, 1e-2), 1e12) };
  }
}
