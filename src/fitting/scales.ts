/**
 * Where each parameter is likely to lie, by dimensional analysis: terms that are added have like sizes, the
 * argument of a function such as exp is near 1, and the model is as large as the data. In logarithms these are
 * linear equations. The answer only centres the search, which reaches many orders of magnitude either way.
 */
import { addScaled, cholesky, solveCholesky } from '../calculus/linear-algebra.js';
import type { Operation } from '../compiler/ir.js';
import { valueOf } from '../compiler/values.js';
import type { Model } from './model.js';
import { columnOf, OBSERVED, type Rows } from './rows.js';
import type { Step } from './tape.js';

export interface Scale {
  size: number;
  /** Set for a place along a column, such as c in x − c; `size` is then half of the column's range. */
  centre?: number;
}

/** The logarithm of a step's size: a factor for that of each parameter, then a constant. */
type Form = Float64Array;

const ALIKE = new Set(['add', 'sub', 'min', 'max', 'hypot', 'rem', 'lt', 'le', 'eq', 'ne', 'atan2']);
const POWERS: Record<string, number> = {
  neg: 1,
  abs: 1,
  floor: 1,
  ceil: 1,
  round: 1,
  trunc: 1,
  sqrt: 1 / 2,
  cbrt: 1 / 3,
};
/** Data that are fitted with a wave tend to hold several of its periods. */
const USUAL_ANGLE = 10;
/** The weight of the guess that a parameter is near 1, which decides what nothing else does. */
const PRIOR = 1e-4;

/** With `addsPlaces`, c in x + c is taken for a place too; otherwise for a size, as in x / (K + x). */
export function scalesOf(model: Model, rows: Rows, addsPlaces: boolean): Scale[] {
  const { steps, result } = model.tape;
  const size = model.parameters.length;
  const matrix = new Float64Array(size * size);
  const pull = new Float64Array(size);
  for (let j = 0; j < size; j++) matrix[j * size + j] = PRIOR;
  const places: (Scale | undefined)[] = [];
  const known = knownValues(steps, rows);

  const fixed = (magnitude: number): Form => new Float64Array(size + 1).fill(Math.log(magnitude), size);
  const blend = (a: Form, share: number, b: Form, other: number): Form =>
    a.map((entry, j) => share * entry + other * b[j]);
  function equate(a: Form, b: Form, weight = 1): void {
    const gap = blend(a, 1, b, -1);
    for (let j = 0; j < size; j++) addScaled(matrix.subarray(j * size, (j + 1) * size), weight * gap[j], gap);
    addScaled(pull, -weight * gap[size], gap);
  }

  function placeIn({ kind, args }: Step): Scale | undefined {
    const parameter = args.find((arg) => steps[arg].kind === 'parameter');
    const values = args
      .map((arg) => known[arg])
      .find(Boolean)
      ?.filter(Number.isFinite);
    if (parameter === undefined || !values || (kind === 'add' && !addsPlaces)) return undefined;
    const [least, most] = [Math.min(...values), Math.max(...values)];
    if (!(most > least)) return undefined;
    const centre = ((kind === 'add' ? -1 : 1) * (least + most)) / 2;
    return (places[steps[parameter].value] = { centre, size: (most - least) / 2 });
  }

  const forms: Form[] = [];
  function formOf(step: Step, index: number): Form {
    const { kind, args, value } = step;
    if (known[index]) return fixed(typicalSize(known[index]));
    if (kind === 'parameter') return fixed(1).fill(1, value, value + 1);
    const [a, b] = args.slice(kind === 'select' ? 1 : 0).map((arg) => forms[arg]);
    if (kind === 'mul' || kind === 'div') return blend(a, 1, b, kind === 'mul' ? 1 : -1);
    if (kind in POWERS) return blend(a, POWERS[kind], a, 0);
    if (kind === 'pow') {
      equate(b, fixed(1));
      const exponent = steps[args[1]];
      return steps[args[0]].kind === 'constant'
        ? fixed(1)
        : blend(a, exponent.kind === 'constant' ? exponent.value : 1, a, 0);
    }
    if (ALIKE.has(kind) || kind === 'select') {
      const place = placeIn(step);
      if (place) return fixed(place.size / 2);
      // Zero is of any size.
      const zero = args.slice(-2).findIndex((arg) => known[arg]?.every((entry) => entry === 0));
      if (zero >= 0) return zero === 0 ? b : a;
      equate(a, b);
      return kind === 'atan2' ? fixed(1) : blend(a, 0.5, b, 0.5);
    }
    equate(a, fixed(kind === 'sin' || kind === 'cos' ? USUAL_ANGLE : 1), kind.startsWith('log') ? 0.1 : 1);
    return fixed(1);
  }
  steps.forEach((step, index) => forms.push(formOf(step, index)));
  equate(forms[result], fixed(typicalSize(columnOf(rows, OBSERVED))));

  const factor = cholesky(matrix, size);
  const logarithms = factor ? solveCholesky(factor, size, pull) : pull.fill(0);
  return Array.from(logarithms, (logarithm, j) => {
    const inferred = Math.abs(logarithm) < 300 ? Math.exp(logarithm) : 1;
    return places[j] ?? { size: Math.abs(model.start[j]) || inferred };
  });
}

