/** What a plot shows, apart from how it is drawn. */

export interface Axis {
  label: string;
  /** `populations` is logarithmic too, with its ticks at the values measured. `share` runs from 0 to 1. */
  scale: 'log' | 'populations' | 'share';
  format(value: number): string;
}

export interface Point {
  x: number;
  y: number;
  /** The band around it. */
  low?: number;
  high?: number;
}

export interface Line {
  label: string;
  color: string;
  dash?: number[];
  points: Point[];
}

/** A labelled line across the plot. */
export interface Rule {
  axis: 'x' | 'y';
  value: number;
  label: string;
  color?: string;
}

export interface Plot {
  title: string;
  /** Where it is not that of the plots beside it. */
  subject?: string;
  note: string;
  x: Axis;
  y: Axis;
  lines: Line[];
  rules?: Rule[];
}

export const DASHES = [[], [7, 4], [2, 4], [10, 4, 2, 4]];

/** A colour for the `i`th of any number of things. The first three are near the theme's accents. */
export function hue(i: number, lightness = 64): string {
  const hues = [36, 174, 258, 346, 208, 96, 304, 60];
  return `hsl(${hues[i % hues.length]} 85% ${lightness}%)`;
}
