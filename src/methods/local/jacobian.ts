/** Exact Jacobians. Each row costs a sweep of the whole problem, so those of linear constraints are kept. */
import { addScaled, largestMagnitude, rowOf } from '../../calculus/linear-algebra.js';
import type { Derivatives } from '../../problem/batch.js';

/** With fewer constant rows than this, checking them saves nothing. */
const FEWEST_KEPT = 3;

export class ExactJacobian {
  private last: Float64Array | undefined;
  /** The constraints' rows, counted from 1, that have never been seen to change. */
  private constant: number[];

  constructor(
    private readonly derivatives: Derivatives,
    private readonly outputs: number,
  ) {
    this.constant = Array.from({ length: outputs - 1 }, (_, j) => j + 1);
  }

  /** A row for each output, in a new array. */
  at(point: Float64Array): Float64Array {
    const { last, constant } = this;
    const n = point.length;
    const isKept = last !== undefined && constant.length >= FEWEST_KEPT && this.stillHold(point, last);
    const kept = new Set(isKept ? constant : []);
    const jacobian = isKept ? last.slice() : new Float64Array(this.outputs * n);
    const weights = new Float64Array(this.outputs);
    for (let j = 0; j < this.outputs; j++) {
      if (kept.has(j)) continue;
      weights.fill(0)[j] = 1;
      this.derivatives.gradient(point, weights, rowOf(jacobian, n, j));
    }
    if (last && !isKept)
      this.constant = constant.filter((j) =>
        rowOf(last, n, j).every((old, d) => old === jacobian[j * n + d]),
      );
    return (this.last = jacobian);
  }

  /** One sweep checks all the constant rows: a change in any of them shows in their weighted sum. */
  private stillHold(point: Float64Array, last: Float64Array): boolean {
    const n = point.length;
    const weights = new Float64Array(this.outputs);
    const [sum, sizes] = [new Float64Array(n), new Float64Array(n)];
    for (const j of this.constant) {
      const row = rowOf(last, n, j);
      // Unrelated weights, so that the changes in two rows don't cancel.
      weights[j] = (2 + Math.sin(j)) / (largestMagnitude(row) || 1);
      addScaled(sum, weights[j], row);
      for (let d = 0; d < n; d++) sizes[d] += Math.abs(weights[j] * row[d]);
    }
    const found = new Float64Array(n);
    this.derivatives.gradient(point, weights, found);
    return found.every((slope, d) => Math.abs(slope - sum[d]) <= 1e-14 * sizes[d]);
  }
}
