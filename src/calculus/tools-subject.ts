/** An objective and a point as the calculus tools see them: checked, and with the best derivatives to be had. */
import type { Source } from '../compiler/compile.js';
import { messageOf, SwarmoptError } from '../errors.js';
import type { Derivatives, Steps } from '../problem/batch.js';
import * as is from '../problem/checks.js';
import { readDomain } from '../problem/domain.js';
import { count, quote, suggestion } from '../wording.js';
import {
  differenceHessian,
  differenceJacobian,
  type Region,
  regionAround,
  type Scheme,
} from './differences.js';
import type { ExactMode } from './exact.js';
import { rowOf } from './linear-algebra.js';
import { type Compiled, compiledFor } from './tools-compiled.js';

const EXACT_MODES = ['reverse', 'dual', 'complex-step'] as const;
const SCHEMES = ['central', 'forward', 'backward'] as const;
export type DerivativeMethod = ExactMode | Scheme;
export const checkMethod = is.withDefault('auto', is.oneOf('auto', ...EXACT_MODES, ...SCHEMES));

const isScheme = (method: string): method is Scheme => SCHEMES.includes(method as Scheme);
const ONE = Float64Array.of(1);
const LARGEST_HESSIAN = 2000;

type Point = number[] | Record<string, number>;

/** Each takes a point and the objective's value there. */
export interface Slopes {
  method: DerivativeMethod;
  isExact: boolean;
  gradient(point: Float64Array, value: number): Steps<Float64Array>;
  hessian(point: Float64Array, value: number): Steps<Float64Array>;
}

/** The numbers of an array or an object, in the order of `names`. */
export function readVector(value: unknown, name: string, names: readonly string[] | undefined): Float64Array {
  if (typeof value === 'number') return Float64Array.of(is.number()(value, name));
  if (is.isList(value)) {
    const vector = new Float64Array(value.length);
    for (let d = 0; d < vector.length; d++) {
      const entry = value[d];
      vector[d] = Number.isFinite(entry) ? (entry as number) : is.number()(entry, `${name}[${d}]`);
    }
    return vector;
  }
  if (!names || !is.isRecord(value))
    is.refuse(name, names ? 'an object of numbers' : 'an array of numbers', value);
  const stray = Object.keys(value).find((key) => !names.includes(key));
  if (stray !== undefined) {
    throw new SwarmoptError(
      'invalid-option',
      `${name} names ${quote(stray)}, which is no variable.${suggestion(stray, names)}`,
    );
  }
  return Float64Array.from(names, (key) => is.number()(value[key], `${name}.${key}`));
}

function readRegion(bounds: unknown, point: Float64Array, names: readonly string[] | undefined): Region {
  const domain = readDomain({ bounds: bounds ?? [-Infinity, Infinity] }, point.length);
  const variables = Array.from(
    point,
    (_, d) => domain.variables[domain.names ? domain.names.indexOf(names?.[d] ?? '') : d],
  );
  if (
    domain.variables.length !== point.length ||
    variables.some((variable) => !variable || variable.choices)
  ) {
    is.refuse('bounds', `ranges for ${names ? quote(names) : `the ${point.length} variables of x`}`, bounds);
  }
  variables.forEach(({ min, max }, d) => is.number(min, max)(point[d], names ? `x.${names[d]}` : `x[${d}]`));
  const [lower, upper] = (['min', 'max'] as const).map((end) =>
    Float64Array.from(variables, (variable) => variable[end]),
  );
  return regionAround({ lower, upper }, point);
}

/** It asks for no evaluations. */
// oxlint-disable-next-line require-yield
function* take(
  derivative: Derivatives['gradient'],
  point: Float64Array,
  length: number,
): Steps<Float64Array> {
  const into = new Float64Array(length);
  derivative(point, ONE, into);
  return into;
}

export class Subject {
  readonly names: readonly string[] | undefined;
  readonly point: Float64Array;
  evaluations = 0;
  private readonly source: Source;
  private readonly data: unknown;
  private readonly scope: (() => object) | undefined;
  private compiled?: Promise<Compiled>;
  private knownRegion?: Region;

  constructor(
    objective: unknown,
    x: unknown,
    { bounds, data, scope }: { bounds: unknown; data: unknown; scope?: () => object },
  ) {
    const source = is.isRecord(objective) && 'wgsl' in objective ? objective.cpu : objective;
    if (typeof source !== 'function' && typeof source !== 'string') {
      throw new SwarmoptError(
        'invalid-objective',
        `The objective must be a function or a formula, not ${quote(objective)}.`,
      );
    }
    this.source = source as Source;
    this.data = data;
    this.scope = scope;
    this.names = is.isRecord(x) ? Object.keys(x) : undefined;
    this.point = readVector(x, 'x', this.names);
    if (this.point.length === 0) is.refuse('x', 'one or more numbers', x);
    if (bounds !== undefined) this.knownRegion = readRegion(bounds, this.point, this.names);
  }

