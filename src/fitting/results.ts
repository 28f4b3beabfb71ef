/** Searches each curve, and describes what was found. */
import type { Clock } from '../clock.js';
import type { Task } from '../task.js';
import { Minima, SAMPLE_ROWS } from './minima.js';
import type { Model } from './model.js';
import type { Observations } from './observations.js';
import type { FitProgress, FitResult, Settings } from './options.js';
import { predictor } from './predict.js';
import { columnOf, OBSERVED, type Rows, sampleOf, sumsOfSquares } from './rows.js';
import { domainFault } from './scales.js';
import { type Outcome, Search } from './search.js';
import { Uncertainty } from './uncertainty.js';

export function* fitCurves(
  model: Model,
  { all, groups }: Observations,
  unused: string[],
  settings: Settings,
  clock: Clock,
): Task<FitResult[]> {
  const curves = groups.map(({ rows }) => new Minima(rows));
  const search = new Search(
    model,
    curves.length === 1 ? curves[0].sample : sampleOf(all, SAMPLE_ROWS),
    settings,
    clock,
  );
  const size = model.parameters.length;
  const uncertainty = new Uncertainty(model, search.fit, search.structure.waves, unused);
  const { describe, byName } = describer(model);
  const { onProgress } = settings;
  if (onProgress) {
    search.onGain = ({ rows }, point, loss) => {
      if (!clock.aborted && onProgress(describe(rows, point.slice(), loss)) === false) clock.abort();
    };
  }
  const able = curves.filter(({ rows }) => rows.count >= size);
  if (able.length > 0) yield* search.explore(able);

  function resultOf(minima: Minima, outcome: Outcome | undefined): FitResult {
    const { rows, fromStart = -Infinity } = minima;
    const { point = new Float64Array(size).fill(NaN), loss = NaN, ranOut = false } = outcome ?? {};
    const stop = clock.interruption ?? (!outcome ? 'failed' : ranOut ? 'max-iterations' : 'converged');
    const warnings =
      stop === 'converged'
        ? []
        : [rows.count < size ? 'There are fewer rows than parameters.' : STOP_WARNINGS[stop]];
    warnings.push(...(outcome?.warnings ?? []));
    const fault = stop === 'failed' && domainFault(model, minima.sample);
    if (fault) warnings.push(fault);
    if (minima.beats(minima.loss, fromStart)) {
      warnings.push(
        'The search found a better fit than the one that x0 leads to. For that one, set search: false (--no-search).',
      );
    }
    const errors = outcome ? uncertainty.assess(point, rows, loss, warnings) : point;
    const { centred } = sumsOfSquares(rows);
    const { parameters, predict, points } = describe(rows, point, loss);
    const r2 = centred > 0 ? 1 - loss / centred : NaN;
    return {
      parameters,
      standardErrors: byName(errors, 0),
      rss: loss,
      r2,
      rows: rows.count,
      stop,
      warnings,
      predict,
      points,
    };
  }
  const results: FitResult[] = [];
  for (const minima of curves) results.push(resultOf(minima, yield* search.finish(minima)));
  return results;
}

const STOP_WARNINGS = {
  aborted: 'The fit was aborted: this is the best so far, if any was found.',
  'max-seconds': 'The fit reached its limit on time: this is the best so far, if any was found.',
  'max-iterations':
    'The fit was still improving when it stopped; the best fit may lie at infinite values. Give bounds, or simplify the model.',
  failed:
    'No parameters were found at which the model is finite on every row. Look for a logarithm, root or quotient that a row makes impossible, or give x0.',
};

function describer(model: Model): {
  describe(rows: Rows, point: Float64Array, rss: number): FitProgress;
  byName(values: ArrayLike<number>, ifFixed?: number): Record<string, number>;
} {
  const { parameters, listing, predictors } = model;
  const predictAt = predictor(model);
  const entries = Array.from(listing, ([name, fixed]) => ({ name, fixed, index: parameters.indexOf(name) }));
  const template = Object.fromEntries(entries.map(({ name }) => [name, NaN]));
  function byName(values: ArrayLike<number>, ifFixed?: number): Record<string, number> {
    const named = { ...template };
    for (const { name, fixed, index } of entries)
      named[name] = fixed === undefined ? values[index] : (ifFixed ?? fixed);
    return named;
  }
  function describe(rows: Rows, point: Float64Array, rss: number): FitProgress {
    const columns = Object.fromEntries(predictors.map((name, k) => [name, columnOf(rows, k)]));
    return {
      parameters: byName(point),
      rss,
      predict: predictAt(point),
      points: { columns, observed: columnOf(rows, OBSERVED) },
    };
  }
  return { describe, byName };
}
