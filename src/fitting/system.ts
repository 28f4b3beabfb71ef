/** A system of equations as a least-squares problem. */
import { compile, type Source } from '../compiler/compile.js';
import { forwardProgram } from '../compiler/derivative/forward.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { messageOf, SwarmoptError } from '../errors.js';
import { type Problem, signatureOf } from '../problem/problem.js';
import { clamp } from '../problem/space.js';
import { quote } from '../wording.js';
import type { LeastSquares } from './marquardt.js';
import type { Triangle } from './triangle.js';

export type Residual = (x: unknown, data: unknown) => number;
type Evaluate = (point: Float64Array, into: Float64Array) => void;

/** About the cube root of f64's epsilon, the best step for a central difference. */
const DIFFERENCE_STEP = 6e-6;
/** A difference's step grows by this factor, at most this often, while no residual changes by `clear` of itself. */
const WIDENING = { factor: 1e4, times: 20, clear: 1e-10 };

export const between = (from: Float64Array, to: Float64Array, share: number): Float64Array =>
  from.map((value, j) => value + share * (to[j] - value));

export class System implements LeastSquares {
  readonly size: number;
  readonly linear = 0;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  evaluations = 0;
  /** Past this many evaluations, every residual is NaN. */
  allowance = Infinity;
  private readonly block: Float64Array;

  private constructor(
    readonly problem: Problem,
    readonly equations: number,
    private readonly evaluate: Evaluate,
    /** From a point followed by a direction, to the residuals' slopes along it. */
    private readonly slopes: Evaluate | undefined,
  ) {
    this.size = problem.variables.length;
    this.lower = Float64Array.from(problem.variables, ({ min }) => min);
    this.upper = Float64Array.from(problem.variables, ({ max }) => max);
    this.block = new Float64Array(equations * (this.size + 1));
  }

  static async ofFormulas(problem: Problem, formulas: Source[]): Promise<System> {
    const program = await compile(formulas, signatureOf(problem));
    const [evaluate, slopes] = [program, forwardProgram(program)].map(runFast).map(
      (run): Evaluate =>
        (point, into) =>
          void (run(point, into) || into.fill(NaN)),
    );
    return new System(problem, formulas.length, evaluate, slopes);
  }

  static ofFunctions(problem: Problem, functions: Residual[]): System {
    const system: System = new System(
      problem,
      functions.length,
      (point, into) =>
        functions.forEach(
          (residual, i) => (into[i] = call(residual, system.pointOf(point), problem.data[0])),
        ),
      undefined,
    );
    return system;
  }

  get isSpent(): boolean {
    return this.evaluations >= this.allowance;
  }

  /** A point as the caller writes it. */
  pointOf(point: Float64Array): number[] | Record<string, number> {
    const { names } = this.problem;
    return names ? Object.fromEntries(names.map((name, j) => [name, point[j]])) : Array.from(point);
  }

  valuesOf(x: unknown): Float64Array {
    const { names } = this.problem;
    return Float64Array.from(
      names ? names.map((name) => (x as Record<string, number>)[name]) : (x as number[]),
    );
  }

  residuals(point: Float64Array): Float64Array {
    const residuals = new Float64Array(this.equations);
    if (this.isSpent) return residuals.fill(NaN);
    this.evaluations++;
    this.evaluate(point, residuals);
    return residuals;
  }

  loss(point: Float64Array): number {
    return this.residuals(point).reduce((sum, residual) => sum + residual * residual, 0);
  }

  project(point: Float64Array): number {
    return this.loss(point);
  }

  factor(point: Float64Array, into: Triangle): void {
    const { size, equations, block } = this;
    this.writeSlopes(point, block, (j) =>
      this.differences(point, j, DIFFERENCE_STEP * this.sizeAt(point, j)),
    );
    block.set(
      this.residuals(point).map((residual) => -residual),
      size * equations,
    );
    into.absorb(block, equations, equations);
  }

  /** A row of slopes for each unknown. Unlike `factor`, it takes no unknown to be of ordinary size. */
  jacobian(point: Float64Array, residuals: Float64Array): Float64Array {
    const slopes = new Float64Array(this.size * this.equations);
    this.writeSlopes(point, slopes, (j) => {
      let step = DIFFERENCE_STEP * (Math.abs(point[j]) || 1e-30 * this.sizeAt(point, j));
      for (let times = 1; ; times++, step *= WIDENING.factor) {
        const column = this.differences(point, j, step);
        const isClear = column.some(
          (slope, i) => Math.abs(slope * step) > WIDENING.clear * Math.abs(residuals[i]),
        );
        if (isClear || times === WIDENING.times || step > this.upper[j] - this.lower[j]) return column;
      }
    });
    return slopes;
  }

  /** The size of unknown `j`, or an ordinary small size if it is near zero. */
  sizeAt(point: Float64Array, j: number): number {
    return Math.max(Math.abs(point[j]), 1e-3 * Math.min(1, this.upper[j] - this.lower[j]));
  }

  /** `point` with unknown `j` moved, as far as its bounds allow. */
  moved(point: Float64Array, j: number, distance: number): Float64Array {
    return point.with(j, clamp(point[j] + distance, this.lower[j], this.upper[j]));
  }

  private writeSlopes(point: Float64Array, into: Float64Array, estimate: (j: number) => Float64Array): void {
    const { size, equations } = this;
    const line = new Float64Array(2 * size);
    line.set(point);
    for (let j = 0; j < size; j++) {
      const column = into.subarray(j * equations, (j + 1) * equations);
      line.fill(0, size)[size + j] = 1;
      this.slopes?.(line, column);
      // An infinite slope, as of a square root at zero, would end the descent where it stands.
      if (!this.slopes || !column.every(Number.isFinite)) column.set(estimate(j));
    }
  }

  private differences(point: Float64Array, j: number, step: number): Float64Array {
    const [[before, low], [after, high]] = [-step, step].map((distance) => {
      const side = this.moved(point, j, distance);
      const residuals = this.residuals(side);
      return residuals.every(Number.isFinite) ? [side, residuals] : [point, this.residuals(point)];
    });
    return high.map((residual, i) => (residual - low[i]) / (after[j] - before[j]) || 0);
  }
}

function call(residual: Residual, point: unknown, data: unknown): number {
  let value: unknown;
  try {
    value = residual(point, data);
  } catch (cause) {
    throw new SwarmoptError('objective-failed', `An equation threw at ${quote(point)}: ${messageOf(cause)}`, {
      cause,
      point,
    });
  }
  if (typeof value === 'number') return value;
  throw new SwarmoptError('invalid-objective', `An equation must return a number, not ${quote(value)}.`, {
    point,
  });
}
