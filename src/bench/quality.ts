/** Runs one case from many seeds, and traces each run's best value. */
import type { QualityCase, Run } from './report.js';
import { rounded, type Trial } from './trial.js';

/** Each checkpoint is this much later than the last: looking more often would slow a GPU. */
const CHECKPOINT_GROWTH = 0.2;
const WARM_UP_ITERATIONS = 20;

type Traces = Pick<QualityCase, 'backend' | 'optimum' | 'runs'>;

/** The runs go one after another, so that each one's seconds are its own. */
export async function measureQuality(trial: Trial): Promise<Traces> {
  const { seed: firstSeed, quality } = trial.settings;
  const { optimum } = trial.problem;
  const options = {
    maxEvaluations: quality.maxEvaluations,
    maxSeconds: quality.runSeconds,
    target: optimum === null ? undefined : optimum + quality.target,
  };

  // Compiles the kernels, and shows where they run.
  const warmUp = await trial.open({ ...options, maxSeconds: undefined });
  const { backend } = await warmUp.step(0);
  await warmUp.step(WARM_UP_ITERATIONS).finally(warmUp.dispose);

  const runs: Run[] = [];
  for (let seed = firstSeed; runs.length < quality.seeds; seed++) {
    const optimizer = await trial.open({ ...options, seed });
    const trace: Run['trace'] = [];
    try {
      for (let stride = 0; ;) {
        const { value, iterations, evaluations, seconds, stop } = await optimizer.step(stride);
        trial.signal.throwIfAborted();
        if (Number.isFinite(value) && value < (trace.at(-1)?.[2] ?? Infinity))
          trace.push([evaluations, rounded(seconds), value]);
        stride = Math.max(1, Math.floor(CHECKPOINT_GROWTH * iterations));
        if (!stop) continue;
        if (evaluations === 0)
          throw new Error(`Too slow: a run had not begun after ${quality.runSeconds} s.`);
        runs.push({ seed, stop, evaluations, seconds: rounded(seconds), trace });
        break;
      }
    } finally {
      optimizer.dispose();
    }
  }
  return { backend, optimum, runs };
}
