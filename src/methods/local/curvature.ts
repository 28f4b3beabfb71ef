/** Estimates of the inverse Hessian that learn from the steps taken. */
import { addScaled, dot, rowOf } from '../../calculus/linear-algebra.js';

export interface Curvature {
  /** The estimate times a vector, in a new array. */
  solve(vector: Float64Array): Float64Array;
  /** Forgets all, and begins from this diagonal matrix. */
  restart(diagonal: Float64Array): void;
  /** Takes in a move and the change of gradient over it. Their product is positive. */
  learn(move: Float64Array, change: Float64Array): void;
}

/** target += factor · source, and then target·other. Each round of the recursion is one such pass. */
function addThenDot(target: Float64Array, factor: number, source: Float64Array, other: Float64Array): number {
  const n = target.length;
  // Two sums, so that an addition need not wait for the one before.
  let even = 0;
  let odd = 0;
  for (let d = 1; d < n; d += 2) {
    even += (target[d - 1] += factor * source[d - 1]) * other[d - 1];
    odd += (target[d] += factor * source[d]) * other[d];
  }
  if (n % 2 === 1) even += (target[n - 1] += factor * source[n - 1]) * other[n - 1];
  return even + odd;
}

/** The last `memory` moves, by Nocedal's two-loop recursion. With none it is Barzilai and Borwein's step length. */
export class LimitedMemory implements Curvature {
  diagonal: Float64Array = new Float64Array(0);
  private pairs: { move: Float64Array; change: Float64Array; product: number }[] = [];

  constructor(private readonly memory: number) {}

  solve(vector: Float64Array): Float64Array {
    const { pairs, diagonal } = this;
    const result = vector.slice();
    const shares = new Float64Array(pairs.length);
    let along = pairs.length > 0 ? dot(pairs.at(-1)!.move, result) : 0;
    for (let k = pairs.length - 1; k >= 0; k--) {
      shares[k] = along / pairs[k].product;
      along = addThenDot(result, -shares[k], pairs[k].change, pairs[Math.max(k - 1, 0)].move);
    }
    for (let d = 0; d < result.length; d++) result[d] *= diagonal[d];
    along = pairs.length > 0 ? dot(pairs[0].change, result) : 0;
    for (let k = 0; k < pairs.length; k++) {
      const next = pairs[Math.min(k + 1, pairs.length - 1)];
      along = addThenDot(result, shares[k] - along / pairs[k].product, pairs[k].move, next.change);
    }
    return result;
  }

  restart(diagonal: Float64Array): void {
    this.diagonal = diagonal.slice();
    this.pairs = [];
  }

  learn(move: Float64Array, change: Float64Array): void {
    const { pairs, diagonal } = this;
    const product = dot(move, change);
    let expected = 0;
    for (let d = 0; d < change.length; d++) expected += change[d] * diagonal[d] * change[d];
    if (!(expected > 0)) return;
    const factor = product / expected;
    for (let d = 0; d < diagonal.length; d++) diagonal[d] *= factor;
    if (pairs.push({ move, change, product }) > this.memory) pairs.shift();
  }
}

/** The whole matrix, by the BFGS update (Nocedal and Wright, equations 6.17 and 6.20). */
export class FullMemory implements Curvature {
  private readonly matrix: Float64Array;
  private isFresh = true;

  constructor(private readonly n: number) {
    this.matrix = new Float64Array(n * n);
  }

  solve(vector: Float64Array): Float64Array {
    const { matrix, n } = this;
    const result = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let k = 0; k < n; k++) sum += matrix[i * n + k] * vector[k];
      result[i] = sum;
    }
    return result;
  }

  restart(diagonal: Float64Array): void {
    this.matrix.fill(0);
    diagonal.forEach((entry, d) => (this.matrix[d * this.n + d] = entry));
    this.isFresh = true;
  }

  learn(move: Float64Array, change: Float64Array): void {
    const { matrix, n } = this;
    const product = dot(move, change);
    let image = this.solve(change);
    if (this.isFresh) {
      const factor = product / dot(change, image);
      if (!(factor < Infinity)) return;
      for (let d = 0; d < n; d++) matrix[d * n + d] *= factor;
      image = image.map((entry) => entry * factor);
      this.isFresh = false;
    }
    // The update is move·partnerᵀ + partner·moveᵀ.
    const half = (1 + dot(change, image) / product) / 2;
    const partner = move.map((entry, d) => (half * entry - image[d]) / product);
    for (let i = 0; i < n; i++) {
      const own = move[i];
      const other = partner[i];
      for (let k = 0; k < n; k++) matrix[i * n + k] += own * partner[k] + other * move[k];
    }
  }

  rows(): number[][] {
    return rowsOf(this.matrix, this.n);
  }
}

export function rowsOf(matrix: Float64Array, n: number): number[][] {
  return Array.from({ length: matrix.length / n }, (_, i) => [...rowOf(matrix, n, i)]);
}

/**
 * A Lagrangian need not curve upwards, but its model must. Where `change` falls far short of the `expected`
 * one, this adds curvature `across` the constraints, which leaves the solution alone, and then damps
 * as Powell (1978) does. Damping alone would soon make the model singular.
 */
export function ensureCurvature(
  move: Float64Array,
  change: Float64Array,
  expected: Float64Array,
  across: Float64Array,
): void {
  const wanted = dot(move, expected);
  if (!(wanted > 0 && dot(move, change) < 0.2 * wanted)) return;
  const lacking = 0.2 * wanted - dot(move, change);
  if (lacking > 0.21 * wanted) addScaled(change, Math.min(lacking / Math.abs(dot(move, across)), 1), across);
  const found = dot(move, change);
  if (found >= 0.2 * wanted) return;
  const share = (0.8 * wanted) / (wanted - found);
  change.forEach((entry, d) => (change[d] = share * entry + (1 - share) * expected[d]));
}
