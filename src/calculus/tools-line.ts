/** The public line search: one of the searches of the local methods, along the caller's direction. */
import { SwarmoptError } from '../errors.js';
import { createBatch, type Steps } from '../problem/batch.js';
import * as is from '../problem/checks.js';
import { clamp } from '../problem/space.js';
import { quote } from '../wording.js';
import { backtrack, strongWolfe } from './line-search-wolfe.js';
import {
  bracketBetween,
  bracketMinimum,
  goldenSection,
  type Line,
  quadraticFit,
  type Sample,
  sampleAt,
} from './line-search.js';
import { dot } from './linear-algebra.js';
import { checkMethod, type Subject } from './tools-subject.js';

const checkInterval: is.Check<number[]> = (value, name) => {
  const ends = is.listOf(is.orInfinity(is.number()))(value, name);
  return ends.length === 2 && ends[0] < ends[1]
    ? ends
    : is.refuse(name, '[low, high] with low below high', value);
};

export const LINE_CHECKS = {
  method: is.withDefault('quadratic', is.oneOf('quadratic', 'golden', 'wolfe', 'backtracking')),
  interval: is.optional(checkInterval),
  step: is.withDefault(1, is.positive),
  tolerance: is.withDefault(1e-9, is.number(0)),
  curvature: is.withDefault(0.9, is.number(0, 1)),
  derivatives: checkMethod,
};
type LineSettings = { [Key in keyof typeof LINE_CHECKS]: ReturnType<(typeof LINE_CHECKS)[Key]> };

export interface Found extends Sample {
  point: Float64Array;
  converged: boolean;
}

/** The part of `interval` that keeps the point within its bounds. */
function allowedSteps({ point, region }: Subject, direction: Float64Array, interval: number[]): number[] {
  let [low, high] = interval;
  direction.forEach((pace, d) => {
    if (pace === 0) return;
    const ends = [region.lower[d], region.upper[d]].map((bound) => (bound - point[d]) / pace);
    [low, high] = [Math.max(low, Math.min(...ends)), Math.min(high, Math.max(...ends))];
  });
  return low <= high ? [low, high] : is.refuse('interval', 'steps that reach within the bounds', interval);
}

export async function searchLine(
  subject: Subject,
  direction: Float64Array,
  settings: LineSettings,
): Promise<Found> {
  const { method, interval, step: stride } = settings;
  const { lower, upper } = subject.region;
  const [low, high] = allowedSteps(subject, direction, interval ?? [0, Infinity]);
  const pointAt = (step: number): Float64Array =>
    subject.point.map((x, d) => clamp(x + step * direction[d], lower[d], upper[d]));

  // The searches count their steps from `low`.
  const longest = high - low;
  const batch = createBatch(1, direction.length);
  const line: Line = {
    *value(step) {
      batch.points.set(pointAt(low + step));
      yield batch;
      return batch.values[0];
    },
  };
  const found = ({ step, value }: Sample, converged: boolean): Found => ({
    step: low + step,
    value,
    point: pointAt(low + step),
    converged,
  });

  function* byValues(): Steps<Found> {
    const bracket =
      interval && longest < Infinity
        ? yield* bracketBetween(line, 0, longest)
        : yield* bracketMinimum(line, yield* sampleAt(line, 0), stride, longest);
    const [, middle, last] = bracket;
    if (middle === last && last.step < longest) return found(last, false);
    const narrow = method === 'golden' ? goldenSection : quadraticFit;
    const best = yield* narrow(line, bracket, settings.tolerance * (last.step - bracket[0].step));
    return found(best, best.value < Infinity);
  }
  if (method === 'quadratic' || method === 'golden') return subject.perform(byValues());

  const { value, slopes } = await subject.differentiate(settings.derivatives, pointAt(low));
  const start = {
    step: 0,
    value,
    slope: dot(await subject.perform(slopes.gradient(pointAt(low), value)), direction),
  };
  if (!(start.slope < 0)) {
    const message = `The ${method} search needs a direction that leads downhill, but the slope along ${quote(subject.shaped(direction))} is ${start.slope}.`;
    throw new SwarmoptError('invalid-option', message);
  }
  if (method === 'backtracking') {
    const best = await subject.perform(backtrack(line, start, Math.min(stride, longest)));
    return found(best, best !== start);
  }
  const { curvature } = settings;
  function* slope(): Steps<number> {
    return dot(yield* slopes.gradient(batch.points, batch.values[0]), direction);
  }
  const best = await subject.perform(strongWolfe({ ...line, slope }, start, stride, { curvature, longest }));
  return found(best, Math.abs(best.slope) <= -curvature * start.slope || best.step === longest);
}
