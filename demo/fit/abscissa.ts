/** What a fit is plotted against: its one predictor, or else the row's number. */
import type { FitProgress } from 'swarmopt';

/** Positive values that span more than this factor are placed by their logarithms. */
const WIDEST_LINEAR = 500;
const CURVE_POINTS = 600;

export interface Abscissa {
  name: string;
  isLogarithmic: boolean;
  /** Each row's place along the axis: its value, or the logarithm of that. */
  places: number[];
  /** The places at which the curve is drawn, and the columns' values there. */
  grid: number[];
  columns: Record<string, ArrayLike<number>>;
}

export function extentOf(values: readonly number[]): [number, number] {
  return values.reduce<[number, number]>(
    ([least, most], value) => [Math.min(least, value), Math.max(most, value)],
    [Infinity, -Infinity],
  );
}

export function abscissaOf({ columns, observed }: FitProgress['points']): Abscissa {
  const names = Object.keys(columns);
  if (names.length !== 1) {
    const places = Array.from(observed, (_, row) => row + 1);
    return { name: 'row', isLogarithmic: false, places, grid: places, columns: { row: places, ...columns } };
  }
  const [name] = names;
  const values = [...columns[name]];
  const [least, most] = extentOf(values);
  const median = values.toSorted((a, b) => a - b)[values.length >> 1];
  const isLogarithmic = least > 0 && most > WIDEST_LINEAR * least && most > 10 * median;
  const places = isLogarithmic ? values.map(Math.log10) : values;
  const [from, to] = extentOf(places);
  const grid = Array.from({ length: CURVE_POINTS + 1 }, (_, i) => from + ((to - from) * i) / CURVE_POINTS);
  const along = isLogarithmic ? grid.map((place) => 10 ** place) : grid;
  return { name, isLogarithmic, places, grid, columns: { [name]: along } };
}
