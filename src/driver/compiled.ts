/** The problem as compiled code: made once, and compared with the original before anything relies on it. */
import { op } from '../compiler/build.js';
import { estimateCost } from '../compiler/cost.js';
import type { Program } from '../compiler/ir.js';
import { rewriteProgram } from '../compiler/walk.js';
import { runFast } from '../compiler/wasm/scalar.js';
import { SwarmoptError } from '../errors.js';
import { randomPoint } from '../methods/population/start.js';
import { isFixed, variableName } from '../problem/domain.js';
import { type Functions, loopFault } from '../problem/functions.js';
import type { Problem } from '../problem/problem.js';
import { compileProblem, scoring, takingGenes } from '../problem/program.js';
import { clamp, WIDEST } from '../problem/space.js';
import { count, quote } from '../wording.js';
import type { Run } from './run.js';

export interface CompiledProblem {
  /** From a point's values to sign · objective and the residuals. */
  outputs: Program;
  /** From genes to a score. */
  scores: Program;
  /** Why f32 can't resolve the problem, if it can't. */
  imprecision: string | undefined;
  /** The widest gap between an f32 value and the true one that rounding explains, near `value`. */
  leeway(value: number): number;
}

/** One evaluation of more operations than this could hold a GPU past its watchdog. */
const MAX_COST = 2e8;
/** f32 must tell apart at least this many values across a variable's range, and across the objective's. */
const LEAST_LEVELS = 1024;
const EPSILON = 2 ** -23;

export async function compileChecked(
  problem: Problem,
  functions: Functions,
  runs: readonly Run[],
): Promise<CompiledProblem> {
  const outputs = await compileProblem(problem, problem.wgsl === undefined);
  const ofGenes = takingGenes(outputs, problem);
  const cost = estimateCost(ofGenes);
  if (cost > MAX_COST) {
    const message = `One evaluation takes about ${count(Math.round(cost))} operations; compiled code is limited to ${count(MAX_COST)}.`;
    throw new SwarmoptError('limit-exceeded', message);
  }
  const [double, single] = [runFast(ofGenes), runFast(roundedToSingle(ofGenes))];
  const [answers, roughAnswers] = [
    new Float64Array(outputs.outputs.length),
    new Float64Array(outputs.outputs.length),
  ];
  const samples: Sample[] = [];
  for (let i = 0, total = clamp(Math.floor(2e6 / cost), 3, 16); i < total; i++) {
    const { gate, index } = runs[i % runs.length];
    const genes = randomPoint(problem.space, i, new Float64Array(problem.space.dimensions));
    // The compiled form goes first: it ends even where the original would loop for ever.
    if (!double(genes, answers, index)) throw loopFault();
    const value = problem.sign * gate.assess(genes).objective;
    const expected = [
      problem.wgsl === undefined ? value : answers[0],
      ...problem.constraints.map((_, j) => gate.residual(j, genes)),
    ];
    const wrong = expected.findIndex((truth, k) => !agree(truth, answers[k]));
    if (wrong >= 0) {
      const where = `at ${quote(functions.pointOf(genes, 0))} it gives ${answers[wrong]} and the original ${expected[wrong]}`;
      const subject = wrong === 0 ? 'objective' : `constraint ${wrong}`;
      throw new SwarmoptError(
        'not-compilable',
        `The compiled ${subject} is not the function itself: ${where}. It must depend on its arguments alone.`,
      );
    }
    single(genes, roughAnswers, index);
    const rough = problem.wgsl === undefined ? roughAnswers[0] : Math.fround(value);
    if (Number.isFinite(value))
      samples.push({ value, error: Number.isFinite(rough) ? Math.abs(rough - value) : Infinity });
  }
  const { spread, error } = summarise(samples);
  return {
    outputs,
    scores: takingGenes(scoring(outputs, problem), problem),
    imprecision: variableImprecision(problem) ?? valueImprecision(spread, error),
    leeway: (value) => 1e-3 * Math.abs(value) + 0.02 * spread + 100 * error + 1e-30,
  };
}

interface Sample {
  value: number;
  error: number;
}

/** The compiler may reorder a sum or turn a power into products, so the last digits may differ. */
function agree(a: number, b: number): boolean {
  if (!Number.isFinite(a) || !Number.isFinite(b)) return Number.isFinite(a) === Number.isFinite(b);
  return Math.abs(a - b) <= 1e-7 * Math.max(Math.abs(a), Math.abs(b)) + 1e-12;
}

function roundedToSingle(program: Program): Program {
  return rewriteProgram(program, (node) =>
    node.type === 'float' && node.kind !== 'variable' ? op('fround', node) : node,
  );
}

/** Judged on the better half of the samples, which is where a search goes. */
function summarise(samples: Sample[]): { spread: number; error: number } {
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
