/** `fit`: from a model and data to parameters. */
import { Clock } from '../clock.js';
import { perform, type Task } from '../task.js';
import { count, quote } from '../wording.js';
import { Curve } from './curve.js';
import { Minima } from './minima.js';
import { type Model, readModel } from './model.js';
import { type Observations, readObservations } from './observations.js';
import { type FitProgress, type FitResult, type GroupedFit, readSettings, type Settings } from './options.js';
import { predictor } from './predict.js';
import { assignRoles, readEquation, wantedNames } from './roles.js';
import { columnOf, OBSERVED, type Rows, sumsOfSquares } from './rows.js';
import { domainFault } from './scales.js';
import { type Outcome, Search } from './search.js';
import { arraySource, type Label } from './source.js';
import { Uncertainty } from './uncertainty.js';

export async function fitModel(
  text: unknown,
  columns: unknown,
  options: unknown,
): Promise<FitResult | GroupedFit<Label | Label[]>> {
  const settings = readSettings(options);
  const equation = readEquation(text);
  const isTable =
    typeof columns === 'string' || columns instanceof ArrayBuffer || columns instanceof Uint8Array;
  const source = isTable
    ? (await import('./table/read.js')).tableSource(columns, wantedNames(equation, settings).flat(), settings)
    : arraySource(columns);
  const roles = assignRoles(equation, source.headers, settings);
  const model = readModel(equation, roles, settings);
  const observations = readObservations(source, equation, roles, model, settings);

  const clock = new Clock(settings.signal, true);
  clock.deadline = settings.maxSeconds ?? Infinity;
  const results = await perform(fitCurves(model, observations, roles.unused, settings, clock)).finally(() =>
    clock.dispose(),
  );
  const warnings = [...roles.warnings, ...observations.warnings];
  if (settings.by === undefined) return { ...results[0], warnings: [...warnings, ...results[0].warnings] };

  const groups = observations.groups.map(({ labels }, k) =>
    Object.assign(results[k], { group: typeof settings.by === 'string' ? labels[0] : labels }),
  );
  const troubled = groups.filter((group) => group.warnings.length > 0);
  if (troubled.length > 0) {
    const [first] = troubled;
    warnings.push(
      `Groups with warnings of their own: ${count(troubled.length)} of ${count(groups.length)}. The first is ${[first.group].flat().map(quote).join(', ')}: ${first.warnings[0]}`,
    );
  }
  return { groups, warnings };
}

function* fitCurves(
  model: Model,
  { all, groups }: Observations,
  unused: string[],
  settings: Settings,
  clock: Clock,
): Task<FitResult[]> {
  const curve = new Curve(model);
  const search = new Search(model, curve, all, settings, clock);
  const uncertainty = new Uncertainty(model, curve, unused);
  const { describe, byName } = describer(model);
  const curves = groups.map(({ rows }) => new Minima(rows));
  const { onProgress } = settings;
  if (onProgress) {
    search.onGain = ({ rows }, point, loss) => {
      if (!clock.aborted && onProgress(describe(rows, point.slice(), loss)) === false) clock.abort();
    };
  }
  const able = curves.filter(({ rows }) => rows.count >= curve.size);
  if (able.length > 0) yield* search.explore(able);

  function resultOf(minima: Minima, outcome: Outcome | undefined): FitResult {
    const { rows, fromStart = -Infinity } = minima;
    const { point = new Float64Array(curve.size).fill(NaN), loss = NaN, ranOut = false } = outcome ?? {};
    const stop = clock.interruption ?? (!outcome ? 'failed' : ranOut ? 'max-iterations' : 'converged');
    const warnings =
      stop === 'converged'
        ? []
        : [rows.count < curve.size ? 'There are fewer rows than parameters.' : STOP_WARNINGS[stop]];
    const fault = stop === 'failed' && domainFault(model, minima.sample);
    if (fault) warnings.push(fault);
    if (minima.beats(minima.loss, fromStart)) {
      warnings.push(
        'The search found a better fit than the one that x0 leads to. For that one, set search: false (--no-search).',
      );
    }
    curve.rows = rows;
    const errors = outcome ? uncertainty.assess(point, loss, warnings) : point;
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
