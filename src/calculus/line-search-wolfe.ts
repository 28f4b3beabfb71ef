/** Line searches that use slopes (Nocedal and Wright, Numerical Optimization, chapter 3). */
import type { Steps } from '../problem/batch.js';
import { clamp } from '../problem/space.js';
import { type Line, type Sample, sampleAt } from './line-search.js';

export interface SlopedLine extends Line {
  /** The derivative at the step whose value was taken last. */
  slope(): Steps<number>;
}

export interface SlopedSample extends Sample {
  slope: number;
}

export interface WolfeRules {
  /** c₂: the share of the first slope that may remain. Near 0 the search is exact. */
  curvature: number;
  /** Steps closer together than this reach the same point. */
  shortest?: number;
  longest?: number;
  /** The rounding error of a value. Within it, slopes alone decide. */
  noise?: number;
}

/** c₁: the share of the promised decrease that a step must deliver. */
const SUFFICIENT = 1e-4;
const MOST_TRIALS = 40;
/** A smooth line is settled long before; a kink never is. */
const MOST_SLOPES_IN_BRACKET = { rough: 8, close: 16 };

/**
 * How far from `from` to `to` the minimum lies: by the cubic through both slopes, or by the parabola
 * when `to.slope` is NaN. NaN if that curve has none.
 */
function minimumBetween(from: SlopedSample, to: SlopedSample, noise: number): number {
  const promised = from.slope * (to.step - from.step);
  const chord = (to.value - from.value) / promised;
  if (Number.isNaN(to.slope)) return chord < 1 ? 1 / (2 * (1 - chord)) : NaN;
  const ratio = to.slope / from.slope;
  const cubic = 1 + ratio - 2 * chord;
  // Where the values can't tell a cubic from a parabola, the secant of the slopes is more exact.
  if (Math.abs(cubic * promised) <= 8 * noise) return ratio < 1 ? 1 / (1 - ratio) : NaN;
  const square = 2 + ratio - 3 * chord;
  const share = 1 / (square + Math.sqrt(square * square - 3 * cubic));
  return share > 0 ? share : NaN;
}

/**
 * A step that meets the strong Wolfe conditions, or else the best that gives a sufficient decrease;
 * `start` itself if there is none. `start` is at step 0, and its slope is negative.
 */
export function* strongWolfe(
  line: SlopedLine,
  start: SlopedSample,
  firstStep: number,
  { curvature, shortest = 0, longest = Infinity, noise = 0 }: WolfeRules,
): Steps<SlopedSample> {
  const mostSlopes = MOST_SLOPES_IN_BRACKET[curvature < 0.1 ? 'close' : 'rough'];
  let best = start;
  let beyond: SlopedSample | undefined;
  let step = Math.min(firstStep, longest);
  let lastWidth = Infinity;
  for (let count = 0, slopes = 0; count < MOST_TRIALS && slopes < mostSlopes; count++) {
    const trial = { step, value: yield* line.value(step), slope: NaN };
    const before = best;
    // Twice the very same value: this is a plateau, and shorter steps will find nothing else.
    if (best === start && trial.value === start.value && beyond?.value === start.value) break;
    if (trial.value > Math.min(best.value, start.value + SUFFICIENT * step * start.slope) + noise) {
      beyond = trial;
    } else {
      trial.slope = yield* line.slope();
      if (!(Math.abs(trial.slope) > -curvature * start.slope)) return trial;
      if (trial.slope * (step - best.step) > 0) beyond = best;
      if (beyond) slopes++;
      best = trial;
    }
    if (beyond) {
      const width = Math.abs(beyond.step - best.step);
      if (width <= Math.max(shortest, 1e-10 * best.step)) break;
      const share =
        beyond.value < Infinity ? minimumBetween(best, beyond, noise) : best === start ? 0.1 : 0.5;
      const isStuck = Number.isNaN(share) || (width > 0.9 * lastWidth && best !== start);
      const least = Number.isNaN(beyond.slope) ? 0.02 : 1e-6;
      step = best.step + (isStuck ? 0.5 : clamp(share, least, 0.98)) * (beyond.step - best.step);
      lastWidth = width;
    } else {
      if (step >= longest) break;
      const share = minimumBetween(before, best, noise);
      const stretch = share > 1 ? clamp(share, count < 2 ? 1 : 2, 100) : 4;
      step = Math.min(before.step + Math.max(stretch, count) * (step - before.step), longest);
    }
  }
  return best;
}

/** Armijo's rule: halves the step until it gives a sufficient decrease. */
export function* backtrack(line: Line, start: SlopedSample, firstStep: number, shortest = 0): Steps<Sample> {
  for (let step = firstStep, count = 0; step > shortest && count < 2 * MOST_TRIALS; step /= 2, count++) {
    const trial = yield* sampleAt(line, step);
    if (trial.value <= start.value + SUFFICIENT * step * start.slope) return trial;
  }
  return start;
}
