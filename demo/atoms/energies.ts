/** Draws every member's energy as a histogram that ends at the record. */
import { scaleOf, ticksOf } from '../ui/axes.js';
import { brief } from '../ui/format.js';
import { INK, type Place, type Sketch } from '../ui/sketch.js';

/** The axis reaches this share of the record's size above it. The last bar holds all that lie higher. */
const SPAN = 0.4;
const BAR_PITCH = 6;
/** The room under the bars for the ticks, and over them for the captions. */
const TEXT_HEIGHT = 16;

export function drawEnergies(
  sketch: Sketch,
  room: Sketch['room'],
  energies: Float64Array,
  record: number,
): void {
  const { left, top, width, height } = room;
  const extent = [record, (1 - SPAN) * record];
  const across = scaleOf(extent, left, left + width, 0);
  const floor = top + height - TEXT_HEIGHT;
  const counts = new Array<number>(Math.ceil(width / BAR_PITCH)).fill(0);
  for (const energy of energies) {
    const bar = Math.max(Math.floor((across(energy) - left) / BAR_PITCH), 0);
    counts[bar < counts.length ? bar : counts.length - 1]++;
  }
  // By square roots, so that one cluster still shows beside a thousand.
  const unit = (height - 2 * TEXT_HEIGHT) / Math.sqrt(Math.max(...counts));
  const bars = counts.flatMap((count, bar): Place[][] => {
    const x = left + (bar + 0.5) * BAR_PITCH;
    return count > 0
      ? [
          [
            [x, floor - 2],
            [x, floor - unit * Math.sqrt(count)],
          ],
        ]
      : [];
  });
  sketch.lines(bars, { stroke: INK.cool, width: BAR_PITCH - 2, alpha: 0.8 });
  sketch.segment([left, floor], [left + width, floor], { stroke: INK.muted, alpha: 0.5 });
  for (const tick of ticksOf(extent, width / 70))
    sketch.label(brief(tick), [across(tick), floor + 11], INK.muted);
  sketch.segment([left, top], [left, floor], { stroke: INK.warm, width: 2 });
  sketch.label('record', [left + 6, top + 5], INK.warm, 'left');
  sketch.label('the energies of all the clusters', [left + width, top + 5], INK.muted, 'right');
}
