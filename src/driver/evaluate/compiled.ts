/** One run's compiled problem: compared with the user's own functions, and able to stand in for them. */
import { Fault } from '../../backends/backend.js';
import { throwsAt } from '../../compiler/fault.js';
import type { Program } from '../../compiler/ir.js';
import { SwarmoptError } from '../../errors.js';
import { randomPoint } from '../../methods/population/start.js';
import { type Functions, loopFault } from '../../problem/functions.js';
import { scoring, takingGenes } from '../../problem/program.js';
import { scalesOf } from '../../problem/scales.js';
import { clamp } from '../../problem/space.js';
import { quote } from '../../wording.js';
import { type EvaluationContext, Evaluator } from './evaluator.js';
import { type Programs, programsOf } from './programs.js';
import { type Sample, type SinglePrecision, singlePrecisionOf } from './single-precision.js';

/** The check takes about this many operations, at this many points. */
const CHECK = { operations: 2e6, least: 3, most: 16 };

export async function compileWhole(context: EvaluationContext, runCount: number): Promise<CompiledProblem> {
  return new CompiledProblem(context, runCount, await programsOf(context.problem));
}

export class CompiledProblem {
  /** The operations in one evaluation. */
  readonly cost: number;
  /** From genes to sign · objective and the residuals. */
  readonly ofGenes: Program;
  readonly outer: Program['outer'];
  private readonly evaluate: Programs['evaluate'];
  private readonly answers: Float64Array;
  private samples: Sample[] | undefined;
  private singlePrecision: SinglePrecision | undefined;

  constructor(
    private readonly context: EvaluationContext,
    private readonly runCount: number,
    private readonly programs: Programs,
  ) {
    ({ cost: this.cost, ofGenes: this.ofGenes, evaluate: this.evaluate } = programs);
    this.outer = programs.outputs.outer;
    this.answers = new Float64Array(programs.outputs.outputs.length);
  }

  /** From genes to a score, for kernels. */
  get scores(): Program {
    const { problem, functions } = this.context;
    return (this.programs.scores ??= takingGenes(
      scoring(this.programs.outputs, problem, scalesOf(problem, functions)),
      problem,
    ));
  }

  /** As `ofGenes`, with a true derivative at the bound of a logarithmic variable. */
  get differentiable(): Program {
    return (this.programs.differentiable ??= takingGenes(this.programs.outputs, this.context.problem, false));
  }

  get isChecked(): boolean {
    return this.samples !== undefined;
  }

  /** Known once it has been checked. */
  get single(): SinglePrecision {
    return (this.singlePrecision ??= singlePrecisionOf(this.context, this.ofGenes, this.samples!));
  }

  /** In place of the user's, for a method that runs on the CPU. A constraint gives its value at the last point. */
  functions(): Functions {
    const { problem, functions } = this.context;
    const { answers } = this;
    const point = new Float64Array(problem.space.dimensions);
    return {
      objective: (genes, offset, run) => {
        for (let d = 0; d < point.length; d++) point[d] = genes[offset + d];
        if (!this.evaluate(point, answers, run)) throw new Fault(point, run);
        return problem.sign * answers[0];
      },
      constraints: problem.constraints.map(
        ({ sign, offset }, j) =>
          () =>
            sign * answers[1 + j] + offset,
      ),
      pointOf: functions.pointOf,
    };
  }

  /** For the first run; NaN at a fault. */
  outputsAt(genes: Float64Array): number[] {
    return this.evaluate(genes, this.answers, 0) ? [...this.answers] : Array.from(this.answers, () => NaN);
  }

  /** Whether a fault at these genes stands for a `throw` in the user's code. */
  throwsAt(genes: Float64Array, run: number): boolean {
    return throwsAt(this.ofGenes, genes, run);
  }

  /** Compares it with the user's own functions at seeded points, and throws if they differ. */
  check(): void {
    if (this.isChecked) return;
    const { context, answers } = this;
    const { problem, functions } = context;
    const samples: Sample[] = [];
    const total = clamp(Math.floor(CHECK.operations / this.cost), CHECK.least, CHECK.most);
    for (let i = 0; i < total; i++) {
      const run = i % this.runCount;
      const original = new Evaluator(context, run, undefined);
      const genes = randomPoint(problem.space, i, new Float64Array(problem.space.dimensions));
      // The compiled form goes first: it ends even where the original would loop for ever.
      if (!this.evaluate(genes, answers, run)) {
        // A search may never come to where the user's code throws.
        if (this.throwsAt(genes, run)) continue;
        throw loopFault();
      }
      const { objective, vector } = original.assess(genes);
      const value = problem.sign * objective;
      const expected = [
        problem.wgsl === undefined ? value : answers[0],
        ...problem.constraints.map((_, j) => original.residual(j, genes)),
        ...(vector && Number.isFinite(value) ? vector : []),
      ];
      const wrong = expected.findIndex((truth, k) => !agree(truth, answers[k]));
      if (wrong >= 0) {
        const where = `at ${quote(functions.pointOf(genes, 0))} it gives ${answers[wrong]} and the original ${expected[wrong]}`;
        const subject =
          wrong === 0 || wrong > problem.constraints.length ? 'objective' : `constraint ${wrong}`;
        const message = `The compiled ${subject} is not the function itself: ${where}. It must give the same value whenever it is called at the same point.`;
        throw new SwarmoptError('not-compilable', message);
      }
      if (Number.isFinite(value)) samples.push({ genes, run, value, vector });
    }
    this.samples = samples;
  }
}

/** The compiler may reorder a sum or turn a power into products, so the last digits may differ. */
function agree(a: number, b: number): boolean {
  if (!Number.isFinite(a) || !Number.isFinite(b)) return Number.isFinite(a) === Number.isFinite(b);
  return Math.abs(a - b) <= 1e-7 * Math.max(Math.abs(a), Math.abs(b)) + 1e-12;
}
