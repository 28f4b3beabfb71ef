/** Starts with all the peaks laid out at once, for those that overlap too much to be found one at a time. */
import { uniform } from '../../random.js';
import type { LocalFit } from '../local-fit.js';
import { isInBounds } from '../model.js';
import { columnOf, middleRow } from '../rows.js';
import { placeAt } from '../structure/places.js';
import type { Component } from '../structure/structure.js';
import { cheapest, type Setting, type Trial, trialAt } from './trial.js';

/** The peaks' sizes are tried together, at these powers of 2 times their likely values. */
const OCTAVES = Array.from({ length: 17 }, (_, k) => k - 8);

/**
 * Gives each peak an equal share of `mass`, which has a number for each row, and a random place in its share.
 * `point` has likely sizes for the peaks, and fitted values for the rest. `draw` tells one such start from another.
 */
export function spreadTrial(
  setting: Setting,
  fit: LocalFit,
  point: Float64Array,
  peaks: Component[],
  mass: Float64Array,
  draw: number,
): Trial | undefined {
  const { model, structure, rows } = setting;
  const places = peaks.map(({ own }) => structure.places.find(({ parameter }) => parameter === own[0])!);
  const positions = columnOf(rows, places[0].column);
  const order = [...positions.keys()].sort((a, b) => positions[a] - positions[b]);
  let total = 0;
  const running = order.map((i) => (total += mass[i]));
  const centres = places.map((_, k) => {
    const share = (k + (draw === 0 ? 0.5 : uniform(draw, k))) / places.length;
    return positions[order[running.findIndex((sum) => sum >= share * total)]];
  });
  const sizes = peaks.flatMap(({ own }) => own).filter((j) => structure.roles[j] === 'size');
  const variants = OCTAVES.flatMap((octave) => {
    const variant = point.map((value, j) => (sizes.includes(j) ? value * 2 ** octave : value));
    places.forEach((place, k) =>
      placeAt(model, place, variant, middleRow(rows).with(place.column, centres[k])),
    );
    return isInBounds(model, variant) ? trialAt(setting, fit, variant) : [];
  });
  return cheapest(variants, 1)[0];
}
