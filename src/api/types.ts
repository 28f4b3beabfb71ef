/** The types of points, worked out from the bounds that a caller writes. */
import type { Progress } from '../driver/result.js';
import type { Bounds, Options as PlainOptions } from '../problem/options.js';

type ValueOf<Variable> = Variable extends { choices: readonly (infer Choice)[] } ? Choice : number;

type OneVariable =
  | readonly (number | null)[]
  | { min: number }
  | { max: number }
  | { choices: readonly unknown[] };

type Repeated<Value, Start> = Start extends readonly (infer Point)[]
  ? Point extends Record<string, unknown>
    ? Repeated<Value, Point>
    : Value[]
  : Start extends Record<string, unknown>
    ? { -readonly [Name in keyof Start]: Value }
    : Value[];

/** An object for named bounds or a named `x0`, else an array. */
export type PointOf<B, Start = undefined> = Bounds extends B
  ? Repeated<number, Start>
  : B extends OneVariable | undefined
    ? Repeated<ValueOf<B>, Start>
    : B extends readonly (infer Variable)[]
      ? ValueOf<Variable>[]
      : { -readonly [Name in keyof B]: ValueOf<B[Name]> };

export type Objective<X = number[], Data = undefined> =
  | ((x: X, data: Data) => number | PromiseLike<number>)
  | string
  | { wgsl: string; cpu: (x: X, data: Data) => number };

export type Start = PlainOptions['x0'];

export type Options<
  B extends Bounds | undefined = Bounds,
  S extends Start = undefined,
  Data = unknown,
> = Omit<PlainOptions<NoInfer<PointOf<B, S>>, Data, NoInfer<Progress<PointOf<B, S>>>>, 'bounds' | 'x0'> & {
  bounds?: B;
  x0?: S | ArrayLike<number>;
};
