/** Times one case. Each `step` resolves only once the device has finished and reported its best point. */
import type { Optimizer } from '../index.js';
import type { Case, SpeedCase } from './report.js';
import { rounded, type Trial, UNSTOPPED } from './trial.js';

/** No run is timed past this age: a swarm that has long collapsed does other work than one that searches. */
const LONGEST_RUN = 1000;
const LONGEST_STEP = 256;
/** A GPU back end lengthens its batches over about this many of a run's first iterations. */
const SETTLING = 85;
/** A readback makes several double-precision copies of the population. */
const MOST_COORDINATES_READ = 2 ** 21;
/** What a case costs beside its samples, in iterations: the start, the warm-up and the timestamps. */
export const OVERHEAD_ITERATIONS = 4;

type Timings = Omit<SpeedCase, keyof Case | 'hidden'>;

async function clocked<T>(work: () => Promise<T>): Promise<[result: T, seconds: number]> {
  const began = performance.now();
  return [await work(), (performance.now() - began) / 1000];
}

/** Steps a run, and replaces it off the clock when it grows old. */
class Stepper {
  optimizer: Optimizer | undefined;
  private at = { iterations: 0, evaluations: 0 };

  constructor(private readonly trial: Trial) {}

  async start(): Promise<void> {
    this.optimizer?.dispose();
    this.optimizer = await this.trial.open({ ...UNSTOPPED, maxIterations: LONGEST_RUN });
    this.at = await this.optimizer.step(0);
  }

  async makeRoom(iterations: number): Promise<void> {
    if (!this.optimizer!.done && this.at.iterations + iterations < LONGEST_RUN) return;
    await this.start();
    await this.step(Math.min(iterations, SETTLING));
    if (this.optimizer!.done) throw new Error('Its runs end too soon to be timed.');
  }

  /** The work is what the run says that it did. */
  async step(iterations: number): Promise<{ iterations: number; evaluations: number; seconds: number }> {
    const before = this.at;
    const [after, seconds] = await clocked(() => this.optimizer!.step(iterations));
    this.trial.signal.throwIfAborted();
    this.at = after;
    const evaluations = after.evaluations - before.evaluations;
    return { iterations: after.iterations - before.iterations, evaluations, seconds };
  }

  /** Evaluations a second, over steps that fill `least` seconds. */
  async sample(iterations: number, least: number): Promise<number> {
    const end = performance.now() + 1000 * least;
    let [evaluations, seconds] = [0, 0];
    do {
      await this.makeRoom(iterations);
      const done = await this.step(iterations);
      evaluations += done.evaluations;
      seconds += done.seconds;
    } while (performance.now() < end || seconds === 0);
    if (evaluations === 0) throw new Error('Its steps evaluate nothing.');
    return evaluations / seconds;
  }
}

/** Finds how many iterations fill a sample. A step's fixed cost is no reason to keep it short. */
async function warmUp(stepper: Stepper, sampleSeconds: number, affordable: number): Promise<number> {
  let quickest = Infinity;
  for (let iterations = 1; ; iterations *= 4) {
    await stepper.makeRoom(iterations);
    const { seconds } = await stepper.step(iterations);
    quickest = Math.min(quickest, seconds);
    // Four times the iterations took much longer, so the time is the work's and not a wait's.
    const isWork = seconds >= 2.5 * quickest;
    if (iterations === LONGEST_STEP || (seconds >= sampleSeconds && isWork) || 4 * seconds > affordable) {
      const fitting = isWork
        ? Math.ceil((iterations * Math.max(sampleSeconds, quickest)) / seconds)
        : iterations;
      return Math.min(iterations, fitting);
    }
  }
}

export async function measureSpeed(trial: Trial, coordinates: number): Promise<Timings> {
  const { samples: count, sampleSeconds, caseSeconds } = trial.settings.speed;
  const stepper = new Stepper(trial);
  try {
    const [, compileSeconds] = await clocked(() => stepper.start());
    const iterations = await warmUp(stepper, sampleSeconds, caseSeconds / count);
    await stepper.sample(iterations, sampleSeconds);
    const samples: number[] = [];
    while (samples.length < count) samples.push(rounded(await stepper.sample(iterations, sampleSeconds)));

    // Apart from the samples, so that the queries can't slow them.
    await stepper.makeRoom(iterations);
    let stamped = 0;
    const busy = await trial.gpu?.time(async () => (stamped = (await stepper.step(iterations)).iterations));
    const readback =
      coordinates <= MOST_COORDINATES_READ ? await clocked(() => stepper.optimizer!.readPopulation()) : null;
    return {
      compileSeconds: rounded(compileSeconds),
      samples,
      deviceSeconds: busy && stamped ? rounded(busy / stamped) : null,
      readbackSeconds: readback && rounded(readback[1]),
    };
  } finally {
    stepper.optimizer?.dispose();
  }
}
