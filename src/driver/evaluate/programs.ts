/** A problem's IR in each of the forms that stages use, kept for the next call with the same function. */
import { estimateCost } from '../../compiler/cost.js';
import type { Interpreter } from '../../compiler/interpret.js';
import type { Program } from '../../compiler/ir.js';
import { tabulate } from '../../compiler/tabulate.js';
import { runWithInlineMath } from '../../compiler/wasm/inline-math.js';
import { SwarmoptError } from '../../errors.js';
import { numericChoices } from '../../problem/domain.js';
import type { Problem } from '../../problem/problem.js';
import { compileProblem, takingGenes } from '../../problem/program.js';
import { count } from '../../wording.js';

export interface Programs {
  /** From a point's values to sign · objective and the residuals. */
  outputs: Program;
  /** The same from its genes, and ready to run in f64. */
  ofGenes: Program;
  evaluate: Interpreter;
  /** The operations in one evaluation. */
  cost: number;
  /** Made when first needed. */
  scores?: Program;
  differentiable?: Program;
}

/** One evaluation of more operations than this could hold a GPU past its watchdog. */
const MAX_COST = 2e8;

/** By objective: the programs of its latest problem, which go when the function does. */
const latest = new WeakMap<object, { parts: unknown[]; programs: Programs }>();

export async function programsOf(problem: Problem): Promise<Programs> {
  const { objective } = problem;
  const parts = partsOf(problem);
  const kept = parts && latest.get(objective as object);
  const isSame =
    kept?.parts.length === parts?.length && kept?.parts.every((part, i) => Object.is(part, parts![i]));
  if (kept && isSame && !kept.programs.outputs.outer?.hasChanged()) return kept.programs;

  const outputs = tabulate(await compileProblem(problem, problem.wgsl === undefined));
  const ofGenes = takingGenes(outputs, problem);
  const cost = estimateCost(ofGenes);
  if (cost > MAX_COST) {
    const message = `One evaluation takes about ${count(Math.round(cost))} operations; compiled code is limited to ${count(MAX_COST)}.`;
    throw new SwarmoptError('limit-exceeded', message);
  }
  const programs = { outputs, ofGenes, cost, evaluate: runWithInlineMath(ofGenes) };
  if (parts) latest.set(objective as object, { parts, programs });
  return programs;
}

/**
 * All that the programs depend on beside the objective and its outer values. Gives nothing where that includes
 * objects of the user's that could have been changed in place.
 */
function partsOf(problem: Problem): unknown[] | undefined {
  const { objective, objectives, wgsl, data, scope, penalty, variables, constraints, starts } = problem;
  const hasObjects =
    data.some((own) => own !== undefined) || variables.some((one) => one.choices && !numericChoices(one));
  if (typeof objective !== 'function' || hasObjects || objectives || wgsl !== undefined || scope || penalty)
    return undefined;
  return [
    [problem.sign, problem.equalityTolerance, problem.names?.length],
    problem.names ?? [],
    ...variables.map(({ kind, min, max, log, step, anchor, choices = [] }) => [
      kind,
      min,
      max,
      log,
      step,
      anchor,
      ...choices,
    ]),
    ...constraints.map(({ left, sign, offset, equality }) => [
      sign,
      offset,
      equality,
      ...(left instanceof Float64Array ? left : [left]),
    ]),
    // Where a bound is infinite, the start decides where a constraint's size is measured.
    constraints.length > 0 ? [...(starts[0] ?? [])] : [],
  ].flat();
}
