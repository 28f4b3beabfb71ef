/** A model's right side, compiled, with its parameters' bounds and starts. */
import { compileFormulas } from '../compiler/compile.js';
import { SwarmoptError } from '../errors.js';
import { number } from '../problem/checks.js';
import { count, quote } from '../wording.js';
import { listed, namesIn } from './names.js';
import type { Settings } from './options.js';
import type { Equation, Roles } from './roles.js';
import { linearParameters, type Tape, tapeOf } from './tape.js';
import type { Box } from './triangle.js';

const MAX_PARAMETERS = 100;

export interface Model extends Box {
  /** Those that are free to move, the linear ones first. */
  parameters: string[];
  linear: number;
  /** `x0`, with NaN where none is given. */
  start: Float64Array;
  /** Every parameter as the model lists them, with the value of each that is fixed. */
  listing: Map<string, number | undefined>;
  /** The columns of the right side. */
  predictors: string[];
  tape: Tape;
}

export function readModel({ right }: Equation, roles: Roles, { x0, bounds, data, search }: Settings): Model {
  const rangeOf = (name: string): { min: number; max: number } =>
    bounds.get(name) ?? { min: -Infinity, max: Infinity };
  const listing = new Map(
    roles.parameters.map((name) => [
      name,
      rangeOf(name).min === rangeOf(name).max ? rangeOf(name).min : undefined,
    ]),
  );
  const free = roles.parameters.filter((name) => listing.get(name) === undefined);
  if (listing.size === 0)
    throw new SwarmoptError(
      'invalid-objective',
      `The model has no parameter: every name in ${quote(right)} is a column or a constant.`,
    );
  if (free.length > MAX_PARAMETERS) {
    throw new SwarmoptError(
      'limit-exceeded',
      `${count(free.length)} parameters are past the limit of ${MAX_PARAMETERS}.`,
    );
  }
  for (const [name, value] of x0) number(rangeOf(name).min, rangeOf(name).max)(value, `x0.${name}`);

  const predictors = namesIn(right).filter((name) => roles.columns.has(name));
  const constants = Object.fromEntries([...data, ...[...listing].filter(([, value]) => value !== undefined)]);
  const tapeFor = (order: string[]): Tape => {
    const names = [...order, ...predictors];
    return tapeOf(compileFormulas([right], { inputs: names.length, names, data: [constants] }), order.length);
  };
  const linear = linearParameters(tapeFor(free), free.length).map((j) => free[j]);
  const others = free.filter((name) => !linear.includes(name));
  const unstarted = others.filter((name) => !x0.has(name));
  if (!search && unstarted.length > 0) {
    throw new SwarmoptError(
      'invalid-option',
      `With no search, x0 must give a start for ${listed(unstarted)}.`,
    );
  }
  const parameters = [...linear, ...others];
  return {
    parameters,
    linear: linear.length,
    lower: Float64Array.from(parameters, (name) => rangeOf(name).min),
    upper: Float64Array.from(parameters, (name) => rangeOf(name).max),
    start: Float64Array.from(parameters, (name) => x0.get(name) ?? NaN),
    listing,
    predictors,
    tape: tapeFor(parameters),
  };
}

/** Leaves out the linear parameters, which are solved for within their bounds. */
export function isInBounds({ linear, lower, upper }: Model, point: Float64Array): boolean {
  return point.every((value, j) => j < linear || (value >= lower[j] && value <= upper[j]));
}
