/** From a point's residuals to its violation. `scoring` in program.ts is the twin for compiled code. */
import { penaltyOf } from './constraints.js';
import type { Functions } from './functions.js';
import type { Problem } from './problem.js';
import { residualOf, scalesOf, sizeOfTerms, toleranceFor } from './scales.js';

export interface Violation {
  /** The sum of the violations in the user's units: what a result reports. NaN if a residual is. */
  reported: number;
  /** The same with each constraint weighted by its size, for a score; 0 under a penalty. */
  weighted: number;
  /** What the penalty, if any, adds to the value. */
  penalty: number;
}

/** Takes the residuals at the row of genes at `offset`. Reuses the object that it returns. */
export type ViolationMeasure = (residuals: Float64Array, genes: Float64Array, offset: number) => Violation;

export function violationMeasure(problem: Problem, functions: Functions, run: number): ViolationMeasure {
  const { constraints, penalty, space } = problem;
  const scales = scalesOf(problem, functions);
  const excesses = new Float64Array(constraints.length);
  const violation = { reported: 0, weighted: 0, penalty: 0 };

  /** Only a residual that is nearly small enough is worth the two calls that measure its terms. */
  function equalityExcess(j: number, residual: number, genes: Float64Array, offset: number): number {
    const { least, usual, most } = scales[j].tolerance;
    const miss = Math.abs(residual);
    if (!(miss > least && miss <= most)) return miss - least;
    const point = genes.subarray(offset, offset + space.dimensions);
    const size = sizeOfTerms(problem, residualOf(problem, functions, j, run), point, residual);
    return miss <= (size > 0 ? toleranceFor(size) : usual) ? 0 : miss - least;
  }

  return (residuals, genes, offset) => {
    let [reported, weighted] = [0, 0];
    for (let j = 0; j < constraints.length; j++) {
      excesses[j] = constraints[j].equality ? equalityExcess(j, residuals[j], genes, offset) : residuals[j];
      if (excesses[j] <= 0) continue;
      reported += excesses[j];
      weighted += Math.max(excesses[j] * scales[j].weight, Number.MIN_VALUE);
    }
    violation.reported = reported;
    violation.weighted = penalty ? 0 : Math.min(weighted, Number.MAX_VALUE);
    violation.penalty = penalty ? penaltyOf(penalty, constraints, excesses) : 0;
    return violation;
  };
}

/** The sizes of residual that f32 holds with digits to spare. */
const SINGLE_RANGE = { least: 1e-28, most: 1e30 };

/** Why f32 can't judge the constraints, if it can't: a residual would vanish or overflow before it is weighted. */
export function constraintImprecision(problem: Problem, functions: Functions): string | undefined {
  const scales = scalesOf(problem, functions);
  const j = scales.findIndex(({ spread }) => spread < SINGLE_RANGE.least || spread > SINGLE_RANGE.most);
  if (j < 0) return undefined;
  const size = scales[j].spread.toPrecision(2);
  return `Single precision can't resolve constraint ${j + 1}, whose terms are about ${size}. Scale it toward 1.`;
}
