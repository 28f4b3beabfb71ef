/** A stretch of data, and a sample of it. */
import { uniform } from '../random.js';

export interface Rows {
  /** The predictors, then the observed values, then the square roots of the weights. Groups share them. */
  columns: Float64Array[];
  start: number;
  count: number;
}

export function columnOf({ columns, start, count }: Rows, index: number): Float64Array {
  return columns.at(index)!.subarray(start, start + count);
}

export const OBSERVED = -2;
export const ROOT_WEIGHT = -1;

/** One row's predictors. */
export function rowAt({ columns, start }: Rows, index: number): number[] {
  return columns.slice(0, OBSERVED).map((column) => column[start + index]);
}

export const middleRow = (rows: Rows): number[] => rowAt(rows, rows.count >> 1);

/**
 * About `most` rows: one at random from each equal stretch, since a regular stride would alias a wave, and
 * those with each column's extremes, which are where a model leaves its domain.
 */
export function sampleOf(rows: Rows, most: number): Rows {
  return rows.count <= most ? rows : picksOf(rows, most);
}

function picksOf(rows: Rows, most: number): Rows {
  const { columns, start, count } = rows;
  const picked = new Set<number>();
  for (let i = 0; i < most; i++) picked.add(start + Math.floor(((i + uniform(0, i)) * count) / most));
  for (const index of extremesOf(rows)) picked.add(index);
  const indices = Float64Array.from(picked);
  return {
    columns: columns.map((column) => indices.map((i) => column[i])),
    start: 0,
    count: picked.size,
  };
}

/** A long curve is sampled more than once. */
const knownExtremes = new WeakMap<Rows, number[]>();

function extremesOf(rows: Rows): number[] {
  const { columns, start, count } = rows;
  const extremes =
    knownExtremes.get(rows) ?? columns.flatMap((column) => placesOfExtremes(column, start, start + count));
  knownExtremes.set(rows, extremes);
  return extremes;
}

function placesOfExtremes(column: Float64Array, start: number, end: number): number[] {
  let least = start;
  let greatest = start;
  for (let i = start, low = column[start], high = low; i < end; i++) {
    if (column[i] < low) low = column[(least = i)];
    if (column[i] > high) high = column[(greatest = i)];
  }
  return [least, greatest];
}

/** The weighted sums of squares of the observed values: about zero, and about their mean. */
export function sumsOfSquares({ columns, start, count }: Rows): { raw: number; centred: number } {
  const observed = columns.at(OBSERVED)!;
  const roots = columns.at(ROOT_WEIGHT)!;
  const first = observed[start];
  let weights = 0;
  let sum = 0;
  for (let i = start; i < start + count; i++) {
    weights += roots[i] * roots[i];
    sum += roots[i] * roots[i] * (observed[i] - first);
  }
  const shift = sum / weights;
  let raw = 0;
  let centred = 0;
  for (let i = start; i < start + count; i++) {
    const value = roots[i] * observed[i];
    const deviation = roots[i] * (observed[i] - first - shift);
    raw += value * value;
    centred += deviation * deviation;
  }
  return { raw, centred };
}
