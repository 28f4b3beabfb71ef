/** The shape that every test function shares. */
import { satisfying } from '../problem/checks.js';

export type TestVariable =
  | [number, number]
  | { min: number; max: number; step: number }
  | { choices: number[] };

/** Has no free variable but `Math`, so that its source compiles wherever it is sent. */
export type TestObjective<Data> = (x: ArrayLike<number>, data: Data) => number;

export type TestConstraint<Data> = string | { fn: TestObjective<Data>; op: '<=' | '>=' | '='; value: number };

export type NoData = Record<string, never>;

/** A problem to minimise. */
export interface TestProblem<Data = NoData, Variable extends TestVariable = [number, number]> {
  name: string;
  objective: TestObjective<Data>;
  data: Data;
  bounds: Variable[];
  constraints?: TestConstraint<Data>[];
  /** The lowest feasible value within the bounds. */
  optimum: number;
  /** One point that has that value. */
  solution: number[];
}

/** The bounds of a cube. */
export function cube(dimensions: number, min: number, max: number): [number, number][] {
  return Array.from({ length: dimensions }, () => [min, max]);
}

/** Refuses any value but those listed. */
export function among<const Value>(name: string, value: unknown, allowed: readonly Value[]): Value {
  return satisfying<Value>(`one of ${allowed.join(', ')}`, (given) => allowed.includes(given as Value))(
    value,
    name,
  );
}