  /** Made on demand, since it costs more than an exact gradient. */
  get region(): Region {
    return (this.knownRegion ??= readRegion(undefined, this.point, this.names));
  }

  /** A fresh array or object, in the form that `x` had. */
  shaped(vector: Float64Array): Point {
    if (this.names) return Object.fromEntries(this.names.map((name, d) => [name, vector[d]]));
    // Array.from takes many times as long.
    const array = new Array<number>(vector.length);
    for (let d = 0; d < vector.length; d++) array[d] = vector[d];
    return array;
  }

  async value(at: Float64Array): Promise<number> {
    this.evaluations++;
    if (typeof this.source === 'string') return (await this.compile()).evaluate(at);
    let value: unknown;
    try {
      value = await (this.source as (x: Point, data: unknown) => unknown)(this.shaped(at), this.data);
    } catch (cause) {
      const point = this.shaped(at);
      throw new SwarmoptError(
        'objective-failed',
        `The objective failed at ${quote(point)}: ${messageOf(cause)}`,
        { cause, point },
      );
    }
    if (typeof value === 'number') return value;
    const point = this.shaped(at);
    throw new SwarmoptError(
      'invalid-objective',
      `The objective must return a number, but gave ${quote(value)} at ${quote(point)}.`,
      { point },
    );
  }

  /** Answers the batches that `steps` asks for. A value that is not finite counts as Infinity. */
  async perform<T>(steps: Steps<T>): Promise<T> {
    for (let next = steps.next(); ; next = steps.next()) {
      if (next.done) return next.value;
      const batch = next.value;
      for (let k = 0; batch && k < batch.count; k++) {
        const value = await this.value(rowOf(batch.points, this.point.length, k));
        batch.values[k] = Number.isFinite(value) ? value : Infinity;
      }
    }
  }

  /** The value at `at`, and the means to differentiate there and nearby. */
  async differentiate(
    method: DerivativeMethod | 'auto',
    at = this.point,
  ): Promise<{ value: number; slopes: Slopes }> {
    const value = await this.value(at);
    if (!Number.isFinite(value)) {
      const point = this.shaped(at);
      throw new SwarmoptError(
        'invalid-objective',
        `The objective is ${value} at ${quote(point)}, so it has no derivative there.`,
        { point },
      );
    }
    if (isScheme(method)) return { value, slopes: this.differences(method) };
    try {
      return { value, slopes: await this.exact(method === 'auto' ? 'reverse' : method, at, value) };
    } catch (error) {
      if (method !== 'auto' || !(error instanceof SwarmoptError)) throw error;
      return { value, slopes: this.differences('central') };
    }
  }

  checkHessianFits(): void {
    if (this.point.length <= LARGEST_HESSIAN) return;
    const message = `A Hessian of ${count(this.point.length)} variables is past the limit of ${count(LARGEST_HESSIAN)}.`;
    throw new SwarmoptError('limit-exceeded', message);
  }

  differences(scheme: Scheme): Slopes {
    const { region } = this;
    return {
      method: scheme,
      isExact: false,
      *gradient(point, value) {
        const into = new Float64Array(point.length);
        yield* differenceJacobian(region, point, Float64Array.of(value), scheme, into);
        return into;
      },
      *hessian(point, value) {
        const into = new Float64Array(point.length ** 2);
        yield* differenceHessian(region, point, Float64Array.of(value), ONE, into);
        return into;
      },
    };
  }

  private async exact(mode: ExactMode, at: Float64Array, value: number): Promise<Slopes> {
    const { evaluate, derivatives } = await this.compile();
    const compiledValue = evaluate(at);
    const { gradient, hessian } = derivatives(mode);
    // The compiler may turn a power into products, which is like moving the point by a few of its last bits.
    const sensitivity = (): number => {
      const slopes = new Float64Array(at.length);
      gradient(at, ONE, slopes);
      return slopes.reduce(
        (sum, slope, d) => sum + (Number.isFinite(slope) ? Math.abs(slope * at[d]) : 0),
        0,
      );
    };
    const gap = Math.abs(compiledValue - value);
    if (!(gap <= 1e-9 * Math.abs(value) + 1e-14 || gap <= 1e-13 * sensitivity())) {
      const where = `at ${quote(this.shaped(at))} it gives ${compiledValue} and the original ${value}`;
      throw new SwarmoptError(
        'not-compilable',
        `The compiled objective is not the function itself: ${where}.`,
      );
    }
    return {
      method: mode,
      isExact: true,
      gradient: (point) => take(gradient, point, point.length),
      hessian: (point) => take(hessian, point, point.length ** 2),
    };
  }

  private compile(): Promise<Compiled> {
    const { source, point, names, data, scope } = this;
    return (this.compiled ??= compiledFor({ source, inputs: point.length, names, data, scope }));
  }
}
