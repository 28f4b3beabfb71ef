/** Where values fall along an axis. Logarithms are taken here, so uPlot sees linear scales only. */
import type { Axis } from './plot.js';

export interface Scale {
  range: [number, number];
  /** At most `most` round positions. */
  ticks(most: number): number[];
  /** The label of a position. */
  label(position: number): string;
}

/** Null for a value that the axis can't show. */
export function positionOn({ scale }: Axis, value = NaN): number | null {
  const position = scale === 'share' ? value : Math.log10(value);
  return Number.isFinite(position) ? position : null;
}

const MARGIN = 0.04;
const LEAST_DECADES = 1;

function thinned(positions: number[], most: number): number[] {
  const stride = Math.ceil(positions.length / Math.max(2, most));
  return positions.filter((_, i) => i % stride === 0);
}

/** `positions` are all those that it must show. */
export function scaleOf(axis: Axis, positions: readonly number[]): Scale {
  if (axis.scale === 'share')
    return { range: [-MARGIN, 1 + MARGIN], ticks: () => [0, 0.25, 0.5, 0.75, 1], label: axis.format };
  const sorted = [...new Set(positions)].sort((a, b) => a - b);
  const span = sorted.at(-1)! - sorted[0];
  const margin = Math.max(MARGIN * span, (LEAST_DECADES - span) / 2);
  const [min, max] = [sorted[0] - margin, sorted.at(-1)! + margin];
  const rounds = (factors: number[]): number[] =>
    Array.from({ length: Math.ceil(max) - Math.floor(min) + 1 }, (_, i) => Math.floor(min) + i)
      .flatMap((decade) => factors.map((factor) => decade + Math.log10(factor)))
      .filter((position) => position >= min && position <= max);
  return {
    range: [min, max],
    ticks(most) {
      if (axis.scale === 'populations') return thinned(sorted, most);
      const fitting = [rounds([1, 2, 5]), rounds([1, 3])].find(({ length }) => length <= most);
      return fitting ?? thinned(rounds([1]), most);
    },
    label: (position) => axis.format(Number((10 ** position).toPrecision(12))),
  };
}
