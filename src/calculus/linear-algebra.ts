/** The dense linear algebra of the methods' inner loops. Matrices are n × n, row by row. */

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

export function allFinite(a: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] - a[i] !== 0) return false;
  return true;
}

export function largestMagnitude(a: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i]));
  return largest;
}

/** The Euclidean length, right even where the squares would overflow or vanish. */
export function norm(a: Float64Array): number {
  const squares = dot(a, a);
  if (squares > 1e-280 && squares < Infinity) return Math.sqrt(squares);
  const largest = largestMagnitude(a);
  if (!(largest > 0 && largest < Infinity)) return largest;
  const scaled = a.map((entry) => entry / largest);
  return largest * Math.sqrt(dot(scaled, scaled));
}

/** target += factor · source. */
export function addScaled(target: Float64Array, factor: number, source: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * source[i];
}

/** factor · source, in a new array. Several times as quick as `map`. */
export function times(factor: number, source: Float64Array): Float64Array {
  const result = new Float64Array(source.length);
  for (let i = 0; i < result.length; i++) result[i] = factor * source[i];
  return result;
}

/** a − b, in a new array. */
export function difference(a: Float64Array, b: Float64Array): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < result.length; i++) result[i] = a[i] - b[i];
  return result;
}

export function rowOf(matrix: Float64Array, n: number, row: number): Float64Array {
  return matrix.subarray(row * n, (row + 1) * n);
}

/** The lower factor L with L·Lᵀ = matrix, if that is positive definite. Reads the lower triangle only. */
export function cholesky(matrix: Float64Array, n: number): Float64Array | undefined {
  const factor = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = matrix[i * n + j];
      for (let k = 0; k < j; k++) rest -= factor[i * n + k] * factor[j * n + k];
      if (j < i) factor[i * n + j] = rest / factor[j * n + j];
      else if (rest > 0 && rest < Infinity) factor[i * n + i] = Math.sqrt(rest);
      else return undefined;
    }
  }
  return factor;
}

/** The x with L·x = rhs, in a new array. */
export function solveLower(factor: Float64Array, n: number, rhs: ArrayLike<number>): Float64Array {
  const x = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    let rest = rhs[i];
    for (let k = 0; k < i; k++) rest -= factor[i * n + k] * x[k];
    x[i] = rest / factor[i * n + i];
  }
  return x;
}

/** The x with L·Lᵀ·x = rhs, in a new array. */
export function solveCholesky(factor: Float64Array, n: number, rhs: ArrayLike<number>): Float64Array {
  const x = solveLower(factor, n, rhs);
  for (let i = n - 1; i >= 0; i--) {
    const solved = (x[i] /= factor[i * n + i]);
    for (let k = 0; k < i; k++) x[k] -= factor[i * n + k] * solved;
  }
  return x;
}

export interface Eigensystem {
  /** Ascending. */
  values: Float64Array;
  /** Row k is the unit eigenvector of `values[k]`. */
  vectors: Float64Array;
}

/**
 * Householder reduction, then the implicit QL iteration. Reads the lower triangle only.
 * An entry that is not finite makes every eigenvalue NaN.
 */
export function symmetricEigen(matrix: Float64Array, n: number): Eigensystem {
  // With the large diagonal entries last, a badly scaled matrix keeps the digits of its small eigenvalues.
  const axes = ascending(n, (i) => Math.abs(matrix[i * n + i]));
  const work = new Float64Array(n * n);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      work[i * n + j] = matrix[Math.max(axes[i], axes[j]) * n + Math.min(axes[i], axes[j])];
    }
  }
  const diagonal = new Float64Array(n);
  const beside = new Float64Array(n);
  const basis = new Float64Array(n * n);
  for (let i = 0; i < n; i++) basis[i * n + i] = 1;
  const size = largestMagnitude(work);
  if (!(size < Infinity)) return { values: diagonal.fill(NaN), vectors: basis };
  // A power of two scales without rounding.
  const unit = size > 0 ? 2 ** Math.floor(Math.log2(size)) : 1;
  for (let i = 0; i < work.length; i++) work[i] /= unit;
  tridiagonalise(work, n, diagonal, beside, basis);
  diagonalise(diagonal, beside, basis, n);

  const order = ascending(n, (i) => diagonal[i]);
  for (let k = 0; k < n; k++) {
    for (let i = 0; i < n; i++) work[k * n + axes[i]] = basis[order[k] * n + i];
  }
  return { values: Float64Array.from(order, (k) => diagonal[k] * unit), vectors: work };
}

