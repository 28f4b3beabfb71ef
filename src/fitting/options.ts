/** The options and results of `fit`. */
import { nameOf } from '../compiler/formula.js';
import * as is from '../problem/checks.js';
import { type BackendName, type CheckedOptions, readOptions } from '../problem/options.js';
import { readVariable } from '../problem/variable.js';

/** Named columns, an array of rows, or a table's text or bytes. */
export type Columns =
  | Readonly<Record<string, ArrayLike<number | string | Date | null | undefined>>>
  | readonly Readonly<Record<string, unknown>>[]
  | string
  | Uint8Array
  | ArrayBuffer;

export interface FitOptions {
  /** Starting values, for any of the parameters. */
  x0?: Readonly<Record<string, number>>;
  /** Ranges, for any of the parameters. Equal ends fix one. */
  bounds?: Readonly<
    Record<string, readonly (number | null)[] | { min?: number | null; max?: number | null }>
  >;
  /** One for each row, or a formula of the columns such as '1/sigma^2'. */
  weights?: string | ArrayLike<number>;
  /** Named constants. */
  data?: Readonly<Record<string, number>>;
  /** Names that are parameters, however like a column's they are. */
  parameters?: readonly string[];
  /** False follows `x0` to its own minimum, and looks no further. */
  search?: boolean;
  seed?: number;
  backend?: BackendName | 'auto';
  maxSeconds?: number;
  signal?: AbortSignal;
  /** Called as the fit improves; returning `false` stops it. */
  onProgress?: (progress: FitProgress) => unknown;
  /** For a table: what is between its cells, its decimal mark, its encoding, and its columns' names if it has none. */
  delimiter?: string;
  decimal?: '.' | ',';
  encoding?: string;
  header?: readonly string[];
  /** For a table whose dates, such as 01/02/2024, could be read in more than one order. */
  dateOrder?: 'dmy' | 'mdy' | 'ymd';
  /** Which of several tables that have the model's columns to fit, from 1, or all of them as one. */
  table?: number | 'all';
}

export interface Predict {
  (at: number | Readonly<Record<string, number>>): number;
  (at: ArrayLike<number> | Readonly<Record<string, number | ArrayLike<number>>>): number[];
}

export interface FitProgress {
  parameters: Record<string, number>;
  /** The weighted sum of squared residuals. */
  rss: number;
  /** The model's right side, at named columns' values; the name may be left out if there is only one. */
  predict: Predict;
  /** The rows that were fitted: the right side's columns, by their names in the model, and the left side. */
  points: { columns: Record<string, Float64Array>; observed: Float64Array };
}

export interface FitResult extends FitProgress {
  standardErrors: Record<string, number>;
  r2: number;
  rows: number;
  stop: 'converged' | 'max-iterations' | 'max-seconds' | 'aborted' | 'failed';
  warnings: string[];
}

/** `Group` is a label, or a list of labels where `by` is a list of columns. */
export interface GroupedFit<Group = string | number> {
  /** In order of first appearance. */
  groups: (FitResult & { group: Group })[];
  warnings: string[];
}

const text = is.optional(
  is.satisfying<string>('some text', (value) => typeof value === 'string' && value !== ''),
);
const names = is.optional(is.listOf(is.satisfying<string>('a name', (value) => typeof value === 'string')));

function byName<T>(check: is.Check<T>): is.Check<Map<string, T>> {
  return (value = {}, name) => {
    if (!is.isRecord(value)) is.refuse(name, 'an object with a name for each value', value);
    return new Map(Object.entries(value).map(([key, entry]) => [key, check(entry, `${name}.${key}`)]));
  };
}

function asInMinimize<Key extends keyof CheckedOptions>(key: Key): (value: unknown) => CheckedOptions[Key] {
  return (value) => readOptions({ [key]: value })[key];
}

const check = is.record({
  x0: byName(is.number()),
  bounds: byName(readRange),
  weights: is.optional(
    is.satisfying<string | ArrayLike<unknown>>(
      'an array or a formula',
      (value) => typeof value === 'string' || is.isList(value),
    ),
  ),
  data: byName(is.number()),
  parameters: names,
  by: is.optional(
    is.satisfying<string | readonly string[]>("a column's name, or a list of them", (value) => {
      const list: unknown[] = [value].flat();
      return list.length > 0 && list.every((name) => typeof name === 'string' && name !== '');
    }),
  ),
  search: is.withDefault(true, is.boolean),
  // The same data should give the same fit, so no seed is drawn.
  seed: (value: unknown) => asInMinimize('seed')(value) ?? 0,
  backend: asInMinimize('backend'),
  maxSeconds: asInMinimize('maxSeconds'),
  signal: asInMinimize('signal'),
  onProgress: asInMinimize('onProgress'),
  delimiter: text,
  decimal: is.optional(is.oneOf('.', ',')),
  encoding: text,
  header: names,
  dateOrder: is.optional(is.oneOf('dmy', 'mdy', 'ymd')),
  table: is.optional(
    is.satisfying<number | 'all'>(
      'a whole number from 1, or "all"',
      (value) => value === 'all' || (Number.isInteger(value) && (value as number) >= 1),
    ),
  ),
} satisfies Record<keyof FitOptions | 'by', unknown>);

export type Settings = ReturnType<typeof check>;

export function readSettings(options: unknown): Settings {
  return check(options ?? {}, '');
}

/** The names of the columns that tell groups apart. */
export function groupingNames({ by = [] }: Settings): string[] {
  // A column may be written as it is in a model.
  return [by].flat().map((name) => (/^`.+`$/s.test(name) ? nameOf(name) : name));
}

function readRange(option: unknown, name: string): { min: number; max: number } {
  const variable = readVariable(option, name);
  return variable.kind === 'real' ? variable : is.refuse(name, 'a range of real numbers', option);
}
