/** The QR factorisation behind every least-squares step. */
import { dot, largestMagnitude } from '../calculus/linear-algebra.js';

const isSafe = (squares: number): boolean => squares > 1e-280 && squares < 1e280;

/** Math.hypot is slow, and is needed only where the squares overflow or vanish. */
function hypotenuse(a: number, b: number): number {
  const squares = a * a + b * b;
  return isSafe(squares) ? Math.sqrt(squares) : Math.hypot(a, b);
}

/** The dot product of two stretches of an array. Four sums, since one would wait for each addition to finish. */
function dotWithin(values: Float64Array, a: number, b: number, length: number): number {
  let first = 0;
  let second = 0;
  let third = 0;
  let fourth = 0;
  const end = a + length;
  for (; a + 3 < end; a += 4, b += 4) {
    first += values[a] * values[b];
    second += values[a + 1] * values[b + 1];
    third += values[a + 2] * values[b + 2];
    fourth += values[a + 3] * values[b + 3];
  }
  for (; a < end; a++, b++) first += values[a] * values[b];
  return first + second + (third + fourth);
}

/** Subtracts `scale` times the stretch at `b` from that at `a`. */
function subtractWithin(values: Float64Array, a: number, scale: number, b: number, length: number): void {
  const end = a + length;
  for (; a + 3 < end; a += 4, b += 4) {
    values[a] -= scale * values[b];
    values[a + 1] -= scale * values[b + 1];
    values[a + 2] -= scale * values[b + 2];
    values[a + 3] -= scale * values[b + 3];
  }
  for (; a < end; a++, b++) values[a] -= scale * values[b];
}

/**
 * The triangular factor R of [J r], a Jacobian with its residuals as a last column. Rows are taken in as they
 * come, so memory does not grow with them, and JᵀJ, which would square the condition number, is never formed.
 */
export class Triangle {
  /** Row by row, `size + 1` each way. */
  readonly entries: Float64Array;
  private readonly work: Float64Array;
  private readonly spare: Float64Array;
  private readonly pinned: Uint8Array;

  constructor(readonly size: number) {
    this.entries = new Float64Array((size + 1) ** 2);
    this.work = this.entries.slice();
    this.spare = new Float64Array(size + 1);
    this.pinned = new Uint8Array(size);
  }

  /** Takes in `rows` rows by Householder reflections. Column k of `block` starts at k · `stride`; it is spoilt. */
  absorb(block: Float64Array, rows: number, stride: number): void {
    const { entries } = this;
    const width = this.size + 1;
    for (let j = 0; j < width; j++) {
      const own = j * stride;
      let squares = dotWithin(block, own, own, rows);
      let corner = entries[j * width + j];
      // A reflection is the same at any scale, so a column such as exp(0.2·year) is brought to where it has squares.
      let unit = 1;
      if (!isSafe(squares) || !isSafe(squares + corner * corner)) {
        const column = block.subarray(own, own + rows);
        if (largestMagnitude(column) === 0) continue;
        unit = Math.max(largestMagnitude(column), Math.abs(corner));
        for (let i = 0; i < rows; i++) column[i] /= unit;
        squares = dot(column, column);
        corner /= unit;
      }
      const length = (corner > 0 ? -1 : 1) * Math.sqrt(corner * corner + squares);
      const head = corner - length;
      const factor = -1 / (length * head);
      entries[j * width + j] = length * unit;
      for (let k = j + 1; k < width; k++) {
        const other = k * stride;
        const along = factor * (head * entries[j * width + k] + dotWithin(block, own, other, rows));
        entries[j * width + k] -= along * head;
        subtractWithin(block, other, along, own, rows);
      }
    }
  }

  /** The length of a column, once what the first `skipped` columns explain is taken out. */
  length(column: number, skipped = 0): number {
    let sum = 0;
    for (let i = skipped; i <= column; i++) sum = hypotenuse(sum, this.entries[i * (this.size + 1) + column]);
    return sum;
  }

  /** ‖Σ values[j]·column j‖², over the given columns. */
  squaresOfSum(columns: number[], values: Float64Array): number {
    let squares = 0;
    for (let i = 0; i < this.size; i++) {
      let sum = 0;
      for (const j of columns) sum += this.entries[i * (this.size + 1) + j] * values[j];
      squares += sum * sum;
    }
    return squares;
  }

  /** The part of ‖r‖² that an undamped step would remove, were the problem linear. */
  get removable(): number {
    let sum = 0;
    for (let i = 0; i < this.size; i++) sum += this.residual(i) ** 2;
    return sum;
  }

  /** ‖r‖² − ‖r − J·(to − from)‖², without cancellation. */
  gain(from: Float64Array, to: Float64Array): number {
    let sum = 0;
    for (let i = 0; i < this.size; i++) {
      const moved = this.moved(i, from, to);
      sum += moved * (2 * this.residual(i) - moved);
    }
    return sum;
  }

  /** ‖r − J·(to − from)‖². */
  lossAfter(from: Float64Array, to: Float64Array): number {
    let sum = this.residual(this.size) ** 2;
    for (let i = 0; i < this.size; i++) sum += (this.residual(i) - this.moved(i, from, to)) ** 2;
    return sum;
  }

