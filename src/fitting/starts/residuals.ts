/** What a fit has left unexplained: where its weighted residuals peak, and whether they are only noise. */
import { columnOf, ROOT_WEIGHT, rowAt, type Rows } from '../rows.js';

/** A narrow peak beside a broad misfit stands out only in a window this short. */
const NARROW_ROWS = 4;
/** Noise has a correlation between neighbours within this many standard errors of zero. */
const NOISE_ERRORS = 2.5;

function orderAlong(rows: Rows, column: number): number[] {
  const positions = columnOf(rows, column);
  return [...positions.keys()].sort((a, b) => positions[a] - positions[b]);
}

/** Each residual less their mean, times its weight. */
export function deviations(rows: Rows, values: Float64Array): Float64Array {
  const roots = columnOf(rows, ROOT_WEIGHT);
  let [sum, weights] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    sum += roots[i] * values[i];
    weights += roots[i] ** 2;
  }
  return values.map((value, i) => roots[i] * (value - (roots[i] * sum) / weights));
}

/**
 * Rows at which a missing peak, dip or step may lie along a column, among those that `allows`. They lie between two
 * rows of the data, since a model such as sin(x − m)/(x − m) has no value at m.
 */
export function featuresAlong(
  rows: Rows,
  values: Float64Array,
  column: number,
  allows: (row: number[]) => boolean,
): number[][] {
  const roots = columnOf(rows, ROOT_WEIGHT);
  const order = orderAlong(rows, column).filter((i) => allows(rowAt(rows, i)));
  const { length } = order;
  if (length < 2) return [];
  const [sums, weights] = [new Float64Array(length + 1), new Float64Array(length + 1)];
  order.forEach((i, k) => {
    sums[k + 1] = sums[k] + roots[i] * values[i];
    weights[k + 1] = weights[k] + roots[i] ** 2;
  });

  /** The window, clear of `taken`, in which a raised or lowered level would explain the most. */
  function strongest(sign: number, widest: number, taken = [0, 0]): number[] {
    let [best, window] = [0, [] as number[]];
    for (let width = 1; width <= widest; width *= 2) {
      for (let from = 0, to = width; to <= length; from++, to++) {
        const strength = (sign * (sums[to] - sums[from])) / Math.sqrt(weights[to] - weights[from]);
        if (strength > best && (to <= taken[0] || from >= taken[1])) [best, window] = [strength, [from, to]];
      }
    }
    return window;
  }
  const windows = [1, -1].flatMap((sign) => {
    const [from, to] = strongest(sign, length / 2);
    if (from === undefined) return [];
    const margin = (to - from) / 2;
    return [
      [from, to],
      strongest(sign, length / 2, [from - margin, to + margin]),
      strongest(sign, NARROW_ROWS),
    ];
  });
  // A step is likeliest where the running sum strays farthest from its mean slope.
  const stray = sums.map((sum, k) => Math.abs(sum - (sums[length] * weights[k]) / weights[length]));
  const step = stray.reduce((best, value, k) => (value > stray[best] ? k : best), 0);
  const centres = [
    ...windows.flatMap(([from, to]) => (from === undefined ? [] : (from + to) >> 1)),
    step,
    length >> 1,
  ];
  return [...new Set(centres.map((k) => Math.min(Math.max(k, 1), length - 1)))].map((k) => {
    const [before, row] = [rowAt(rows, order[k - 1]), rowAt(rows, order[k])];
    return row.with(column, 0.7 * row[column] + 0.3 * before[column]);
  });
}

/** The rows of the greatest and the least residuals, for a feature that has a place along several columns. */
export function extremeRows(rows: Rows, values: Float64Array): number[][] {
  const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
  return [...order.slice(-3), ...order.slice(0, 2)].map((i) => rowAt(rows, i));
}

/** Durbin and Watson's test: whether neighbours along a column are as unrelated as noise is. */
export function isNoise(rows: Rows, values: Float64Array, column: number): boolean {
  const order = orderAlong(rows, column);
  let [products, squares] = [0, values[order[0]] ** 2];
  for (let k = 1; k < order.length; k++) {
    products += values[order[k]] * values[order[k - 1]];
    squares += values[order[k]] ** 2;
  }
  // Fitting makes neighbours differ a little more than noise does, so that side has twice the room.
  const errors = (products / squares) * Math.sqrt(order.length);
  return errors < NOISE_ERRORS && errors > -2 * NOISE_ERRORS;
}
