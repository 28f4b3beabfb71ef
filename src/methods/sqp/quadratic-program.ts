/**
 * The dual active-set method of Goldfarb and Idnani (1983), for the step that minimises
 * gradient·step + ½ stepᵀ·B·step within linear limits. B is known only by a factor J with J·Jᵀ = B⁻¹.
 *
 * Solving rotates J to face the active rows, which leaves it a factor of the same B. The next solve then finds
 * little to rotate for the bounds and linear constraints that stay active, and so is far cheaper.
 */
import { addScaled, dot, largestMagnitude, rowOf } from '../../calculus/linear-algebra.js';

/** low ≤ Σ slopes[k]·step[axes[k]] ≤ high. The slopes have unit length. */
export interface Row {
  /** Names it from one solve to the next. */
  id: number;
  axes: readonly number[];
  slopes: readonly number[];
  low: number;
  high: number;
  /** The rounding error of its limits. */
  rounding: number;
}

export interface ActiveRow {
  row: Row;
  /** 1 at its high limit, −1 at its low. */
  side: number;
  /** Not negative, except for an equality. */
  multiplier: number;
  /** Its column of the triangle R, where Jᵀ·normals = R. */
  column: Float64Array;
}

/** A step, and its coordinates u: step = J·u. */
export interface Move {
  step: Float64Array;
  coordinates: Float64Array;
}

/** A normal with less than this share of its length outside the active ones depends on them. */
const DEPENDENT = 1e-11;
/** Smaller parts of a normal are rounding, and not worth a rotation. */
const NEGLIGIBLE = 1e-13;
/** A conflict within this many times the error of the rows is no conflict. */
const CONFLICT = 100;

function along({ axes, slopes }: Row, vector: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < axes.length; k++) sum += slopes[k] * vector[axes[k]];
  return sum;
}

/** target += factor · one column of a square matrix. */
function addColumn(target: Float64Array, factor: number, matrix: Float64Array, column: number): void {
  for (let k = 0, at = column; k < target.length; k++, at += target.length) target[k] += factor * matrix[at];
}

const limitOf = (row: Row, side: number): number => (side > 0 ? row.high : -row.low);

export class QuadraticProgram {
  /** The columns of J. */
  readonly factor: Float64Array[];
  active: ActiveRow[] = [];
  /** Jᵀ, of which `factor` views the rows. */
  private readonly matrix: Float64Array;
  private step: Float64Array;
  /** Rows that are active, or that depend on the active ones and hold as well as they can. */
  private readonly settled = new Set<Row>();
  private noise = 0;

  /** Begins with J = `diagonal`. */
  constructor(diagonal: Float64Array) {
    const n = diagonal.length;
    const matrix = (this.matrix = new Float64Array(n * n));
    this.factor = Array.from(diagonal, (entry, d) => ((matrix[d * n + d] = entry), rowOf(matrix, n, d)));
    this.step = new Float64Array(n);
  }

  /** Jᵀ·vector. */
  coordinatesOf(vector: Float64Array): Float64Array {
    return vector.map((_, k) => dot(this.factor[k], vector));
  }

  /**
   * Gives nothing if the rows contradict each other. `noise` is the relative error of their slopes: a row
   * that is missed by no more than that explains is left out, which is how redundant equalities pass.
   */
  solve(gradient: Float64Array, rows: readonly Row[], noise: number): Move | undefined {
    const byId = new Map(rows.map((row) => [row.id, row]));
    const likely = this.active.flatMap(({ row }) => byId.get(row.id) ?? []);
    this.noise = noise;
    this.active = [];
    this.settled.clear();
    let move: Move | undefined = this.solveActive(gradient);
    for (const row of [...likely, ...rows.filter(({ low, high }) => low === high)]) {
      if (this.mostViolated([row]) === undefined) continue;
      if (!this.enforce(row)) return undefined;
      move = undefined;
    }
    for (let round = 0; round < 20 + 5 * rows.length; round++) {
      const row = this.mostViolated(rows);
      if (!row && move) return move.step.every(Number.isFinite) ? move : undefined;
      if (row && !this.enforce(row)) return undefined;
      // The way here from the free minimum may have cancelled most digits, so the end is worked out afresh.
      move = row ? undefined : this.solveActive(gradient);
    }
    return undefined;
  }

  /** The least move, as B measures it, that changes each active row by `changeOf` it, toward its limit's side. */
  shift(changeOf: (active: ActiveRow) => number): Move {
    const coordinates = new Float64Array(this.factor.length);
    this.active.forEach((active, i) => {
      let rest = changeOf(active);
      for (let k = 0; k < i; k++) rest -= active.column[k] * coordinates[k];
      coordinates[i] = rest / active.column[i];
    });
    return { step: this.combine(coordinates, 0), coordinates };
  }

  /** The minimum with every active row at its limit. */
  private solveActive(gradient: Float64Array): Move {
    const { active } = this;
    const pull = this.coordinatesOf(gradient).map((entry) => -entry);
    const { step, coordinates } = this.shift(({ row, side }) => limitOf(row, side));
    addScaled(step, 1, this.combine(pull, active.length));
    const multipliers = this.backSubstitute(pull.map((entry, k) => entry - coordinates[k]));
    active.forEach((entry, i) => {
      entry.multiplier = entry.row.low === entry.row.high ? multipliers[i] : Math.max(multipliers[i], 0);
    });
    coordinates.set(pull.subarray(active.length), active.length);
    this.step = step.slice();
    return { step, coordinates };
  }