  /** Adds a multiple of one column to another, and makes the factor triangular again. */
  addColumn(from: number, multiple: number, to: number): void {
    const { entries, work } = this;
    const width = this.size + 1;
    for (let i = 0; i < width; i++) {
      entries[i * width + to] += multiple * entries[i * width + from];
      for (let j = 0; j < width; j++) work[j * width + i] = entries[i * width + j];
    }
    entries.fill(0);
    this.absorb(work, width, width);
  }

  /** Changes the residuals to those at `to`, as if the problem were linear. */
  shift(from: Float64Array, to: Float64Array): void {
    for (let i = 0; i < this.size; i++)
      this.entries[i * (this.size + 1) + this.size] -= this.moved(i, from, to);
  }

  /**
   * Sets `to` = `from` + d, for the d that makes ‖r − J·d‖² + ‖damping ∘ d‖² least. A variable that would cross a
   * bound is pinned there and the rest are solved again. With `holds`, so is one that the slope presses on its bound.
   */
  step(
    from: Float64Array,
    to: Float64Array,
    damping: Float64Array,
    { lower, upper }: Box,
    holds: boolean,
  ): void {
    const { size, pinned, spare: move } = this;
    for (let j = 0; j < size; j++) {
      to[j] = from[j];
      const side = Number(from[j] >= upper[j]) - Number(from[j] <= lower[j]);
      pinned[j] = Number(lower[j] === upper[j] || (holds && side !== 0 && side * this.pull(j) > 0));
    }
    for (;;) {
      this.solve(from, to, damping);
      let first = -1;
      let soonest = Infinity;
      for (let j = 0; j < size; j++) {
        const end = from[j] + move[j];
        if (pinned[j] || !(end < lower[j] || end > upper[j])) continue;
        const share = ((end < lower[j] ? lower[j] : upper[j]) - from[j]) / move[j];
        if (!(share >= soonest)) {
          first = j;
          soonest = share;
        }
      }
      if (first < 0) break;
      pinned[first] = 1;
      to[first] = move[first] < 0 ? lower[first] : upper[first];
    }
    for (let j = 0; j < size; j++) if (!pinned[j]) to[j] = from[j] + move[j];
  }

  /** Sets `into` to the inverse of the factor of JᵀJ + diag(`damping`)², `size` each way. */
  invert(damping: Float64Array, into: Float64Array): void {
    const { size, work } = this;
    work.set(this.entries);
    for (let j = 0; j < size; j++) this.damp(j, damping[j]);
    into.fill(0);
    for (let column = 0; column < size; column++) {
      for (let i = column; i >= 0; i--) {
        let rest = Number(i === column);
        for (let k = i + 1; k <= column; k++) rest -= work[i * (size + 1) + k] * into[k * size + column];
        into[i * size + column] = rest / work[i * (size + 1) + i];
      }
    }
  }

  private residual(row: number): number {
    return this.entries[row * (this.size + 1) + this.size];
  }

  private moved(row: number, from: Float64Array, to: Float64Array): number {
    const { entries, size } = this;
    let sum = 0;
    for (let k = row; k < size; k++) sum += entries[row * (size + 1) + k] * (to[k] - from[k]);
    return sum;
  }

  /** An entry of Jᵀr, the direction of steepest descent. */
  private pull(column: number): number {
    const { entries, size } = this;
    let sum = 0;
    for (let i = 0; i <= column; i++) sum += entries[i * (size + 1) + column] * this.residual(i);
    return sum;
  }

  /** Leaves the move in `spare`. Pinned variables have moved to `to` already. */
  private solve(from: Float64Array, to: Float64Array, damping: Float64Array): void {
    const { size, entries, work, pinned, spare: move } = this;
    const width = size + 1;
    for (let i = 0; i < work.length; i++) work[i] = entries[i];
    for (let j = 0; j < size; j++) {
      for (let i = 0; pinned[j] && i <= j; i++) {
        work[i * width + size] -= work[i * width + j] * (to[j] - from[j]);
        work[i * width + j] = 0;
      }
    }
    for (let j = 0; j < size; j++) this.damp(j, pinned[j] ? 1 : damping[j]);
    for (let i = size - 1; i >= 0; i--) {
      let rest = work[i * width + size];
      for (let k = i + 1; k < size; k++) rest -= work[i * width + k] * move[k];
      move[i] = rest / work[i * width + i];
    }
  }

  /** Takes into `work`, by Givens rotations, a row that is zero but for `weight` in one column (Moré 1978, §3). */
  private damp(column: number, weight: number): void {
    const { size, work, spare: row } = this;
    const width = size + 1;
    for (let k = column; k < width; k++) row[k] = 0;
    row[column] = weight > 0 ? weight : 1;
    for (let j = column; j < size; j++) {
      const length = hypotenuse(work[j * width + j], row[j]);
      if (row[j] === 0 || length === 0) continue;
      const cosine = work[j * width + j] / length;
      const sine = row[j] / length;
      for (let k = j; k < width; k++) {
        const above = work[j * width + k];
        work[j * width + k] = cosine * above + sine * row[k];
        row[k] = cosine * row[k] - sine * above;
      }
    }
  }
}

export interface Box {
  lower: Float64Array;
  upper: Float64Array;
}
