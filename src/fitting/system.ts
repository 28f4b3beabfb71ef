/** A system of equations as a least-squares problem, and the test of whether a point is a root. */
import { compile, type Source } from '../compiler/compile.js';
import { forwardProgram } from '../compiler/derivative/forward.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { messageOf, SwarmoptError } from '../errors.js';
import { type Problem, signatureOf } from '../problem/problem.js';
import { clamp } from '../problem/space.js';
import { valueOf } from '../problem/variable.js';
import { quote } from '../wording.js';
import type { LeastSquares } from './marquardt.js';
import type { Triangle } from './triangle.js';

export type Residual = (x: unknown, data: unknown) => number;
type Evaluate = (point: Float64Array, into: Float64Array) => void;

/** The default tolerance: for a residual, and for its ratio to what a `move` of one variable does to it. */
export const ROOT = { tolerance: 1e-8, move: 0.01, rounding: 1e-14 };
/** About the cube root of f64's epsilon, the best step for a central difference. */
const DIFFERENCE_STEP = 6e-6;
/** Where in the first search's box to look for a residual that is not zero; the middle is too often special. */
const ANCHORS = [0.53, 0.11, 0.94];
/** Enough to cross the whole range of f64. */
const MOST_HALVINGS = 1100;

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
    private readonly problem: Problem,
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
    if (this.evaluations >= this.allowance) return residuals.fill(NaN);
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
    const line = new Float64Array(2 * size);
    line.set(point);
    for (let j = 0; j < size; j++) {
      const column = block.subarray(j * equations, (j + 1) * equations);
      line.fill(0, size)[size + j] = 1;
      this.slopes?.(line, column);
      // An infinite slope, as of a square root at zero, would end the descent where it stands.
      if (!this.slopes || !column.every(Number.isFinite)) column.set(this.differences(point, j));
    }
    block.set(
      this.residuals(point).map((residual) => -residual),
      size * equations,
    );
    into.absorb(block, equations, equations);
  }

  /** The size against which a change in variable `j` is measured. */
  sizeAt(point: Float64Array, j: number): number {
    return Math.max(Math.abs(point[j]), 1e-3 * Math.min(1, this.upper[j] - this.lower[j]));
  }

  /**
   * By default a residual must be small, or no more than rounding the point explains. It must also be tiny beside
   * its own change nearby, or exp(x) = 0 would be solved by any x below −20.
   */
  isRoot(point: Float64Array, residuals: Float64Array, tolerance: number | undefined): boolean {
    if (tolerance !== undefined) return residuals.every((residual) => Math.abs(residual) <= tolerance);
    const [nearby, rounding] = [ROOT.move, ROOT.rounding].map((share) =>
      this.changes(point, residuals, share),
    );
    const isSmall = (residual: number, i: number): boolean =>
      Math.abs(residual) <= Math.min(ROOT.tolerance, ROOT.tolerance * nearby[i]) + rounding[i];
    return residuals.every(isSmall) && !nearby.some((change, i) => change === 0 && this.hasFaded(point, i));
  }

  /**
   * Whether residual `i`, which is zero all round `point`, is so only by rounding, as exp(x) is below −746. At the
   * edge of such a stretch it creeps up from nothing, where max(x, 0) or floor(x) would leave zero for good.
   */
  private hasFaded(point: Float64Array, i: number): boolean {
    const { origin, width } = this.problem.space;
    const sizeOf = (at: Float64Array): number => Math.abs(this.residuals(at)[i]);
    const anchor = ANCHORS.map((share) =>
      point.map((_, j) => valueOf(this.problem.variables[j], origin[j] + share * width[j])),
    ).find((at) => sizeOf(at) > 0);
    if (!anchor) return false;
    let [inside, edge]: Float64Array[] = [point, anchor];
    const gap = (a: Float64Array, b: Float64Array): number =>
      a.reduce((most, value, j) => Math.max(most, Math.abs(value - b[j]) / this.sizeAt(a, j)), 0);
    for (let halvings = 0; halvings < MOST_HALVINGS && gap(edge, inside) > ROOT.rounding; halvings++) {
      const middle = between(inside, edge, 0.5);
      if (sizeOf(middle) === 0) inside = middle;
      else edge = middle;
    }
    const beyond = between(edge, anchor, Math.min(1, ROOT.move / gap(edge, anchor)));
    const atEdge = sizeOf(edge);
    return atEdge < ROOT.tolerance && atEdge > ROOT.tolerance * sizeOf(beyond);
  }

  /** For each residual, the most that a move of one variable by `share` of its size changes it in both directions. */
  private changes(point: Float64Array, residuals: Float64Array, share: number): Float64Array {
    const most = new Float64Array(this.equations);
    for (let j = 0; j < this.size; j++) {
      const sides = [-share, share]
        .map((way) => this.moved(point, j, way))
        .filter((side) => side[j] !== point[j])
        .map((side) => this.residuals(side));
      residuals.forEach((residual, i) => {
        const changes = sides.map((side) => Math.abs(side[i] - residual)).filter(Number.isFinite);
        if (changes.length > 0) most[i] = Math.max(most[i], Math.min(...changes));
      });
    }
    return most;
  }

  private differences(point: Float64Array, j: number): Float64Array {
    const [[before, low], [after, high]] = [-DIFFERENCE_STEP, DIFFERENCE_STEP].map((share) => {
      const side = this.moved(point, j, share);
      const residuals = this.residuals(side);
      return residuals.every(Number.isFinite) ? [side, residuals] : [point, this.residuals(point)];
    });
    return high.map((residual, i) => (residual - low[i]) / (after[j] - before[j]) || 0);
  }

  private moved(point: Float64Array, j: number, share: number): Float64Array {
    return point.with(j, clamp(point[j] + share * this.sizeAt(point, j), this.lower[j], this.upper[j]));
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
