/** The 24 constrained problems of CEC 2006, and the suite's rules. */
import * as first from './g01-g12.js';
import * as middle from './g13-g19.js';
import { g16 } from './g16.js';
import * as last from './g20-g24.js';
import type { CecProblem, Fn } from './problem.js';

export const PROBLEMS: [string, CecProblem][] = Object.entries({ ...first, ...middle, g16, ...last }).sort(
  ([a], [b]) => a.localeCompare(b),
);

/** A run succeeds with a feasible point at most `error` above the best known value. */
export const RULES = { maxEvaluations: 500_000, equalityTolerance: 1e-4, error: 1e-4 };

interface CecOptions {
  bounds: number[][];
  constraints: { fn: Fn; op: '<=' | '=' }[];
  equalityTolerance: number;
  maxEvaluations: number;
  target: number;
}

export function optionsOf({ bounds, inequalities = [], equalities = [], best }: CecProblem): CecOptions {
  const { maxEvaluations, equalityTolerance, error } = RULES;
  const constraints = [
    ...inequalities.map((fn) => ({ fn, op: '<=' as const })),
    ...equalities.map((fn) => ({ fn, op: '=' as const })),
  ];
  return { bounds, constraints, equalityTolerance, maxEvaluations, target: best + error };
}
