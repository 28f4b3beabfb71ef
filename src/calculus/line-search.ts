/** Searches for a minimum along a line that need only values. Infinity counts as too far. */
import type { Steps } from '../problem/batch.js';

/** The objective as a function of the step along a direction. */
export interface Line {
  value(step: number): Steps<number>;
}

export interface Sample {
  step: number;
  value: number;
}

/** Ascending steps, of which the middle has the lowest value. At a limit it is also one of the ends. */
export type Bracket = [Sample, Sample, Sample];

/** The smaller part of the golden section, 2 − φ. */
const GOLDEN = (3 - Math.sqrt(5)) / 2;
const MOST_TRIALS = 200;

export function* sampleAt(line: Line, step: number): Steps<Sample> {
  return { step, value: yield* line.value(step) };
}

/** Walks on from `start` in growing strides until the value rises, or draws back until it falls. */
export function* bracketMinimum(
  line: Line,
  start: Sample,
  stride: number,
  longest = Infinity,
): Steps<Bracket> {
  let low = start;
  let middle = yield* sampleAt(line, Math.min(start.step + stride, longest));
  if (middle.value > start.value) {
    for (let trial = 0; trial < 24; trial++) {
      const high = middle;
      middle = yield* sampleAt(line, start.step + (high.step - start.step) / 8);
      if (middle.value < start.value) return [start, middle, high];
      if (middle.value === start.value) break;
    }
    return [start, start, middle];
  }
  for (let trial = 0; trial < 64 && middle.step < longest; trial++) {
    const high = yield* sampleAt(line, Math.min(middle.step + 2 * (middle.step - low.step), longest));
    // A tie closes the bracket only once the value has fallen: before that the strides are too short to tell.
    if (high.value > middle.value || (high.value === middle.value && high.value < start.value)) {
      return [low, middle, high];
    }
    [low, middle] = [middle, high];
  }
  return [low, middle, middle];
}

/** The bracket of the steps from `low` to `high`, for a line with one minimum there. */
export function* bracketBetween(line: Line, low: number, high: number): Steps<Bracket> {
  const first = yield* sampleAt(line, low);
  const inner = yield* sampleAt(line, low + GOLDEN * (high - low));
  const last = yield* sampleAt(line, high);
  if (inner.value <= Math.min(first.value, last.value)) return [first, inner, last];
  return first.value <= last.value ? [first, first, inner] : [inner, last, last];
}

function narrowed([low, middle, high]: Bracket, trial: Sample): Bracket {
  const isAbove = trial.step > middle.step;
  if (trial.value < middle.value) return isAbove ? [middle, trial, high] : [low, trial, middle];
  return isAbove ? [low, middle, trial] : [trial, middle, high];
}

function goldenStep([low, middle, high]: Bracket): number {
  const [below, above] = [middle.step - low.step, high.step - middle.step];
  return middle.step + GOLDEN * (above > below ? above : -below);
}

function isTight([low, middle, high]: Bracket, tolerance: number): boolean {
  const isLevel = low.value === middle.value && high.value === middle.value;
  return isLevel || high.step - low.step <= Math.max(tolerance, 8 * Number.EPSILON * Math.abs(middle.step));
}

/** Golden-section search (Kiefer 1953), until the bracket is no wider than `tolerance`. */
export function* goldenSection(line: Line, bracket: Bracket, tolerance: number): Steps<Sample> {
  for (let trial = 0; trial < MOST_TRIALS && !isTight(bracket, tolerance); trial++) {
    bracket = narrowed(bracket, yield* sampleAt(line, goldenStep(bracket)));
  }
  return bracket[1];
}

/** Moves to the vertex of the parabola through the bracket; takes a golden step when that makes slow progress. */
export function* quadraticFit(line: Line, bracket: Bracket, tolerance: number): Steps<Sample> {
  let [lastWidth, olderWidth] = [Infinity, Infinity];
  for (let trial = 0; trial < MOST_TRIALS && !isTight(bracket, tolerance); trial++) {
    const [low, middle, high] = bracket;
    const [below, above] = [middle.step - low.step, high.step - middle.step];
    const [fall, rise] = [(low.value - middle.value) / below, (high.value - middle.value) / above];
    let move = (fall * above - rise * below) / (2 * (fall + rise));
    // A sample just beside a settled vertex closes the wider side at once.
    if (Math.abs(move) < tolerance / 3) move = above > below ? tolerance / 3 : -tolerance / 3;
    else if (below + above > olderWidth / 2) move = NaN;
    const step = middle.step + move;
    const isNew = step > low.step && step < high.step && step !== middle.step;
    bracket = narrowed(bracket, yield* sampleAt(line, isNew ? step : goldenStep(bracket)));
    [lastWidth, olderWidth] = [below + above, lastWidth];
  }
  return bracket[1];
}
