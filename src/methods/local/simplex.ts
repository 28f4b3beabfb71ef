/** A simplex whose vertices stay in order, at O(n) work a move and with no allocation. */
import { clamp, type Space } from '../../problem/space.js';

export class Simplex {
  /** n + 1 rows, which never change places. */
  readonly vertices: Float64Array;
  /** The rows from best to worst, and their values in that order. */
  readonly order: Int32Array;
  readonly values: Float64Array;
  /** Whether the point last aimed at lay beyond a bound. */
  wasClamped = false;
  private readonly n: number;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  /** Of all the vertices but the worst. */
  private readonly sum: Float64Array;
  private movesSinceSum = 0;

  constructor({ dimensions, lower, upper }: Space) {
    this.n = dimensions;
    // An objective that falls without limit must not draw a vertex out to infinity.
    this.lower = lower.map((bound) => Math.max(bound, -1e300));
    this.upper = upper.map((bound) => Math.min(bound, 1e300));
    this.vertices = new Float64Array((dimensions + 1) * dimensions);
    this.order = new Int32Array(dimensions + 1).map((_, row) => row);
    this.values = new Float64Array(dimensions + 1);
    this.sum = new Float64Array(dimensions);
  }

  /** A copy: a view would move a small array out of the engine's heap, which costs far more. */
  vertex(rank: number): Float64Array {
    return this.vertices.slice(this.order[rank] * this.n, (this.order[rank] + 1) * this.n);
  }

  /** Writes the point `reach` times as far past the centroid of the others as the worst vertex is before it. */
  aim(reach: number, into: Float64Array): void {
    const { n, sum, vertices, lower, upper } = this;
    const worst = this.order[n] * n;
    const share = (1 + reach) / n;
    this.wasClamped = false;
    for (let d = 0; d < n; d++) {
      const x = share * sum[d] - reach * vertices[worst + d];
      if (x >= lower[d] && x <= upper[d]) into[d] = x;
      else {
        into[d] = clamp(x, lower[d], upper[d]);
        this.wasClamped = true;
      }
    }
  }

  replaceWorst(point: Float64Array, value: number): void {
    const { n, sum, vertices, order } = this;
    const row = order[n] * n;
    this.values[n] = value;
    this.promote(n);
    const worst = order[n] * n;
    for (let d = 0; d < n; d++) {
      vertices[row + d] = point[d];
      sum[d] += point[d] - vertices[worst + d];
    }
    // Adding up afresh every n moves keeps rounding from piling up, at O(n) a move. In two
    // dimensions it costs nothing to do so always, and to round just as fminsearch does.
    if (++this.movesSinceSum >= n || n === 2) this.addUp();
  }

  /** Writes the other vertices, drawn towards the best, as rows. Returns false if rounding left them all in place. */
  shrunk(share: number, into: Float64Array): boolean {
    const { n, vertices, order, lower, upper } = this;
    const best = order[0] * n;
    let hasMoved = false;
    for (let rank = 1; rank <= n; rank++) {
      for (let d = 0; d < n; d++) {
        const old = vertices[order[rank] * n + d];
        const x = clamp(vertices[best + d] + share * (old - vertices[best + d]), lower[d], upper[d]);
        into[(rank - 1) * n + d] = x;
        hasMoved ||= x !== old;
      }
    }
    return hasMoved;
  }

  /** Replaces all the vertices but the first, and puts them in order. */
  replaceOthers(points: Float64Array, values: Float64Array): void {
    const { n, vertices, order } = this;
    for (let rank = 1; rank <= n; rank++) {
      for (let d = 0; d < n; d++) vertices[order[rank] * n + d] = points[(rank - 1) * n + d];
      this.values[rank] = values[rank - 1];
      this.promote(rank);
    }
    this.addUp();
  }

  /** Whether every vertex is within `limits` of the best, or as near as rounding lets it come. */
  isWithin(limits: Float64Array): boolean {
    const { n, vertices, order } = this;
    const best = order[0] * n;
    for (let rank = n; rank > 0; rank--) {
      for (let d = 0; d < n; d++) {
        const gap = Math.abs(vertices[order[rank] * n + d] - vertices[best + d]);
        if (gap > limits[d] && gap > 4 * Number.EPSILON * Math.abs(vertices[best + d])) return false;
      }
    }
    return true;
  }

  /** Moves a vertex ahead of those that it beats; among equals the older stays first (Lagarias and others). */
  private promote(from: number): void {
    const { order, values } = this;
    const row = order[from];
    const value = values[from];
    let rank = from;
    for (; rank > 0 && value < values[rank - 1]; rank--) {
      order[rank] = order[rank - 1];
      values[rank] = values[rank - 1];
    }
    order[rank] = row;
    values[rank] = value;
  }

  private addUp(): void {
    const { n, sum, vertices, order } = this;
    for (let d = 0; d < n; d++) {
      let total = 0;
      for (let rank = 0; rank < n; rank++) total += vertices[order[rank] * n + d];
      sum[d] = total;
    }
    this.movesSinceSum = 0;
  }
}
