/** The options of a run, as callers write them, and their first check. */
import * as is from './checks.js';
import type { ConstraintOption, Penalty } from './constraints.js';
import type { VariableOption } from './variable.js';

const BACKEND_NAMES = ['webgpu', 'gpujs', 'wasm', 'cpu'] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];

export type Bounds = VariableOption | readonly VariableOption[] | Readonly<Record<string, VariableOption>>;
export type MethodOption = string | { name: string; population?: number; [setting: string]: unknown };

export interface Options<X = never, Data = never, Progress = never> {
  /** One variable for all dimensions, an array of variables, or an object of named ones. */
  bounds?: Bounds;
  dimensions?: number;
  /** In place of bounds: a point is an ordering of 0…n−1. */
  permutation?: number;
  /** A start point, or an array of them. */
  x0?: number | ArrayLike<unknown> | Readonly<Record<string, unknown>>;
  constraints?: readonly ConstraintOption<X, Data>[];
  /** Ranks points by a penalised value, in place of the feasibility rules. A number is the `weight`. */
  penalty?: number | Partial<Penalty>;
  /** How far from equal the sides of an equality may be. By default it follows the size of their terms. */
  equalityTolerance?: number;
  /** A name, a name with settings, or a chain of those. Default 'auto'. */
  method?: MethodOption | readonly MethodOption[];
  backend?: BackendName | 'auto';
  /** Of compiled code. Default 'auto'. */
  precision?: 'auto' | 'single' | 'double';
  population?: number;
  seed?: number;
  /** The objective's second argument. */
  data?: Data;
  /** Lends outer names to the compiler where it can't find them itself: `() => ({ towns, rate })`. */
  scope?: () => object;
  gradient?: (x: X, data: Data) => ArrayLike<number> | Record<string, number>;
  threads?: number;
  /** The caller's own device, for `webgpu`. */
  device?: GPUDevice;
  maxIterations?: number;
  maxEvaluations?: number;
  maxSeconds?: number;
  /** Stop once a feasible point is at least this good. */
  target?: number;
  tolerance?: number;
  stallIterations?: number;
  stallSeconds?: number;
  signal?: AbortSignal;
  /** Finish a global method with a local search in double precision. Default true, except after `ego`. */
  polish?: boolean;
  /** Called with the result so far; returning `false` stops the run. */
  onProgress?: (progress: Progress) => unknown;
  /** How many calls of an async objective may be under way at once. Default 1. */
  concurrency?: number;
  /** A file that records each evaluation, and from which a run resumes. */
  journal?: string;
  /** A state from `optimizer.save()`, to go on from. */
  resume?: Uint8Array;
  /** A file that holds the run's state as it goes, and from which it resumes. */
  checkpoint?: string;
}

/** Read further by the module that understands it. */
const later: is.Check<unknown> = (value) => value;
const callback = is.optional(
  is.satisfying<(...args: unknown[]) => unknown>('a function', (value) => typeof value === 'function'),
);
export const checkScope = is.satisfying<() => object>(
  'a function such as () => ({ a, b })',
  (value) => typeof value === 'function',
);
const path = is.optional(
  is.satisfying<string>('the path of a file', (value) => typeof value === 'string' && value !== ''),
);
const limit = (check: is.Check<number>): is.Check<number | undefined> => is.optional(is.orInfinity(check));

const checkOptions = is.record({
  bounds: later,
  dimensions: is.optional(is.wholeNumber(1)),
  permutation: is.optional(is.wholeNumber(1)),
  x0: later,
  constraints: later,
  penalty: later,
  equalityTolerance: is.optional(is.number(0)),
  method: is.withDefault('auto', later),
  backend: is.withDefault('auto', is.oneOf('auto', ...BACKEND_NAMES)),
  precision: is.withDefault('auto', is.oneOf('auto', 'single', 'double')),
  population: is.optional(is.wholeNumber(1)),
  seed: is.optional(is.wholeNumber(0, Number.MAX_SAFE_INTEGER)),
  data: later,
  scope: is.optional(checkScope),
  gradient: callback,
  threads: is.optional(is.wholeNumber(1, 256)),
  device: is.optional(
    is.satisfying<GPUDevice>('a GPUDevice', (value) => is.isRecord(value) && 'createBuffer' in value),
  ),
  maxIterations: limit(is.wholeNumber(0)),
  maxEvaluations: limit(is.wholeNumber(1)),
  maxSeconds: limit(is.number(0)),
  target: is.optional(is.number()),
  tolerance: is.optional(is.number(0)),
  stallIterations: limit(is.wholeNumber(1)),
  stallSeconds: limit(is.positive),
  signal: is.optional(
    is.satisfying<AbortSignal>('an AbortSignal', (value) => is.isRecord(value) && 'aborted' in value),
  ),
  polish: is.optional(is.boolean),
  onProgress: callback,
  concurrency: is.optional(is.wholeNumber(1)),
  journal: path,
  resume: is.optional(
    is.satisfying<Uint8Array>('the Uint8Array that save() gave', (value) => value instanceof Uint8Array),
  ),
  checkpoint: path,
} satisfies Record<keyof Options, unknown>);

export type CheckedOptions = ReturnType<typeof checkOptions>;

export function readOptions(options: unknown): CheckedOptions {
  const checked = checkOptions(options ?? {}, '');
  if (checked.journal === undefined) return checked;
  if (checked.backend !== 'auto' && checked.backend !== 'cpu')
    is.refuse('backend', "'cpu' with a journal", checked.backend);
  return { ...checked, backend: 'cpu' };
}

export function drawSeed(): number {
  return Math.floor(Math.random() * 2 ** 32);
}