/** A point of the likely sizes, within the bounds and off them. */
export function typicalPoint({ lower, upper }: Model, scales: Scale[]): Float64Array {
  return Float64Array.from(scales, ({ size, centre }, j) => {
    const [min, max] = [lower[j], upper[j]];
    const inside = [
      centre ?? size,
      -size,
      (min + max) / 2,
      min + Math.max(size, Math.abs(min)),
      max - Math.max(size, Math.abs(max)),
    ];
    return inside.find((value) => value > min && value < max) ?? min;
  });
}

/** The values, row by row, of the steps that no parameter bears on. */
function knownValues(steps: Step[], rows: Rows): (Float64Array | undefined)[] {
  const known: (Float64Array | undefined)[] = [];
  for (const { kind, args, value, readsParameter } of steps) {
    const [a, b, c] = args.map((arg) => known[arg]!);
    if (readsParameter) known.push(undefined);
    else if (kind === 'column') known.push(columnOf(rows, value));
    else if (args.length === 0) known.push(new Float64Array(rows.count).fill(value));
    else if (kind === 'select') known.push(a.map((test, i) => (test ? b[i] : c[i])));
    else {
      const apply = valueOf(kind as Operation, 'float');
      known.push(a.map((entry, i) => apply(entry, b?.[i])));
    }
  }
  return known;
}

/** Says where the data alone take the model out of its domain, if they do. */
export function domainFault({ tape: { steps }, predictors }: Model, rows: Rows): string | undefined {
  for (const [index, values] of knownValues(steps, rows).entries()) {
    const row = values?.findIndex((value) => !Number.isFinite(value)) ?? -1;
    if (row < 0) continue;
    const place = predictors.map((name, k) => `${name} = ${columnOf(rows, k)[row]}`).join(', ');
    return `Where ${place}, ${steps[index].kind === 'div' ? 'a quotient' : steps[index].kind} in the model gives ${values![row]}.`;
  }
  return undefined;
}

function typicalSize(values: Float64Array): number {
  const sizes = values
    .map(Math.abs)
    .filter((entry) => entry > 0 && entry < Infinity)
    .sort();
  return sizes[sizes.length >> 1] ?? 1;
}

/**
 * How far a point is from what one would write. It settles ties between equal fits: a width is rather positive
 * than negative, and a frequency rather itself than an alias.
 */
export function oddness(point: Float64Array, scales: Scale[]): number {
  let sum = 0;
  for (let j = 0; j < point.length; j++) {
    const { size, centre } = scales[j];
    if (centre !== undefined) sum += Math.log1p(Math.abs(point[j] - centre) / size);
    else
      sum +=
        Math.log(1 + Math.abs(point[j]) / size + size / (Math.abs(point[j]) + 1e-3 * size)) +
        Number(point[j] < 0);
  }
  return sum;
}
