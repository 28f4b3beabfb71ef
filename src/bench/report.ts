/** The saved-results format. It holds raw measurements only; every summary is worked out from them. */
import { BACKENDS, PARTS, settingsShape } from './settings.js';
import * as is from './shapes.js';

export const FORMAT = 'swarmopt-bench';
export const VERSION = 2;

const backend = is.oneOf(...BACKENDS);
const seconds = is.between(0, 1e9);
const rates = is.listOf(is.between(1e-9, 1e18), 1, 1000);
const subject = { method: is.text, problem: is.text, dimensions: is.whole(1) };

const speedCase = is.record({
  backend,
  ...subject,
  population: is.whole(1),
  /** Compiling, allocating and evaluating the start. */
  compileSeconds: seconds,
  /** Evaluations a second, in each timed sample. */
  samples: rates,
  /** An iteration by the device's timestamps. */
  deviceSeconds: is.orNull(seconds),
  /** Reading the whole population, where it is small enough to try. */
  readbackSeconds: is.orNull(seconds),
  /** The page was hidden, so the timing is void. */
  hidden: is.flag,
});

const check = is.record({
  backend,
  ...subject,
  population: is.whole(1),
  steps: is.whole(0),
  passed: is.flag,
  /** The most members, at any step, that were not where the reference put them. */
  strays: is.whole(0),
  /** The largest errors: of the other members' coordinates, and of any value. */
  positionError: is.between(0, 1),
  valueError: is.between(0, 1),
  fault: is.orNull(is.text),
});

const checkpoint: is.Shape<[evaluations: number, seconds: number, value: number]> = (value, place) => {
  const [evaluations, time, best] = is.listOf(is.finite, 3, 3)(value, place);
  return [is.whole(1)(evaluations, `${place}[0]`), seconds(time, `${place}[1]`), best];
};

const run = is.record({
  seed: is.whole(0),
  stop: is.text,
  evaluations: is.whole(1),
  seconds,
  /** The checkpoints at which the best value had improved. */
  trace: is.listOf(checkpoint),
});

const qualityCase = is.record({
  backend,
  ...subject,
  /** Null for `auto`, which chooses its own. */
  population: is.orNull(is.whole(1)),
  optimum: is.orNull(is.finite),
  runs: is.listOf(run, 1),
  hidden: is.flag,
});

const call = is.record({
  seed: is.whole(0),
  stop: is.text,
  /** From the call to its result, compiling included. */
  seconds,
  evaluations: is.whole(0),
  /** Null unless the result is feasible and finite. */
  value: is.orNull(is.finite),
});

const answerCase = is.record({
  backend: is.oneOf('auto', ...BACKENDS),
  ...subject,
  optimum: is.orNull(is.finite),
  /** A value this near to the optimum is the right answer. */
  within: is.between(0, 1e12),
  calls: is.listOf(call, 1),
  hidden: is.flag,
});

const skip = is.record({
  part: is.oneOf(...PARTS),
  backend: is.oneOf('auto', ...BACKENDS),
  ...subject,
  population: is.orNull(is.whole(1)),
  reason: is.text,
});

const machine = is.record({
  /** The browser's user agent, or Node's version and system. */
  runtime: is.text,
  processor: is.orNull(is.text),
  /** The threads that `wasm` may use. */
  threads: is.whole(1),
  timestamps: is.flag,
  backends: is.listOf(
    is.record({ name: backend, adapter: is.orNull(is.text), software: is.flag, reason: is.orNull(is.text) }),
    1,
    BACKENDS.length,
  ),
});

export const reportShape = is.record({
  format: is.oneOf(FORMAT),
  version: is.whole(VERSION, VERSION),
  library: is.text,
  date: is.text,
  seconds,
  /** False if it was cancelled. */
  complete: is.flag,
  machine,
  settings: settingsShape,
  /** The copy kernel: its buffer's size, and bytes read and written a second in each sample. */
  copy: is.orNull(is.record({ bytes: is.whole(1), samples: rates, hidden: is.flag })),
  verification: is.listOf(check),
  speed: is.listOf(speedCase),
  quality: is.listOf(qualityCase),
  answer: is.listOf(answerCase),
  skipped: is.listOf(skip),
});

export type Report = ReturnType<typeof reportShape>;
export type SpeedCase = ReturnType<typeof speedCase>;
export type Check = ReturnType<typeof check>;
export type QualityCase = ReturnType<typeof qualityCase>;
export type Run = ReturnType<typeof run>;
export type AnswerCase = ReturnType<typeof answerCase>;
export type Call = ReturnType<typeof call>;
type Skip = ReturnType<typeof skip>;
export type Subject = Pick<SpeedCase, 'method' | 'problem' | 'dimensions'>;
/** One cell of a sweep, before it is measured. */
export type Case = Omit<Skip, 'part' | 'reason'>;
