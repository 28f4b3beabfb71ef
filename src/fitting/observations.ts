/** From a source's cells to the rows of each curve: the left side, weights, missing values and groups. */
import { compileFormulas } from '../compiler/compile.js';
import { nameOf } from '../compiler/formula.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { number } from '../problem/checks.js';
import { count, quote } from '../wording.js';
import type { Model } from './model.js';
import { namesIn } from './names.js';
import { groupingNames, type Settings } from './options.js';
import type { Equation, Roles } from './roles.js';
import type { Rows } from './rows.js';
import { badData, type Cells, type Label, leftOut, type Source } from './source.js';

const LARGEST = 1e140;

export interface Observations {
  all: Rows;
  /** One, with no labels, unless `by` is given. */
  groups: { labels: Label[]; rows: Rows }[];
  warnings: string[];
}

export async function readObservations(
  source: Source,
  { left }: Equation,
  roles: Roles,
  model: Model,
  settings: Settings,
): Promise<Observations> {
  const { weights } = settings;
  const derivedFrom = [left, ...(typeof weights === 'string' ? [weights] : [])].flatMap(namesIn);
  const names = [...new Set([...model.predictors, ...derivedFrom])].filter((name) => roles.columns.has(name));
  const [indices, by] = [names, groupingNames(settings)].map((list) =>
    list.map((name) => roles.columns.get(name)!),
  );
  const cells = await source.read(indices, by);
  const predictors = cells.numbers.slice(0, model.predictors.length);
  const observed = cells.numbers[names.indexOf(nameOf(left))];
  const isPlain = observed && weights === undefined && by.length === 0 && !cells.numbers.some(hasMissing);
  const observations = isPlain
    ? oneCurve([...predictors, observed, new Float64Array(observed.length).fill(1)], cells.warnings)
    : rowByRow(cells, names, predictors, left, settings);
  checkRows(observations, Math.max(1, model.parameters.length));
  return observations;
}

const hasMissing = (column: Float64Array): boolean => column.includes(NaN);

function oneCurve(columns: Float64Array[], warnings: string[]): Observations {
  const all = { columns, start: 0, count: columns[0].length };
  return { all, groups: [{ labels: [], rows: all }], warnings };
}

/** Works out each row's left side and weight, drops the rows that lack a value, and sorts the others by group. */
function rowByRow(
  { numbers, labels, place, warnings }: Cells,
  names: string[],
  predictors: Float64Array[],
  left: string,
  settings: Settings,
): Observations {
  const { weights = '1' } = settings;
  const formulas = [left, typeof weights === 'string' ? weights : '1'];
  const { length } = numbers[0];
  if (typeof weights !== 'string' && weights.length !== length) {
    badData(`There are ${count(weights.length)} weights for ${count(length)} rows.`);
  }

  const derive = runFast(
    compileFormulas(formulas, { inputs: names.length, names, data: [Object.fromEntries(settings.data)] }),
  );
  const [cells, derived] = [new Float64Array(names.length), new Float64Array(2)];
  const [observed, roots] = [new Float64Array(length), new Float64Array(length)];
  const groupOfRow = new Int32Array(length).fill(-1);
  const groupOfKey = new Map<Label | undefined, number>();
  const firstRows: number[] = [];
  const sizes: number[] = [];
  let [missing, firstMissing] = [0, 0];
  for (let row = 0; row < length; row++) {
    let isWhole = true;
    for (let k = 0; k < labels.length; k++) isWhole &&= labels[k][row] !== undefined;
    for (let k = 0; k < cells.length; k++) isWhole &&= !Number.isNaN((cells[k] = numbers[k][row]));
    if (!isWhole) {
      if (missing++ === 0) firstMissing = row;
      continue;
    }
    derive(cells, derived);
    const weight = typeof weights === 'string' ? derived[1] : weights[row];
    if (typeof weight !== 'number' || !(weight >= 0 && weight < Infinity))
      number(0)(weight, `The weight at ${place(row)}`);
    if (weight === 0) continue;
    if (!Number.isFinite(derived[0]))
      badData(`The left side, ${quote(left)}, is ${derived[0]} at ${place(row)}.`);
    observed[row] = derived[0];
    roots[row] = Math.sqrt(weight as number);
    const key = labels.length > 1 ? JSON.stringify(labels.map((column) => column[row])) : labels[0]?.[row];
    let group = groupOfKey.get(key);
    if (group === undefined) {
      groupOfKey.set(key, (group = sizes.push(0) - 1));
      firstRows.push(row);
    }
    sizes[(groupOfRow[row] = group)]++;
  }
  warnings.push(...leftOut(missing, 'row', 'with a missing value', () => place(firstMissing)));

  let total = 0;
  const starts = sizes.map((size) => (total += size) - size);
  const columns = [...predictors, observed, roots].map((column) => {
    if (total === length && sizes.length === 1) return column;
    const [sorted, next] = [new Float64Array(total), starts.slice()];
    for (let row = 0; row < length; row++)
      if (groupOfRow[row] >= 0) sorted[next[groupOfRow[row]]++] = column[row];
    return sorted;
  });
  const groups = firstRows.map((row, group) => ({
    labels: labels.map((column) => column[row]!),
    rows: { columns, start: starts[group], count: sizes[group] },
  }));
  return { all: { columns, start: 0, count: total }, groups, warnings };
}

function checkRows({ all, warnings }: Observations, needed: number): void {
  const [observed, roots] = all.columns.slice(-2);
  let largest = 0;
  for (let row = 0; row < all.count; row++) {
    const size = Math.abs(observed[row] * roots[row]);
    if (size > largest) largest = size;
  }
  if (largest > LARGEST || (largest > 0 && largest < 1 / LARGEST)) {
    badData(
      `The left side, weighted, is of the order of ${largest.toPrecision(1)}, and double precision can't hold its squares. Change its unit.`,
    );
  }
  if (all.count < needed) {
    badData(
      `The model needs at least ${needed} ${needed === 1 ? 'row' : 'rows'}, one for each parameter, and the data have ${all.count}. ${warnings.join(' ')}`.trim(),
    );
  }
}
