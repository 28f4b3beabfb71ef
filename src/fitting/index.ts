/** `fit` and `solve`. Their code loads when they are first called. */
import type { Columns, FitOptions, FitResult, GroupedFit } from './options.js';

export type { FitOptions, FitProgress, FitResult, GroupedFit } from './options.js';

/** Fits a model such as 'y = a*exp(-b*x)' by least squares. Its names that are not columns are parameters. */
export function fit(
  model: string,
  columns: Columns,
  options: FitOptions & { by: string },
): Promise<GroupedFit>;
export function fit(model: string, columns: Columns, options?: FitOptions): Promise<FitResult>;
export async function fit(
  model: string,
  columns: Columns,
  options?: FitOptions,
): Promise<FitResult | GroupedFit> {
  return (await import('./fit.js')).fitModel(model, columns, options);
}
