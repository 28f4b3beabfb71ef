/** The covariance matrix C, whole or diagonal, and the root of it from which samples are made. */
import { symmetricEigen } from '../../calculus/linear-algebra.js';

export interface Shape {
  /** Row by row, of which only the lower triangle is kept up; or the diagonal alone. */
  readonly covariance: Float64Array;
  /** B·D, in the same form: its product with its transpose is C as last decomposed. */
  readonly root: Float64Array;
  /** The square roots of that C's diagonal. */
  readonly spreads: Float64Array;
  /** D: the square roots of its eigenvalues, ascending. */
  readonly lengths: Float64Array;
  /** The ratio of its greatest eigenvalue to its least. */
  readonly condition: number;
  /** y = B·D·z, for the n numbers at `offset`. */
  stretch(normals: Float64Array, steps: Float64Array, offset: number): void;
  /** C^(−½)·y = B·z. It may overwrite `normals`. */
  turn(normals: Float64Array, into: Float64Array): void;
  /** C += weight · y·yᵀ. */
  add(weight: number, steps: Float64Array, offset: number): void;
  /** Negates gene `i`. */
  mirror(i: number): void;
  /** Renews the root. It may first take a factor out of each gene, of which it tells `rescale`. */
  decompose(rescale: (i: number, factor: number) => void): void;
}

/** Variances are kept within this factor of 1, so that only correlation counts toward the condition. */
const BALANCE = 1e4;
/** Eigenvalues below this share of the greatest are rounding error. */
const LEAST_EIGENVALUE = 1e-15;

export class FullShape implements Shape {
  readonly covariance: Float64Array;
  readonly root: Float64Array;
  readonly spreads: Float64Array;
  readonly lengths: Float64Array;

  constructor(private readonly n: number) {
    this.covariance = new Float64Array(n * n).map((_, at) => Number(at % (n + 1) === 0));
    this.root = this.covariance.slice();
    this.spreads = new Float64Array(n).fill(1);
    this.lengths = this.spreads.slice();
  }

  get condition(): number {
    return (this.lengths[this.n - 1] / this.lengths[0]) ** 2;
  }

  stretch(normals: Float64Array, steps: Float64Array, offset: number): void {
    const { n, root } = this;
    for (let i = 0, at = 0; i < n; i++) {
      let sum = 0;
      for (let k = offset, end = offset + n; k < end; k++) sum += root[at++] * normals[k];
      steps[offset + i] = sum;
    }
  }

  turn(normals: Float64Array, into: Float64Array): void {
    for (let k = 0; k < this.n; k++) normals[k] /= this.lengths[k];
    this.stretch(normals, into, 0);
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
      root[i * n + j] *= -1;
      if (j !== i) covariance[Math.max(i, j) * n + Math.min(i, j)] *= -1;
    }
  }

  decompose(rescale: (i: number, factor: number) => void): void {
    const { n, covariance, root, spreads, lengths } = this;
    const measure = (): void => {
      for (let i = 0; i < n; i++) spreads[i] = Math.sqrt(Math.max(covariance[i * n + i], LEAST_EIGENVALUE));
    };
    measure();
    if (spreads.some((spread) => spread ** 2 > BALANCE || spread ** 2 < 1 / BALANCE)) {
      for (let i = 0; i < n; i++) {
        for (let j = 0; j <= i; j++) covariance[i * n + j] /= spreads[i] * spreads[j];
        rescale(i, spreads[i]);
      }
    }
    const { values, vectors } = symmetricEigen(covariance, n);
    const lift = Math.max(0, LEAST_EIGENVALUE * Math.max(values[n - 1], 1 / BALANCE) - values[0]);
    for (let k = 0; k < n; k++) {
      covariance[k * n + k] += lift;
      lengths[k] = Math.sqrt(Math.max(values[k] + lift, LEAST_EIGENVALUE / BALANCE));
      for (let i = 0; i < n; i++) root[i * n + k] = vectors[k * n + i] * lengths[k];
    }
    measure();
  }
}

/** Each decomposition hands the variances over to the genes' scales, so the root is always the identity. */
export class DiagonalShape implements Shape {
  readonly covariance: Float64Array;
  readonly root: Float64Array;
  readonly spreads: Float64Array;
  readonly lengths: Float64Array;
  readonly condition = 1;

  constructor(private readonly n: number) {
    this.covariance = new Float64Array(n).fill(1);
    this.root = this.spreads = this.lengths = this.covariance.slice();
  }

  stretch(normals: Float64Array, steps: Float64Array, offset: number): void {
    for (let at = offset, end = offset + this.n; at < end; at++) steps[at] = normals[at];
  }

  turn(normals: Float64Array, into: Float64Array): void {
    into.set(normals);
  }

  add(weight: number, steps: Float64Array, offset: number): void {
    const { n, covariance } = this;
    for (let i = 0; i < n; i++) covariance[i] += weight * steps[offset + i] * steps[offset + i];
  }

  mirror(): void {}

  decompose(rescale: (i: number, factor: number) => void): void {
    for (let i = 0; i < this.n; i++) rescale(i, Math.sqrt(Math.max(this.covariance[i], LEAST_EIGENVALUE)));
    this.covariance.fill(1);
  }
}
