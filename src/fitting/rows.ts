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

function picksOf({ columns, start, count }: Rows, most: number): Rows {
  const picked = new Set<number>();
  for (let i = 0; i < most; i++) picked.add(start + Math.floor(((i + uniform(0, i)) * count) / most));
  for (const column of columns) {
    let [least, greatest] = [start, start];
    for (let i = start; i < start + count; i++) {
      if (column[i] < column[least]) least = i;
      if (column[i] > column[greatest]) greatest = i;
    }
    picked.add(least).add(greatest);
  }
  return {
    columns: columns.map((column) => Float64Array.from(picked, (i) => column[i])),
    start: 0,
    count: picked.size,
  };
}

/** The weighted sums of squares of the observed values: about zero, and about their mean. */
export function sumsOfSquares({ columns, start, count }: Rows): { raw: number; centred: number } {
  const [observed, roots] = [columns.at(OBSERVED)!, columns.at(ROOT_WEIGHT)!];
  let [weights, sum, raw, centred] = [0, 0, 0, 0];
  for (let i = start; i < start + count; i++) {
    weights += roots[i] ** 2;
    sum += roots[i] ** 2 * (observed[i] - observed[start]);
  }
  for (let i = start; i < start + count; i++) {
    raw += (roots[i] * observed[i]) ** 2;
    centred += (roots[i] * (observed[i] - observed[start] - sum / weights)) ** 2;
  }
  return { raw, centred };
}
