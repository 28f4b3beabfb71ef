/** Linear scales, and the grid of a plot on a sketch. */
import { brief } from './format.js';
import { INK, type Sketch } from './sketch.js';

/** From a value to a pixel. */
export type Scale = (value: number) => number;

export function scaleOf([least, most]: number[], from: number, to: number, margin: number): Scale {
  const span = most - least || 1;
  const middle = (least + most) / 2;
  return (value) => (from + to) / 2 + ((to - from) * (value - middle)) / (span * (1 + 2 * margin));
}

/** Round values within an extent, `count` of them at most. */
export function ticksOf([least, most]: number[], count: number, leastStep = 0): number[] {
  const rough = Math.max((most - least) / count, leastStep) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  const first = Math.ceil(least / step);
  return Array.from({ length: Math.floor(most / step) - first + 1 }, (_, i) => (first + i) * step);
}

export interface Axis {
  extent: number[];
  scale: Scale;
  name?: string;
  /** Its values are the logarithms of those to be shown. */
  isLogarithmic?: boolean;
}

export function drawAxes(
  sketch: Sketch,
  { left, top, width, height }: Sketch['room'],
  across: Axis,
  up: Axis,
): void {
  const [right, floor] = [left + width, top + height];
  for (const tick of ticksOf(across.extent, width / 70, across.isLogarithmic ? 1 : 0)) {
    const x = across.scale(tick);
    sketch.segment([x, top], [x, floor], { stroke: INK.faint });
    sketch.label(brief(across.isLogarithmic ? 10 ** tick : tick, 8), [x, floor + 12], INK.muted);
  }
  for (const tick of ticksOf(up.extent, height / 40)) {
    const y = up.scale(tick);
    sketch.segment([left, y], [right, y], { stroke: INK.faint });
    sketch.label(brief(tick, 8), [left - 6, y], INK.muted, 'right');
  }
  sketch.segment([left, floor], [right, floor], { stroke: INK.muted, alpha: 0.5 });
  sketch.label(across.name ?? '', [right, floor + 26], INK.bright, 'right');
  sketch.label(up.name ?? '', [left, top - 10], INK.bright, 'left');
}
