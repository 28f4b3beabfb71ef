/** Exact derivatives for a search: the user's `gradient`, or the compiler's. */
import { SwarmoptError } from '../../errors.js';
import type { Derivatives } from '../../problem/batch.js';
import { isList, isRecord } from '../../problem/checks.js';
import { dataOf } from '../../problem/problem.js';
import { clamp } from '../../problem/space.js';
import { type Task, wait } from '../../task.js';
import { quote } from '../../wording.js';
import type { Compilation } from './compilation.js';
import { type EvaluationContext, Evaluator } from './evaluator.js';

export type DerivativeMode = 'reverse' | 'dual' | 'complex-step';

/** For each run, in all the genes. Gives nothing where a search must take differences. */
export function* prepareDerivatives(
  context: EvaluationContext,
  compilation: Compilation,
  mode: DerivativeMode,
): Task<((run: number) => Derivatives) | undefined> {
  const { problem, batchObjective } = context;
  if (problem.penalty || batchObjective) return undefined;
  if (problem.gradient) return (run) => userDerivatives(context, run);
  if (problem.wgsl !== undefined) return undefined;
  const compiled = yield* compilation.checked();
  if (compiled instanceof SwarmoptError) return undefined;
  const { exactDerivatives } = yield* wait(import('../../calculus/exact.js'));
  return (run) => exactDerivatives(compiled.differentiable, mode, run);
}

export function userDerivatives(context: EvaluationContext, run: number): Derivatives {
  const { problem, functions } = context;
  const evaluator = new Evaluator(context, run, undefined);
  const { names, variables, space } = problem;

  function objectiveGradient(genes: Float64Array): number[] {
    const point = functions.pointOf(genes, 0);
    const answer = problem.gradient!(functions.pointOf(genes, 0), dataOf(problem, run));
    const slopes = isList(answer)
      ? Array.from(answer)
      : isRecord(answer)
        ? names?.map((name) => answer[name])
        : undefined;
    if (slopes?.length === variables.length && slopes.every((slope) => typeof slope === 'number'))
      return slopes;
    const message = `gradient must return ${variables.length} numbers, but gave ${quote(answer)} at ${quote(point)}.`;
    throw new SwarmoptError('invalid-objective', message, { point });
  }

  /** The user's gradient is the objective's alone, so a constraint's comes from differences. */
  function constraintSlope(j: number, genes: Float64Array, d: number): number {
    const centre = genes[d];
    const step = 6e-6 * Math.min(Math.max(Math.abs(centre), 1e-3 * space.width[d]), space.width[d]);
    const [before, after] = [centre - step, centre + step].map((gene) =>
      clamp(gene, space.lower[d], space.upper[d]),
    );
    const [low, high] = [before, after].map((gene) => ((genes[d] = gene), evaluator.residual(j, genes)));
    genes[d] = centre;
    return after > before ? (high - low) / (after - before) : 0;
  }

  return {
    gradient(genes, weights, into) {
      const slopes = weights[0] === 0 ? undefined : objectiveGradient(genes);
      for (let d = 0; d < into.length; d++) {
        into[d] = slopes
          ? weights[0] * problem.sign * slopes[d] * (variables[d].log ? Math.exp(genes[d]) : 1)
          : 0;
        for (let j = 1; j < weights.length; j++)
          if (weights[j] !== 0) into[d] += weights[j] * constraintSlope(j - 1, genes, d);
      }
    },
  };
}
