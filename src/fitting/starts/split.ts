/** A start for a new peak that splits one already there, which is how two that overlap are told apart. */
import type { LocalFit } from '../local-fit.js';
import { isInBounds } from '../model.js';
import { columnOf, middleRow } from '../rows.js';
import { type Place, placeAt } from '../structure/places.js';
import type { Component } from '../structure/structure.js';
import { cheapest, type Setting, type Trial, trialAt } from './trial.js';

/** The halves lie this share of the peak's spread from its centre, and their sizes are tried at this share of its own. */
const HALVES = 0.6;
/** How many peaks are tried: those round which the fit is worst. */
const SPLIT = 2;

/** `before` has the components in `placed`, at `point`; `after` also has `added`. */
export function splitTrials(
  setting: Setting,
  before: LocalFit,
  after: LocalFit,
  point: Float64Array,
  added: Component,
  placed: Component[],
): Trial[] {
  const { model, structure, rows } = setting;
  const placeOf = ({ own }: Component): Place | undefined =>
    structure.places.find(({ parameter }) => parameter === own[0]);
  const place = placeOf(added);
  if (!place) return [];
  const positions = columnOf(rows, place.column);
  const residuals = before.residuals(point, rows);
  const peaks = placed.flatMap((component) => {
    const [j] = component.own;
    if (placeOf(component)?.column !== place.column) return [];
    // A peak lies where moving it a little changes the model.
    const nudged = before.residuals(
      point.with(j, point[j] * (1 + 1e-10) + 1e-6 * (point[j] - point[added.own[0]])),
      rows,
    );
    const weights = nudged.map((value, i) => (value - residuals[i]) ** 2);
    const total = weights.reduce((sum, weight) => sum + weight);
    const mean = (of: (i: number) => number): number =>
      weights.reduce((sum, weight, i) => sum + weight * of(i), 0) / total;
    const centre = mean((i) => positions[i]);
    const spread = Math.sqrt(mean((i) => (positions[i] - centre) ** 2));
    return spread > 0 ? { component, centre, spread, misfit: spread * mean((i) => residuals[i] ** 2) } : [];
  });

  return peaks
    .sort((a, b) => b.misfit - a.misfit)
    .slice(0, SPLIT)
    .flatMap(({ component, centre, spread }) => {
      // A size may be a width or its inverse.
      const variants = [HALVES, 1, 1 / HALVES].flatMap((ratio) => {
        const halves = point.slice();
        if (component.kind === added.kind) added.own.forEach((j, n) => (halves[j] = point[component.own[n]]));
        const both = [component, added];
        for (const j of both.flatMap(({ own }) => own)) if (structure.roles[j] === 'size') halves[j] *= ratio;
        both.forEach((half, k) =>
          placeAt(
            model,
            placeOf(half)!,
            halves,
            middleRow(rows).with(place.column, centre + (2 * k - 1) * HALVES * spread),
          ),
        );
        return isInBounds(model, halves) ? trialAt(setting, after, halves) : [];
      });
      return cheapest(variants, 1);
    });
}