function ascending(n: number, keyOf: (index: number) => number): number[] {
  return Array.from({ length: n }, (_, i) => i).sort((a, b) => keyOf(a) - keyOf(b));
}

/** Clears each row left of its subdiagonal by a reflection I − u·uᵀ. `beside[i]` couples i and i + 1. */
function tridiagonalise(
  work: Float64Array,
  n: number,
  diagonal: Float64Array,
  beside: Float64Array,
  basis: Float64Array,
): void {
  const image = new Float64Array(n);
  for (let k = n - 1; k > 0; k--) {
    const u = work.subarray(k * n, k * n + k);
    const last = u[k - 1];
    if (largestMagnitude(u.subarray(0, k - 1)) === 0) {
      beside[k - 1] = last;
      u[k - 1] = 0;
      continue;
    }
    const length = last < 0 ? -norm(u) : norm(u);
    beside[k - 1] = -length;
    u[k - 1] += length;
    const divisor = length * Math.sqrt(1 + last / length);
    for (let i = 0; i < k; i++) u[i] /= divisor;

    image.fill(0);
    for (let i = 0; i < k; i++) {
      let sum = work[i * n + i] * u[i];
      for (let j = 0; j < i; j++) {
        sum += work[i * n + j] * u[j];
        image[j] += work[i * n + j] * u[i];
      }
      image[i] += sum;
    }
    const along = dot(u, image) / 2;
    for (let i = 0; i < k; i++) {
      image[i] -= along * u[i];
      for (let j = 0; j <= i; j++) work[i * n + j] -= u[i] * image[j] + image[i] * u[j];
    }
  }
  for (let k = 0; k < n; k++) {
    diagonal[k] = work[k * n + k];
    for (let i = 0; i < k; i++) {
      let along = 0;
      for (let j = 0; j < k; j++) along += basis[i * n + j] * work[k * n + j];
      for (let j = 0; j < k; j++) basis[i * n + j] -= along * work[k * n + j];
    }
  }
}

/** Convergence is cubic: two or three sweeps are usual. */
const MOST_SWEEPS = 60;

function diagonalise(diagonal: Float64Array, beside: Float64Array, basis: Float64Array, n: number): void {
  const isCoupled = (i: number): boolean =>
    Math.abs(beside[i]) > (Number.EPSILON / 2) * (Math.abs(diagonal[i]) + Math.abs(diagonal[i + 1])) + 1e-150;
  for (let first = 0; first < n; first++) {
    for (let sweep = 0; sweep < MOST_SWEEPS; sweep++) {
      let last = first;
      while (last < n - 1 && isCoupled(last)) last++;
      if (last === first) break;
      // Wilkinson's shift: the eigenvalue of the leading 2 × 2 block that is nearer to its first entry.
      const gap = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first]);
      const shift = diagonal[first] - beside[first] / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, 1));
      let pivot = diagonal[last] - shift;
      let sine = 1;
      let cosine = 1;
      let moved = 0;
      for (let i = last - 1; i >= first; i--) {
        const bulge = sine * beside[i];
        const coupling = cosine * beside[i];
        const radius = Math.hypot(bulge, pivot);
        beside[i + 1] = radius;
        sine = radius > 0 ? bulge / radius : 0;
        cosine = radius > 0 ? pivot / radius : 1;
        const lower = diagonal[i + 1] - moved;
        const turned = (diagonal[i] - lower) * sine + 2 * cosine * coupling;
        moved = sine * turned;
        diagonal[i + 1] = lower + moved;
        pivot = cosine * turned - coupling;
        for (let at = i * n; at < (i + 1) * n; at++) {
          const below = basis[at + n];
          basis[at + n] = sine * basis[at] + cosine * below;
          basis[at] = cosine * basis[at] - sine * below;
        }
      }
      diagonal[first] -= moved;
      beside[first] = pivot;
      beside[last] = 0;
    }
  }
}
