/** The form of a problem of CEC 2006 (Liang and others, 2006). */

export type Fn = (x: number[]) => number;

export interface CecProblem {
  objective: Fn;
  bounds: number[][];
  /** Each is wanted at most 0. */
  inequalities?: Fn[];
  /** Each is wanted at 0. */
  equalities?: Fn[];
  /** The best known value, with the suite's tolerance on the equalities. */
  best: number;
}

export const box = (dimensions: number, min: number, max: number): number[][] =>
  Array.from({ length: dimensions }, () => [min, max]);
