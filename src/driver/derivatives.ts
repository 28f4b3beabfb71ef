/** Exact derivatives for a search: the user's `gradient`, or the compiler's. */
import { SwarmoptError } from '../errors.js';
import type { Derivatives } from '../problem/batch.js';
import { isList, isRecord } from '../problem/checks.js';
import { dataOf } from '../problem/problem.js';
import { takingGenes } from '../problem/program.js';
import { clamp } from '../problem/space.js';
import { type Task, wait } from '../task.js';
import { quote } from '../wording.js';
import { isRefusal, type Job } from './job.js';
import type { Run } from './run.js';

export type DerivativeMode = 'reverse' | 'dual' | 'complex-step';

/** In all the genes. Gives nothing where a search must take differences. */
export function* prepareDerivatives(
  job: Job,
  mode: DerivativeMode,
): Task<((run: Run) => Derivatives) | undefined> {
  const { problem } = job;
  if (problem.penalty || job.batchObjective) return undefined;
  if (problem.gradient) return (run) => userDerivatives(job, run);
  // Compiled derivatives would be evaluations that a journal never saw.
  if (problem.wgsl !== undefined || job.journal) return undefined;
  try {
    const program = takingGenes((yield* wait(job.compile())).outputs, problem, false);
    const { exactDerivatives } = yield* wait(import('../calculus/exact.js'));
    return (run) => exactDerivatives(program, mode, run.index);
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

function userDerivatives({ problem, functions }: Job, run: Run): Derivatives {
  const { names, variables, space } = problem;

  function objectiveGradient(genes: Float64Array): number[] {
    const point = functions.pointOf(genes, 0);
    const answer = problem.gradient!(functions.pointOf(genes, 0), dataOf(problem, run.index));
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
    const [low, high] = [before, after].map((gene) => ((genes[d] = gene), run.gate.residual(j, genes)));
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
