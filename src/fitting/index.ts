/** `fit` and `solve`. Their code loads when they are first called. */
import type { PointOf, Start } from '../api/types.js';
import type { Bounds } from '../problem/options.js';
import type { Equations, Solution, SolveOptions } from './equations.js';
import type { Columns, FitOptions, FitResult, GroupedFit } from './options.js';

export type { Solution, SolveOptions } from './equations.js';
export type { FitOptions, FitProgress, FitResult, GroupedFit } from './options.js';

/** Fits a model such as 'y = a*exp(-b*x)' by least squares. Its names that are not columns are parameters. */
export function fit(
  model: string,
  columns: Columns,
  options: FitOptions & { by: string },
): Promise<GroupedFit>;
export function fit(
  model: string,
  columns: Columns,
  options: FitOptions & { by: readonly string[] },
): Promise<GroupedFit<(string | number)[]>>;
export function fit(model: string, columns: Columns, options?: FitOptions): Promise<FitResult>;
export async function fit(
  model: string,
  columns: Columns,
  options?: FitOptions,
): Promise<FitResult | GroupedFit<unknown>> {
  return (await import('./fit.js')).fitModel(model, columns, options);
}

/** Finds a point at which all the equations hold, or says that it found none. */
export function solve<Data = undefined>(
  equations: string | readonly string[],
  options?: SolveOptions<Bounds, Start, Data>,
): Promise<Solution<Record<string | number, number>>>;
export function solve<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(
  equations: Equations<NoInfer<PointOf<B, S>>, NoInfer<Data>>,
  options: SolveOptions<B, S, Data>,
): Promise<Solution<PointOf<B, S>>>;
export async function solve(equations: unknown, options?: unknown): Promise<Solution<unknown>> {
  return (await import('./solve.js')).solveEquations(equations, options);
}
