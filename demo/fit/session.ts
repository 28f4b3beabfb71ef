/** A fit as a run that can be stepped: an iteration is a point that is visibly better than the one before. */
import { fit, type FitProgress, type FitResult } from 'swarmopt';
import type { Session, Snapshot } from '../run/session.js';
import type { Job } from '../setup/job.js';
import { type Abscissa, abscissaOf } from './abscissa.js';

const LEAST_GAIN = 0.002;

export function openFit({ objective, options: { seed, backend } }: Job, table: string): Session {
  const closing = new AbortController();
  const gains: FitProgress[] = [];
  let result: FitResult | undefined;
  let wake: (() => void) | undefined;
  let iteration = 0;

  function onProgress(gain: FitProgress): void {
    if (gains.length === 0) gains.push(meanOf(gain));
    if (gain.rss < (1 - LEAST_GAIN) * gains.at(-1)!.rss) gains.push(gain);
    wake?.();
  }
  const ended = fit(objective, table, { seed, backend, signal: closing.signal, onProgress }).then((found) =>
    gains.push((result = found)),
  );
  // `advance` reports a failure.
  ended.catch(() => {});

  const isBehind = (): boolean => !result && gains.length <= iteration;
  const nextGain = (): Promise<void> => new Promise((resolve) => (wake = resolve));
  return {
    async advance(iterations) {
      iteration += iterations;
      while (isBehind()) await Promise.race([ended, nextGain()]);
      iteration = Math.min(iteration, gains.length - 1);
      const last = gains.length - (result ? 1 : 0);
      return { ...snapshotOf(gains.slice(0, iteration + 1), iteration === last ? result : undefined), last };
    },
    dispose: () => closing.abort(),
  };
}

/** Iteration 0 is the flat line that a model has to beat. */
function meanOf({ points }: FitProgress): FitProgress {
  const mean = points.observed.reduce((sum, value) => sum + value) / points.observed.length;
  const predict = (at: Abscissa['columns']): number[] => Array.from(Object.values(at)[0], () => mean);
  return { parameters: {}, rss: Infinity, points, predict: predict as FitProgress['predict'] };
}

function residualsOf({ predict, points }: FitProgress): number[] {
  const fitted = predict({ row: points.observed, ...points.columns });
  return fitted.map((value, row) => points.observed[row] - value);
}

function snapshotOf(gains: FitProgress[], result: FitResult | undefined): Snapshot {
  const gain = gains.at(-1)!;
  // A long table is searched by a sample of its rows, and `rss` is then the sample's.
  const history = gains.map((each, iteration) => ({
    iteration,
    value: residualsOf(each).reduce((sum, residual) => sum + residual * residual, 0),
  }));
  return {
    progress: {
      x: Object.values(gain.parameters),
      value: history.at(-1)!.value,
      feasible: true,
      iterations: gains.length - 1,
      evaluations: NaN,
      seconds: NaN,
      stop: result?.stop ?? null,
      history,
    },
    workings: {},
    curve: {
      heights: gain.predict(abscissaOf(gain.points).columns),
      residuals: residualsOf(gain),
      parameters: gain.parameters,
      outcome: result && { standardErrors: result.standardErrors, r2: result.r2, warnings: result.warnings },
    },
  };
}
