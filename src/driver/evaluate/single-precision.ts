/** Whether f32 can resolve a problem, and how far its values may be from the true ones. */
import { op } from '../../compiler/build.js';
import type { Program } from '../../compiler/ir.js';
import { rewriteProgram } from '../../compiler/walk.js';
import { runFast } from '../../compiler/wasm/scalar.js';
import { isFixed, variableName } from '../../problem/domain.js';
import { constraintImprecision } from '../../problem/feasibility.js';
import type { Problem } from '../../problem/problem.js';
import { WIDEST } from '../../problem/space.js';
import type { EvaluationContext } from './evaluator.js';

export interface SinglePrecision {
  /** Why f32 can't resolve the problem, if it can't. */
  imprecision: string | undefined;
  /** Whether the objective's values at the samples are whole numbers that f32 holds with room to spare. */
  isExact: boolean;
  /** The widest gap between an f32 value and the true one that rounding explains, near `value`. */
  leeway(value: number): number;
}

/** A point with the user's own value there. */
export interface Sample {
  genes: Float64Array;
  run: number;
  value: number;
  /** The values of several objectives. */
  vector?: Float64Array;
}

/** f32 must tell apart at least this many values across a variable's range, and across the objective's. */
const LEAST_LEVELS = 1024;
const EPSILON = 2 ** -23;

export function singlePrecisionOf(
  { problem, functions }: EvaluationContext,
  ofGenes: Program,
  samples: readonly Sample[],
): SinglePrecision {
  const [single, answers] = [runFast(roundedToSingle(ofGenes)), new Float64Array(ofGenes.outputs.length)];
  const summaries = (problem.objectives?.signs ?? [problem.sign]).map((_, k) =>
    summarise(
      samples.map(({ genes, run, value: first, vector }) => {
        single(genes, answers, run);
        const [value, output] = vector ? [vector[k], answers.length - vector.length + k] : [first, 0];
        const rough = problem.wgsl === undefined ? answers[output] : Math.fround(value);
        return { value, error: Number.isFinite(rough) ? Math.abs(rough - value) : Infinity };
      }),
    ),
  );
  const [{ spread, error }] = summaries;
  return {
    imprecision:
      variableImprecision(problem) ??
      constraintImprecision(problem, functions) ??
      summaries.map((own) => valueImprecision(own.spread, own.error)).find(Boolean),
    isExact:
      error === 0 &&
      samples.length > 0 &&
      samples.every(({ value }) => Number.isInteger(value) && Math.abs(value) < 2 ** 20),
    leeway: (value) => 1e-3 * Math.abs(value) + 0.02 * spread + 100 * error + 1e-30,
  };
}

function roundedToSingle(program: Program): Program {
  return rewriteProgram(program, (node) =>
    node.type === 'float' && node.kind !== 'variable' ? op('fround', node) : node,
  );
}

/** Judged on the better half of the samples, which is where a search goes. */
function summarise(samples: { value: number; error: number }[]): { spread: number; error: number } {
  if (samples.length === 0) return { spread: 0, error: 0 };
  const better = samples.toSorted((a, b) => a.value - b.value).slice(0, (samples.length >> 1) + 1);
  const errors = better.map(({ error }) => error).sort((a, b) => a - b);
  const spread = better.at(-1)!.value - better[0].value;
  // Equal values, summed in different orders, differ in their last digits.
  const isRounding = spread <= 8 * Number.EPSILON * Math.abs(better[0].value);
  return { spread: isRounding ? 0 : spread, error: errors[(errors.length - 1) >> 1] };
}

function valueImprecision(spread: number, error: number): string | undefined {
  // GPUs flush numbers below about 1e-38 to zero.
  if (spread === 0 || (error * LEAST_LEVELS <= spread && spread > 1 / WIDEST)) return undefined;
  return (
    `Single precision can't resolve this objective: its values differ by about ${spread.toPrecision(2)}, ` +
    `and f32 ${error === Infinity ? 'overflows' : spread > 1 / WIDEST ? `errs by about ${error.toPrecision(2)}` : 'underflows'}. ` +
    'Subtract any large constant from it, or scale it toward 1.'
  );
}

function variableImprecision(problem: Problem): string | undefined {
  const { origin, width } = problem.space;
  const d = problem.variables.findIndex((variable, at) => {
    if (isFixed(variable)) return false;
    const size = Math.max(Math.abs(origin[at]), Math.abs(origin[at] + width[at]));
    if (size > WIDEST || width[at] < 1e8 / WIDEST) return true;
    return size * EPSILON > (problem.space.kinds[at] === 'real' ? width[at] / LEAST_LEVELS : 0.5);
  });
  if (d < 0) return undefined;
  const { min, max } = problem.variables[d];
  return `Single precision can't resolve ${variableName(problem, d)} in [${min}, ${max}]. Shift or scale it so that its range is near 1.`;
}
