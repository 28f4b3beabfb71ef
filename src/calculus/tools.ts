/** The public calculus tools. */
import * as is from '../problem/checks.js';
import { type Bounds, checkScope } from '../problem/options.js';
import { rowOf, symmetricEigen } from './linear-algebra.js';
import { LINE_CHECKS, searchLine } from './tools-line.js';
import { judge, type Verdict } from './tools-optimality.js';
import { checkMethod, type DerivativeMethod, readVector, Subject } from './tools-subject.js';

type Vector = number | ArrayLike<number> | Readonly<Record<string, number>>;
/** An object for a named point, else an array. */
type Shaped<X> = X extends number | ArrayLike<number> ? number[] : { -readonly [Name in keyof X]: number };
type Differentiable<X, Data> = string | ((x: Shaped<X>, data: Data) => number | PromiseLike<number>);

interface CommonOptions<Data> {
  /** The objective's second argument. */
  data?: Data;
  /** Lends outer names where they can't be found, as for `minimize`. */
  scope?: () => object;
  /** No point outside them is evaluated. */
  bounds?: Bounds;
}

export interface DerivativeOptions<Data = unknown> extends CommonOptions<Data> {
  /** Default 'auto': 'reverse' where the objective compiles, else 'central'. */
  method?: DerivativeMethod | 'auto';
}

export interface OptimalityOptions<Data = unknown> extends DerivativeOptions<Data> {
  /** How far x may be from a stationary point, as a share of its size. Default 1e-6. */
  tolerance?: number;
}

export interface Optimality<X = number[]> extends Verdict {
  value: number;
  gradient: X;
  hessian: number[][];
  /** The Hessian's, ascending. */
  eigenvalues: number[];
  /** The names or indices of the variables that a bound holds. */
  activeBounds: (string | number)[];
  method: DerivativeMethod;
}

export interface LineSearchOptions<Data = unknown> extends CommonOptions<Data> {
  /** Default 'quadratic'. */
  method?: 'quadratic' | 'golden' | 'wolfe' | 'backtracking';
  /** The least and greatest step. Default [0, Infinity]. */
  interval?: readonly [number, number];
  /** The first step to try. Default 1. */
  step?: number;
  /** The share of the first bracket to which 'quadratic' and 'golden' narrow it. Default 1e-9. */
  tolerance?: number;
  /** The share of the first slope that 'wolfe' may leave. Default 0.9. */
  curvature?: number;
  /** How 'wolfe' and 'backtracking' take slopes. */
  derivatives?: DerivativeMethod | 'auto';
}

export interface LineSearchResult<X = number[]> {
  step: number;
  x: X;
  value: number;
  evaluations: number;
  /** False if the search gave up, as on a line that falls for ever. */
  converged: boolean;
}

const unread: is.Check<unknown> = (value) => value;
const COMMON_CHECKS = { data: unread, bounds: unread, scope: is.optional(checkScope) };
const checkDerivativeOptions = is.record({ ...COMMON_CHECKS, method: checkMethod });
const checkOptimalityOptions = is.record({
  ...COMMON_CHECKS,
  method: checkMethod,
  tolerance: is.withDefault(1e-6, is.number(0, 1)),
});
const checkLineOptions = is.record({ ...COMMON_CHECKS, ...LINE_CHECKS });

const rows = (matrix: Float64Array, n: number): number[][] =>
  Array.from({ length: n }, (_, i) => Array.from(rowOf(matrix, n, i)));

/** The gradient at `x`, in the form of `x`. */
export async function gradient<X extends Vector, Data = undefined>(
  objective: Differentiable<NoInfer<X>, NoInfer<Data>>,
  x: X,
  options: DerivativeOptions<Data> = {},
): Promise<Shaped<X>> {
  const checked = checkDerivativeOptions(options, '');
  const subject = new Subject(objective, x, checked);
  const { value, slopes } = await subject.differentiate(checked.method);
  return subject.shaped(await subject.perform(slopes.gradient(subject.point, value))) as Shaped<X>;
}

/** The Hessian at `x`, as rows; named variables come in the order of their keys. */
export async function hessian<X extends Vector, Data = undefined>(
  objective: Differentiable<NoInfer<X>, NoInfer<Data>>,
  x: X,
  options: DerivativeOptions<Data> = {},
): Promise<number[][]> {
  const checked = checkDerivativeOptions(options, '');
  const subject = new Subject(objective, x, checked);
  subject.checkHessianFits();
  const { value, slopes } = await subject.differentiate(checked.method);
  return rows(await subject.perform(slopes.hessian(subject.point, value)), subject.point.length);
}

/** Whether `x` meets the conditions for a local minimum. */
export async function checkOptimality<X extends Vector, Data = undefined>(
  objective: Differentiable<NoInfer<X>, NoInfer<Data>>,
  x: X,
  options: OptimalityOptions<Data> = {},
): Promise<Optimality<Shaped<X>>> {
  const checked = checkOptimalityOptions(options, '');
  const subject = new Subject(objective, x, checked);
  subject.checkHessianFits();
  const { point, names, region } = subject;
  const { value, slopes } = await subject.differentiate(checked.method);
  const first = await subject.perform(slopes.gradient(point, value));
  const second = await subject.perform(slopes.hessian(point, value));
  // A difference is trusted as far as it agrees with one of another kind.
  const otherScheme = slopes.method === 'central' ? 'forward' : 'central';
  const other = slopes.isExact
    ? first
    : await subject.perform(subject.differences(otherScheme).gradient(point, value));
  const gradientError = first.map((slope, d) => 2 * Math.abs(slope - other[d]) || 0);
  const { held, ...verdict } = judge(
    { point, gradient: first, gradientError, hessian: second },
    region,
    checked.tolerance,
  );
  return {
    ...verdict,
    value,
    gradient: subject.shaped(first) as Shaped<X>,
    hessian: rows(second, point.length),
    eigenvalues: Array.from(symmetricEigen(second, point.length).values),
    activeBounds: held.map((d) => names?.[d] ?? d),
    method: slopes.method,
  };
}

/** Searches the points `x` + step · `direction`. */
export async function lineSearch<X extends Vector, Data = undefined>(
  objective: Differentiable<NoInfer<X>, NoInfer<Data>>,
  x: X,
  direction: Vector,
  options: LineSearchOptions<Data> = {},
): Promise<LineSearchResult<Shaped<X>>> {
  const checked = checkLineOptions(options, '');
  const subject = new Subject(objective, x, checked);
  const along = readVector(direction, 'direction', subject.names);
  if (along.length !== subject.point.length || along.every((pace) => pace === 0)) {
    is.refuse('direction', `${subject.point.length} numbers that are not all zero`, direction);
  }
  const { point, ...found } = await searchLine(subject, along, checked);
  return { ...found, x: subject.shaped(point) as Shaped<X>, evaluations: subject.evaluations };
}
