/**
 * The covariance matrix C, whole or diagonal, and the root of it from which samples are made. That is its
 * Cholesky factor (Krause, Arbonès and Igel 2016), which is unique, so a kernel arrives at the same one.
 */
import { clamp } from '../../problem/space.js';

export interface Shape {
  /** Row by row, of which only the lower triangle is kept up; or the diagonal alone. */
  readonly covariance: Float64Array;
  /** A, in the same form and lower triangular: its product with its transpose is C as last decomposed. */
  readonly root: Float64Array;
  /** The square roots of that C's diagonal. */
  readonly spreads: Float64Array;
  /** The least share of a gene's deviation that is left once the genes before it are known. */
  thinness(): number;
  /** y = A·z, for the n numbers at `offset`. */
  stretch(normals: Float64Array, steps: Float64Array, offset: number): void;
  /** C += weight · y·yᵀ. */
  add(weight: number, steps: Float64Array, offset: number): void;
  /** Negates gene `i`. */
  mirror(i: number): void;
  /** Renews the root. It may first take a factor out of each gene, of which it tells `rescale`. */
  decompose(rescale: (i: number, factor: number) => void): void;
}

/** Variances are kept within this factor of 1; the genes' scales take the rest. */
export const BALANCE = 1e4;
export const LEAST_VARIANCE = 1e-15;
/** A pivot within this many units in the last place of its gene's variance is rounding error. */
export const PIVOT_ROUNDING = 4;

export class FullShape implements Shape {
  readonly covariance: Float64Array;
  readonly root: Float64Array;
  readonly spreads: Float64Array;

  constructor(private readonly n: number) {
    this.covariance = new Float64Array(n * n).map((_, at) => Number(at % (n + 1) === 0));
    this.root = this.covariance.slice();
    this.spreads = new Float64Array(n).fill(1);
  }

  thinness(): number {
    const { n, root, spreads } = this;
    let least = 1;
    for (let i = 0; i < n; i++) least = Math.min(least, root[i * n + i] / spreads[i]);
    return least;
  }

  stretch(normals: Float64Array, steps: Float64Array, offset: number): void {
    const { n, root } = this;
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let k = offset, at = i * n; k <= offset + i; k++) sum += root[at++] * normals[k];
      steps[offset + i] = sum;
    }
  }

  add(weight: number, steps: Float64Array, offset: number): void {
    const { n, covariance } = this;
    for (let i = 0; i < n; i++) {
      const factor = weight * steps[offset + i];
      for (let j = 0, at = i * n; j <= i; j++) covariance[at++] += factor * steps[offset + j];
    }
  }

  mirror(i: number): void {
    const { n, covariance, root } = this;
    for (let j = 0; j < n; j++) {
      if (j === i) continue;
      const at = Math.max(i, j) * n + Math.min(i, j);
      covariance[at] *= -1;
      root[at] *= -1;
    }
  }

  decompose(rescale: (i: number, factor: number) => void): void {
    const { n, covariance, spreads } = this;
    const measure = (): void => {
      for (let i = 0; i < n; i++) spreads[i] = Math.sqrt(Math.max(covariance[i * n + i], LEAST_VARIANCE));
    };
    measure();
    if (spreads.some((spread) => spread ** 2 > BALANCE || spread ** 2 < 1 / BALANCE)) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j <= i; j++) covariance[i * n + j] /= spreads[i] * spreads[j];
        rescale(i, spreads[i]);
      }
      measure();
    }
    this.factorise();
  }

  /** Cholesky's method, which here must give a usable root even where rounding has left C indefinite. */
  private factorise(): void {
    const { n, covariance, root, spreads } = this;
    const remainder = (i: number, j: number): number => {
      let rest = covariance[i * n + j];
      for (let k = 0; k < j; k++) rest -= root[i * n + k] * root[j * n + k];
      return rest;
    };
    for (let j = 0; j < n; j++) {
      const [square, least] = [remainder(j, j), PIVOT_ROUNDING * Number.EPSILON * spreads[j] ** 2];
      const pivot = (root[j * n + j] = Math.sqrt(Math.max(square, least)));
      for (let i = j + 1; i < n; i++)
        root[i * n + j] = square > least ? clamp(remainder(i, j) / pivot, -spreads[i], spreads[i]) : 0;
    }
  }
}

/** Each decomposition hands the variances over to the genes' scales, so the root is always the identity. */
export class DiagonalShape implements Shape {
  readonly covariance: Float64Array;
  readonly root: Float64Array;
  readonly spreads: Float64Array;

  constructor(private readonly n: number) {
    this.covariance = new Float64Array(n).fill(1);
    this.root = this.spreads = this.covariance.slice();
  }

  thinness(): number {
    return 1;
  }

  stretch(normals: Float64Array, steps: Float64Array, offset: number): void {
    for (let at = offset, end = offset + this.n; at < end; at++) steps[at] = normals[at];
  }

  add(weight: number, steps: Float64Array, offset: number): void {
    const { n, covariance } = this;
    for (let i = 0; i < n; i++) covariance[i] += weight * steps[offset + i] * steps[offset + i];
  }

  mirror(): void {}

  decompose(rescale: (i: number, factor: number) => void): void {
    for (let i = 0; i < this.n; i++) rescale(i, Math.sqrt(Math.max(this.covariance[i], LEAST_VARIANCE)));
    this.covariance.fill(1);
  }
}
