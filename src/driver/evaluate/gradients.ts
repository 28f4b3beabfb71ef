/** The gradient of the score, for a population method that wants one with each evaluation. */
import { gradientProgram } from '../../compiler/derivative/gradient.js';
import type { Program } from '../../compiler/ir.js';
import { structureOf } from '../../compiler/structure.js';
import { runWithInlineMath } from '../../compiler/wasm/inline-math.js';
import { SwarmoptError } from '../../errors.js';
import type { PopulationState } from '../../methods/method.js';
import type { Task } from '../../task.js';
import type { Compilation } from './compilation.js';
import type { CompiledProblem } from './compiled.js';
import { userDerivatives } from './derivatives.js';
import type { EvaluationContext } from './evaluator.js';

export interface Gradients {
  /** The score and its gradient in one program, for a kernel. Absent where the gradient is the user's. */
  program?(isGpu: boolean): Program | undefined;
  /** Fills the rows of `state.vectors` for the first `count` members of a run on the CPU. */
  fill(run: number, state: PopulationState, count: number): void;
}

/** A score's outputs, which come before the gradient. */
const SCORE_LENGTH = 2;
const prepared = new WeakMap<Program, Gradients | undefined>();

/** Gives nothing where the method must take differences. */
export function* prepareGradients(
  context: EvaluationContext,
  compilation: Compilation,
): Task<Gradients | undefined> {
  const { gradient, constraints, wgsl } = context.problem;
  if (wgsl !== undefined) return undefined;
  const compiled = yield* compilation.checked();
  if (compiled instanceof SwarmoptError)
    return gradient && constraints.length === 0 ? userGradients(context) : undefined;
  if (!prepared.has(compiled.scores)) prepared.set(compiled.scores, compiledGradients(compiled));
  return prepared.get(compiled.scores);
}

function compiledGradients({ scores, ofGenes }: CompiledProblem): Gradients | undefined {
  const program = structureOf(ofGenes).some(({ hasSlope }) => hasSlope)
    ? gradientProgram(scores, Infinity)
    : undefined;
  if (!program) return undefined;
  const [evaluate, outputs] = [runWithInlineMath(program), new Float64Array(program.outputs.length)];
  const slopes = outputs.subarray(SCORE_LENGTH);
  let forGpu: Program | undefined;
  return {
    // A GPU has little room for a tape, so there a long loop is computed twice.
    program: (isGpu) => (isGpu ? (forGpu ??= gradientProgram(scores)) : program),
    fill: (run, state, count) =>
      eachMember(state, count, (genes, into) =>
        evaluate(genes, outputs, run) ? into.set(slopes) : into.fill(NaN),
      ),
  };
}

function userGradients(context: EvaluationContext): Gradients {
  const weights = Float64Array.of(1);
  return {
    fill(run, state, count) {
      const { gradient } = userDerivatives(context, run);
      eachMember(state, count, (genes, into) => gradient(genes, weights, into));
    },
  };
}

function eachMember(
  { positions, values, vectors }: PopulationState,
  count: number,
  differentiate: (genes: Float64Array, into: Float64Array) => void,
): void {
  const length = positions.length / values.length;
  for (let member = 0, at = 0; member < count; member++, at += length) {
    const into = vectors.subarray(at, at + length);
    if (values[member] < Infinity) differentiate(positions.subarray(at, at + length), into);
    else into.fill(0);
  }
}
