/** The rectangles of DIRECT, in flat arrays that grow on demand. */
import { clamp, type Space } from '../../problem/space.js';
import type { Batch } from '../../problem/batch.js';
import { resized } from './heap.js';

/**
 * Only longest sides are cut, so a rectangle's sides have been cut either ⌊cuts/n⌋ times or once more, and
 * its number of cuts fixes its shape up to the order of the axes.
 */
export class Partition {
  count = 0;
  centres: Float64Array = new Float64Array(0);
  /** For each side of each rectangle, how often it has been trisected. */
  levels: Uint8Array = new Uint8Array(0);
  cuts: Int32Array = new Int32Array(0);
  values: Float64Array = new Float64Array(0);
  violations: Float64Array = new Float64Array(0);
  /** 3^−level. */
  readonly sides: Float64Array;
  private readonly axes: Int32Array;
  private readonly order: Int32Array;

  constructor(
    readonly space: Space,
    depth: number,
    private readonly most: number,
  ) {
    this.sides = new Float64Array(depth + 1).map((_, level) => 3 ** -level);
    this.axes = new Int32Array(space.dimensions);
    this.order = new Int32Array(space.dimensions);
  }

  /** Makes room for `more` rectangles, unless that would pass the cap. */
  reserve(more: number): boolean {
    const needed = this.count + more;
    if (needed > this.most) return false;
    if (needed <= this.values.length) return true;
    const room = Math.min(2 * needed + 64, this.most);
    this.centres = resized(this.centres, room * this.space.dimensions);
    this.levels = resized(this.levels, room * this.space.dimensions);
    this.cuts = resized(this.cuts, room);
    this.values = resized(this.values, room);
    this.violations = resized(this.violations, room);
    return true;
  }

  /** The next `count` rectangles as a batch, so that their scores are written where they will stay. */
  pending(count: number): Batch {
    const { dimensions } = this.space;
    const [from, to] = [this.count, this.count + count];
    return {
      count,
      points: this.centres.subarray(from * dimensions, to * dimensions),
      values: this.values.subarray(from, to),
      violations: this.violations.subarray(from, to),
    };
  }

  /** The level of its longest sides. */
  level(rectangle: number): number {
    return Math.floor(this.cuts[rectangle] / this.space.dimensions);
  }

  childCount(rectangle: number): number {
    const { dimensions } = this.space;
    return 2 * (dimensions - (this.cuts[rectangle] % dimensions));
  }

  /** Writes the centres of the outer thirds along each longest side, from `child` on. Returns the next child. */
  sample(parent: number, child: number): number {
    const { centres, levels } = this;
    const { dimensions, lower, upper } = this.space;
    const level = this.level(parent);
    const from = parent * dimensions;
    for (let d = 0; d < dimensions; d++) {
      if (levels[from + d] !== level) continue;
      const above = child * dimensions;
      const below = above + dimensions;
      for (let k = 0; k < dimensions; k++) centres[above + k] = centres[below + k] = centres[from + k];
      const step = (upper[d] - lower[d]) * this.sides[level + 1];
      centres[above + d] = clamp(centres[from + d] + step, lower[d], upper[d]);
      centres[below + d] = clamp(centres[from + d] - step, lower[d], upper[d]);
      child += 2;
    }
    return child;
  }

  /** Adds the pending children of `parent`. The best axis is cut first, so that its pair gets the most room. */
  divide(parent: number, merit: (rectangle: number) => number, scratch: Float64Array): void {
    const { levels, cuts, axes, order, count: first } = this;
    const { dimensions } = this.space;
    const level = this.level(parent);
    const from = parent * dimensions;
    let pairs = 0;
    for (let d = 0; d < dimensions; d++) {
      if (levels[from + d] !== level) continue;
      const better = Math.min(merit(first + 2 * pairs), merit(first + 2 * pairs + 1));
      let place = pairs;
      for (; place > 0 && scratch[order[place - 1]] > better; place--) order[place] = order[place - 1];
      order[place] = pairs;
      scratch[pairs] = better;
      axes[pairs++] = d;
    }
    for (let place = 0; place < pairs; place++) {
      const child = first + 2 * order[place];
      const above = child * dimensions;
      const below = above + dimensions;
      levels[from + axes[order[place]]]++;
      cuts[child] = cuts[child + 1] = ++cuts[parent];
      for (let k = 0; k < dimensions; k++) levels[above + k] = levels[below + k] = levels[from + k];
    }
    this.count += 2 * pairs;
  }

  /** A rectangle as plain data. */
  describe(rectangle: number): { centre: number[]; sides: number[]; value: number; violation: number } {
    const { dimensions, lower, upper } = this.space;
    const from = rectangle * dimensions;
    return {
      centre: Array.from(this.centres.subarray(from, from + dimensions)),
      sides: Array.from(lower, (min, d) => (upper[d] - min) * this.sides[this.levels[from + d]]),
      value: this.values[rectangle],
      violation: this.violations[rectangle],
    };
  }
}
