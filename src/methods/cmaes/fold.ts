/**
 * Bounds. The distribution lives in a space without them, which is folded into the box: unchanged in the
 * middle, along a parabola near a bound, and mirrored beyond. An optimum on a bound then becomes a smooth
 * minimum, and no sample is wasted or needs repair.
 */
import { clamp } from '../../problem/space.js';

/** The parabola's reach on each side of a bound, as a share of the variable's range. */
export const MARGIN = 0.05;

export function fold(gene: number, lower: number, upper: number, margin: number): number {
  if (gene >= lower + margin && gene <= upper - margin) return gene;
  const low = lower - margin;
  const high = upper + margin;
  const mirrored = clamp(
    gene < low ? low + (low - gene) : gene > high ? high + (high - gene) : gene,
    low,
    high,
  );
  if (mirrored < lower + margin) return lower + margin * ((mirrored - low) / (2 * margin)) ** 2;
  if (mirrored > upper - margin) return upper - margin * ((high - mirrored) / (2 * margin)) ** 2;
  return mirrored;
}

/** The gene nearest to the box that folds to `folded`. */
export function unfold(folded: number, lower: number, upper: number, margin: number): number {
  if (folded < lower + margin) return lower - margin + 2 * margin * Math.sqrt((folded - lower) / margin);
  if (folded > upper - margin) return upper + margin - 2 * margin * Math.sqrt((upper - folded) / margin);
  return folded;
}
