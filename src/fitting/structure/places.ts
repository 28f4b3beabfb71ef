/** The parameters that place a peak, a step or a bend along the data: m in x − m, in x/m − 1 or in log(x/m). */
import type { Model } from '../model.js';
import { middleRow, type Rows } from '../rows.js';
import { inputsOf, type Step, type Tape, valueAt } from '../tape.js';
import { invert } from './invert.js';

/** The feature lies where the step `side`, which reads the parameter, equals `sign` times the step `other`, or 1. */
export interface Place {
  parameter: number;
  side: number;
  other: number | undefined;
  sign: number;
  /** The column along which it lies. */
  column: number;
}

const DIFFERENCES = new Set(['add', 'sub', 'lt', 'le', 'min', 'max']);
const PRODUCTS = new Set(['mul', 'div', 'neg', 'sqrt']);
/** How far beside a place the model is tried, as a share of the data's range, and how much a pole grows by there. */
const POLE = { offset: 1e-9, growth: 1e4 };

/** Moves the feature to a row, and returns whether it can lie there. */
export function placeAt(
  { tape: { steps }, lower, upper }: Model,
  { parameter: j, side, other, sign }: Place,
  point: Float64Array,
  row: number[],
): boolean {
  const goal = other === undefined ? 1 : sign * valueAt(steps, other, point, row);
  return (
    invert(point, j, () => valueAt(steps, side, point, row), goal) &&
    point[j] >= lower[j] &&
    point[j] <= upper[j]
  );
}

/** `typical` is a point of likely sizes. The parameters in `taken` have other roles. */
export function placesOf(model: Model, rows: Rows, typical: Float64Array, taken: number[]): Place[] {
  const { steps } = model.tape;
  const places: Place[] = [];
  const parametersOf = (index: number): number[] => inputsOf(steps, 'parameter', [index]);

  function consider(side: number, other: number | undefined, sign: number): void {
    const sides = other === undefined ? [side] : [side, other];
    const read = inputsOf(steps, 'parameter', sides);
    if (places.some(({ parameter }) => read.includes(parameter))) return;
    const opposite = other === undefined ? [] : parametersOf(other);
    const parameter = parametersOf(side).find(
      (j) => j >= model.linear && !taken.includes(j) && !opposite.includes(j),
    );
    if (parameter === undefined) return;
    const place = { parameter, side, other, sign, column: inputsOf(steps, 'column', sides)[0] };
    if (canLieInData(model, place, rows, typical)) places.push(place);
  }

  const isInner = innerSteps(model.tape);
  steps.forEach(({ kind, args: [a, b], readsColumn, readsParameter }, index) => {
    if (!readsColumn || !readsParameter) return;
    if (kind.startsWith('log') || (kind === 'pow' && steps[b].readsParameter)) {
      if (steps[a].readsColumn && isProduct(steps, a)) consider(a, undefined, 1);
    } else if (DIFFERENCES.has(kind) && (isInner[index] || (kind !== 'add' && kind !== 'sub'))) {
      const [varying, steady] = steps[a].readsColumn ? [a, b] : [b, a];
      if (steps[steady].readsColumn) return;
      if (steps[steady].readsParameter) consider(steady, varying, kind === 'add' ? -1 : 1);
      else if (kind !== 'add' && isProduct(steps, varying)) consider(varying, steady, 1);
    }
  });
  return places;
}

/** Which steps are read by something other than a sum or a product on the way to the result. */
function innerSteps({ steps }: Tape): boolean[] {
  const isInner = steps.map(() => false);
  for (let index = steps.length - 1; index >= 0; index--) {
    const { kind, args } = steps[index];
    args.forEach((arg, k) => {
      const isLinear = ['add', 'sub', 'neg', 'mul', 'select'].includes(kind) || (kind === 'div' && k === 0);
      isInner[arg] ||= isInner[index] || !isLinear;
    });
  }
  return isInner;
}

function isProduct(steps: Step[], index: number): boolean {
  const { kind, args, readsParameter } = steps[index];
  if (!readsParameter || args.length === 0) return true;
  if (kind === 'pow') return steps[args[1]].kind === 'constant' && isProduct(steps, args[0]);
  return PRODUCTS.has(kind) && args.every((arg) => isProduct(steps, arg));
}

/** It can't if the model has a pole there, as x/(K + x) has at −K, or is not defined on both sides of it. */
function canLieInData(model: Model, place: Place, rows: Rows, typical: Float64Array): boolean {
  const { steps, result } = model.tape;
  const column = rows.columns[place.column].subarray(rows.start, rows.start + rows.count).toSorted();
  const [low, middle, high] = [0.2, 0.55, 0.8].map((share) => column[Math.floor(share * rows.count)]);
  const [point, row] = [typical.slice(), middleRow(rows)];
  const unbounded = { ...model, lower: point.map(() => -Infinity), upper: point.map(() => Infinity) };
  if (!placeAt(unbounded, place, point, row.with(place.column, middle))) return false;
  const sizeAt = (value: number): number =>
    Math.abs(valueAt(steps, result, point, row.with(place.column, value)));
  const around = Math.max(sizeAt(low), sizeAt(high), sizeAt(middle + 1e-3 * (high - low)));
  return sizeAt(middle + POLE.offset * (high - low)) <= POLE.growth * around;
}
