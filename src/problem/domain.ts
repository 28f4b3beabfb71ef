/** All the variables: reads `bounds`, `dimensions`, `permutation` and `x0`, and turns genes into points. */
import { SwarmoptError } from '../errors.js';
import { count, quote, suggestion } from '../wording.js';
import { isList, isRecord, number, refuse } from './checks.js';
import { clamp, type Kind, type Space } from './space.js';
import * as one from './variable.js';
import type { Variable } from './variable.js';

const MAX_DIMENSIONS = 1_000_000;

/** The least half-width of the box in which an unbounded variable is first tried. */
const UNBOUNDED_REACH = 10;

export type Point = unknown[] | Record<string, unknown>;

export interface Domain {
  variables: readonly Variable[];
  /** The keys of a point, when points are objects. */
  names: readonly string[] | undefined;
  space: Space;
  /** `x0`, as genes. */
  starts: readonly Float64Array[];
}

interface DomainOptions {
  bounds?: unknown;
  dimensions?: number;
  permutation?: number;
  x0?: unknown;
}

/** `impliedDimensions` serves when nothing else gives their number. */
export function readDomain(options: DomainOptions, impliedDimensions = 1): Domain {
  const points = listPoints(options.x0);
  const { variables, names } = readVariables(options, points[0], impliedDimensions);
  if (options.dimensions !== undefined && options.dimensions !== variables.length) {
    refuse('dimensions', `${variables.length}, the number of variables given`, options.dimensions);
  }
  const starts = points.map((point, i) =>
    genesOf(variables, names, point, points.length > 1 ? `x0[${i}]` : 'x0'),
  );
  return { variables, names, space: spaceOf(variables, starts[0]), starts };
}

/** `x0` is one point or an array of them. */
function listPoints(x0: unknown): unknown[] {
  if (x0 === undefined) return [];
  if (typeof x0 === 'number') return [[x0]];
  if (!isList(x0) && !isRecord(x0)) refuse('x0', 'an array or an object', x0);
  const isSeveral =
    Array.isArray(x0) && x0.length > 0 && x0.every((point) => isList(point) || isRecord(point));
  return isSeveral ? x0 : [x0];
}

function readVariables(
  { bounds, dimensions, permutation }: DomainOptions,
  start: unknown,
  impliedDimensions: number,
): Pick<Domain, 'variables' | 'names'> {
  const startNames = isRecord(start) ? Object.keys(start) : undefined;
  if (permutation !== undefined) {
    if (bounds !== undefined)
      throw new SwarmoptError('invalid-option', 'Give bounds or permutation, not both.');
    return { variables: repeat(one.permutationVariable(permutation), permutation), names: undefined };
  }
  if (bounds === undefined && start === undefined) {
    throw new SwarmoptError(
      'invalid-option',
      'Say where to search: give bounds (such as [-5, 5]), permutation or x0.',
    );
  }
  if (bounds === undefined || one.isVariableOption(bounds)) {
    const length = startNames?.length ?? dimensions ?? (isList(start) ? start.length : impliedDimensions);
    const variable = bounds === undefined ? one.UNBOUNDED : one.readVariable(bounds, 'bounds');
    return { variables: repeat(variable, length), names: startNames };
  }
  if (isList(bounds)) {
    checkLength(bounds.length);
    return {
      variables: Array.from(bounds, (option, d) => one.readVariable(option, `bounds[${d}]`)),
      names: undefined,
    };
  }
  const entries = Object.entries(bounds as object);
  const names = entries.map(([name]) => name);
  checkLength(names.length);
  if (names.includes('__proto__')) refuse('The name of a variable', 'an ordinary key', '__proto__');
  return { variables: entries.map(([name, option]) => one.readVariable(option, `bounds.${name}`)), names };
}

function checkLength(length: number): void {
  if (length === 0)
    throw new SwarmoptError('invalid-option', 'There are no variables: bounds or x0 is empty.');
  if (length <= MAX_DIMENSIONS) return;
  throw new SwarmoptError(
    'limit-exceeded',
    `${count(length)} dimensions are past the limit of ${count(MAX_DIMENSIONS)}.`,
  );
}

function repeat(variable: Variable, length: number): Variable[] {
  checkLength(length);
  return new Array<Variable>(length).fill(variable);
}

export function genesOf(
  variables: readonly Variable[],
  names: Domain['names'],
  point: unknown,
  name: string,
): Float64Array {
  let values: ArrayLike<unknown>;
  if (names && isRecord(point)) {
    const stray = Object.keys(point).find((key) => !names.includes(key));
    if (stray !== undefined) {
      throw new SwarmoptError(
        'invalid-option',
        `${name} names ${quote(stray)}, which is no variable.${suggestion(stray, names)}`,
      );
    }
    values = names.map((key) => point[key]);
  } else if (isList(point) && point.length === variables.length) values = point;
  else refuse(name, `an array of ${variables.length} values, one for each variable`, point);

  const genes = numbersOf(variables, (variable, d) => {
    const place = names ? `${name}.${names[d]}` : `${name}[${d}]`;
    if (variable.choices) {
      const index = variable.choices.indexOf(values[d]);
      return index >= 0 ? index : refuse(place, `one of ${quote(variable.choices)}`, values[d]);
    }
    return one.geneOf(variable, number(variable.min, variable.max)(values[d], place));
  });
  if (
    variables[0].kind === 'permutation' &&
    (new Set(genes).size < genes.length || !genes.every(Number.isInteger))
  ) {
    refuse(name, `an ordering of 0…${genes.length - 1}`, point);
  }
  return genes;
}