  private mostViolated(rows: readonly Row[]): Row | undefined {
    const { step, settled } = this;
    const error = this.noise * largestMagnitude(step);
    let worst: Row | undefined;
    let most = 0;
    for (const row of rows) {
      const level = along(row, step);
      const excess = Math.max(level - row.high, row.low - level);
      if (excess > most && excess > error + row.rounding && !settled.has(row)) [worst, most] = [row, excess];
    }
    return worst;
  }

  /** Raises a row's multiplier until it holds, and lets go of active rows whose own would turn negative. */
  private enforce(row: Row): boolean {
    const { active, factor, step } = this;
    const side = along(row, step) > row.high ? 1 : -1;
    const normal = new Float64Array(factor.length);
    const { axes, slopes } = row;
    for (let i = 0; i < axes.length; i++) addColumn(normal, side * slopes[i], this.matrix, axes[i]);
    for (let multiplier = 0; ;) {
      const excess = side * along(row, step) - limitOf(row, side);
      const rates = this.backSubstitute(normal);
      const outside = this.trimOutside(normal);
      let [rise, leaving] = [outside > 0 ? Math.max(excess, 0) / outside : Infinity, -1];
      if (outside === 0 && excess <= CONFLICT * this.errorOf(row, rates)) {
        this.settled.add(row);
        return true;
      }
      for (let i = 0; i < active.length; i++) {
        const { row: other, multiplier: held } = active[i];
        if (rates[i] > DEPENDENT && other.low !== other.high && held < rise * rates[i])
          [rise, leaving] = [held / rates[i], i];
      }
      if (!(rise < Infinity)) return false;
      const direction = this.combine(normal, active.length);
      addScaled(step, -rise, direction);
      for (let i = 0; i < active.length; i++) active[i].multiplier -= rise * rates[i];
      multiplier += rise;
      if (leaving >= 0) {
        this.release(leaving, normal);
        continue;
      }
      this.reflect(normal, direction, Math.sqrt(outside));
      active.push({ row, side, multiplier, column: normal.slice(0, active.length + 1) });
      this.settled.add(row);
      return true;
    }
  }

  /** How far a row that is `rates` times the active ones may be missed through their errors and its own. */
  private errorOf(row: Row, rates: Float64Array): number {
    const error = this.noise * largestMagnitude(this.step);
    return this.active.reduce(
      (sum, active, i) => sum + Math.abs(rates[i]) * (error + active.row.rounding),
      error + row.rounding,
    );
  }

  /** Zeroes what is only rounding in the part of a normal outside the active ones, and gives its squared length. */
  private trimOutside(normal: Float64Array): number {
    const outside = normal.subarray(this.active.length);
    const squares = dot(outside, outside);
    if (squares <= DEPENDENT ** 2 * dot(normal, normal)) {
      outside.fill(0);
      return 0;
    }
    const least = NEGLIGIBLE * Math.sqrt(squares);
    for (let k = 0; k < outside.length; k++) if (Math.abs(outside[k]) < least) outside[k] = 0;
    return squares;
  }

  /** Σ coordinates[k]·column k of J, from column `first` on. */
  private combine(coordinates: Float64Array, first: number): Float64Array {
    const sum = new Float64Array(coordinates.length);
    for (let k = first; k < sum.length; k++)
      if (coordinates[k] !== 0) addScaled(sum, coordinates[k], this.factor[k]);
    return sum;
  }

  /** R⁻¹ times the leading entries of `vector`. */
  private backSubstitute(vector: Float64Array): Float64Array {
    const result = vector.slice(0, this.active.length);
    for (let i = result.length - 1; i >= 0; i--) {
      const { column } = this.active[i];
      const solved = (result[i] /= column[i]);
      if (solved !== 0) for (let k = 0; k < i; k++) result[k] -= column[k] * solved;
    }
    return result;
  }

  /** Householder's reflection of J's free columns, which leaves `normal` in the first of them alone. */
  private reflect(normal: Float64Array, direction: Float64Array, length: number): void {
    const { factor } = this;
    const first = this.active.length;
    const pivot = normal[first] < 0 ? -length : length;
    addScaled(direction, pivot, factor[first]);
    normal[first] += pivot;
    const divisor = pivot * normal[first];
    for (let k = first; k < normal.length; k++)
      if (normal[k] !== 0) addScaled(factor[k], -normal[k] / divisor, direction);
    normal[first] = -pivot;
  }

  /** Drops an active row. Givens's rotations make R a triangle again, and turn J and `normal` with it. */
  private release(index: number, normal: Float64Array): void {
    const { active, factor } = this;
    active.splice(index, 1);
    this.settled.clear();
    for (const { row } of active) this.settled.add(row);
    for (let i = index; i < active.length; i++) {
      const { column } = active[i];
      const radius = Math.hypot(column[i], column[i + 1]);
      const [cosine, sine] = [column[i] / radius, column[i + 1] / radius];
      for (let k = i; k <= active.length; k++) {
        const turned = k < active.length ? active[k].column : normal;
        const entry = turned[i];
        turned[i] = cosine * entry + sine * turned[i + 1];
        turned[i + 1] = cosine * turned[i + 1] - sine * entry;
      }
      const [left, right] = [factor[i], factor[i + 1]];
      for (let d = 0; d < left.length; d++) {
        const entry = left[d];
        left[d] = cosine * entry + sine * right[d];
        right[d] = cosine * right[d] - sine * entry;
      }
    }
  }
}
