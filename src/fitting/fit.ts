/** `fit`: from a model and data to parameters. */
import { Clock } from '../clock.js';
import { perform } from '../task.js';
import { count, quote } from '../wording.js';
import { readModel } from './model.js';
import { readObservations } from './observations.js';
import { type FitResult, type GroupedFit, readSettings, type Settings } from './options.js';
import { fitCurves } from './results.js';
import { assignRoles, readEquation, wantedNames } from './roles.js';
import { arraySource, type Label } from './source.js';

export async function fitModel(
  text: unknown,
  columns: unknown,
  options: unknown,
): Promise<FitResult | GroupedFit<Label | Label[]>> {
  const settings = readSettings(options);
  const clock = new Clock(settings.signal, true);
  clock.deadline = settings.maxSeconds ?? Infinity;
  return readAndFit(text, columns, settings, clock).finally(() => clock.dispose());
}

async function readAndFit(
  text: unknown,
  columns: unknown,
  settings: Settings,
  clock: Clock,
): ReturnType<typeof fitModel> {
  const equation = readEquation(text);
  const isTable =
    typeof columns === 'string' || columns instanceof ArrayBuffer || columns instanceof Uint8Array;
  const source = isTable
    ? (await import('./table/read.js')).tableSource(columns, wantedNames(equation, settings), settings, clock)
    : arraySource(columns);
  const roles = assignRoles(equation, source.headers, settings);
  const model = readModel(equation, roles, settings);
  const observations = await readObservations(source, equation, roles, model, settings);

  const results = await perform(fitCurves(model, observations, roles.unused, settings, clock));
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