function spaceOf(variables: readonly Variable[], start: Float64Array | undefined): Space {
  const isIndex = ({ step, log }: Variable): boolean => step > 0 && !log;
  const margin = (variable: Variable): number => (isIndex(variable) ? 0.5 : 0);
  const lower = numbersOf(variables, (variable) => one.geneOf(variable, variable.min) - margin(variable));
  const upper = numbersOf(variables, (variable) => one.geneOf(variable, variable.max) + margin(variable));
  const origin = lower.slice();
  const width = upper.map((end, d) => end - lower[d]);
  for (let d = 0; d < variables.length; d++) {
    if (Number.isFinite(width[d])) continue;
    const centre = start?.[d] ?? clamp(0, lower[d], upper[d]);
    const reach = Math.max(UNBOUNDED_REACH, Math.abs(centre));
    origin[d] = Math.max(lower[d], centre - reach);
    width[d] = Math.min(upper[d], centre + reach) - origin[d];
  }
  const kinds = variables.map((variable) => (variable.log ? 'real' : variable.kind));
  return { dimensions: variables.length, kinds, lower, upper, origin, width };
}

/** As `Float64Array.from`, which is many times slower. */
function numbersOf(
  variables: readonly Variable[],
  read: (variable: Variable, d: number) => number,
): Float64Array {
  const numbers = new Float64Array(variables.length);
  for (let d = 0; d < numbers.length; d++) numbers[d] = read(variables[d], d);
  return numbers;
}

export function isFixed({ min, max }: Variable): boolean {
  return min === max;
}

function genesWhere({ variables }: Domain, holds: (variable: Variable) => boolean): number[] {
  const genes: number[] = [];
  for (let d = 0; d < variables.length; d++) if (!isFixed(variables[d]) && holds(variables[d])) genes.push(d);
  return genes;
}

/** The indices of the genes that are not fixed. */
export function freeGenes(domain: Domain): number[] {
  return genesWhere(domain, () => true);
}

/** Of those, the ones that a polish may move. */
export function continuousGenes(domain: Domain): number[] {
  return genesWhere(domain, ({ kind }) => kind === 'real');
}

export function freeKinds(domain: Domain): Set<Kind> {
  return new Set(freeGenes(domain).map((d) => domain.variables[d].kind));
}

export function variableName({ names }: Domain, d: number): string {
  return names?.[d] ?? `x${d + 1}`;
}

/** Reads the row of genes at `offset`. */
export type Decoder<T> = (genes: ArrayLike<number>, offset: number) => T;

/** Makes a fresh point at each call, since an objective may keep or change its argument. */
export function pointDecoder({ variables, names, space }: Domain): Decoder<Point> {
  const { dimensions, lower, upper } = space;
  const valueAt = (d: number, gene: number): unknown => {
    const value = one.valueOf(variables[d], gene);
    return variables[d].choices ? variables[d].choices[value] : value;
  };
  if (names) {
    const template = Object.fromEntries(names.map((name) => [name, undefined as unknown]));
    return (genes, offset) => {
      const point = { ...template };
      for (let d = 0; d < dimensions; d++) point[names[d]] = valueAt(d, genes[offset + d]);
      return point;
    };
  }
  if (!variables.every(one.isPlain))
    return (genes, offset) => variables.map((_, d) => valueAt(d, genes[offset + d]));
  // Copying a packed array of doubles is the quickest way to get another.
  const template: number[] = [];
  for (let d = 0; d < dimensions; d++) template.push(0.5);
  return (genes, offset) => {
    const point = template.slice();
    for (let d = 0; d < point.length; d++) {
      const gene = (point[d] = genes[offset + d]);
      if (!(gene > lower[d] && gene < upper[d])) point[d] = clamp(gene, lower[d], upper[d]);
    }
    return point;
  };
}

/** The choices of a variable, if compiled code can take them as numbers. */
export function numericChoices({ choices }: Variable): readonly number[] | undefined {
  return choices?.every((choice) => typeof choice === 'number') ? choices : undefined;
}

/** A point as compiled code takes it: numbers, with an index for any other choice. Reuses its array. */
export function inputDecoder({ variables }: Domain): Decoder<Float64Array> {
  const inputs = new Float64Array(variables.length);
  const tables = variables.map(numericChoices);
  return (genes, offset) => {
    for (let d = 0; d < inputs.length; d++) {
      const value = one.valueOf(variables[d], genes[offset + d]);
      inputs[d] = tables[d] ? tables[d]![value] : value;
    }
    return inputs;
  };
}
