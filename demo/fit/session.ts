/** A fit as a run that can be stepped: an iteration is a point that is visibly better than the one before. */
import { fit, type FitProgress, type FitResult } from 'swarmopt';
import { Recording } from '../run/recording.js';
import type { Session, Snapshot } from '../run/session.js';
import type { Job } from '../setup/job.js';
import { type Abscissa, abscissaOf } from './abscissa.js';

const LEAST_GAIN = 0.002;

export function openFit({ objective, options: { seed, backend } }: Job, table: string): Session {
  const recording = new Recording<FitProgress>();
  const gains = recording.entries;
  let result: FitResult | undefined;

  function onProgress(gain: FitProgress): void {
    if (gains.length === 0) recording.add(meanOf(gain));
    if (gain.rss < (1 - LEAST_GAIN) * gains.at(-1)!.rss) recording.add(gain);
  }
  recording.start(async (signal) => {
    result = await fit(objective, table, { seed, backend, signal, onProgress });
    recording.add(result);
    return result.stop;
  });
  return {
    async advance(iterations) {
      const { entries, stop } = await recording.advance(iterations);
      return { ...snapshotOf(entries, stop ? result : undefined), last: gains.length - (result ? 1 : 0) };
    },
    dispose: () => recording.abort(),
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
