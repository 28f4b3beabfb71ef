/** Scores points by calling the user's functions: each answer is checked, and NaN ranks last. */
import type { BatchEvaluator } from '../../backends/cpu/engine.js';
import type { Clock } from '../../clock.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import type { Batch } from '../../problem/batch.js';
import type { Point } from '../../problem/domain.js';
import { type ViolationMeasure, violationMeasure } from '../../problem/feasibility.js';
import type { Functions, GeneFunction } from '../../problem/functions.js';
import type { Problem } from '../../problem/problem.js';
import type { Score } from '../../problem/score.js';
import { isPromise, type Task, wait } from '../../task.js';
import { quote } from '../../wording.js';

/** A score, and what the user is told, which the score hides behind a sign, weights and any penalty. */
export interface Evaluation extends Score {
  objective: number;
  reportedViolation: number;
  /** The values of several objectives, each to be minimised. */
  vector?: Float64Array;
}

export interface EvaluatedPoint extends Evaluation {
  genes: Float64Array;
}

/** Decides which points to keep. `evaluation` and `genes` are reused, so it copies what it wants. */
export interface Judge {
  consider(evaluation: Evaluation, genes: Float64Array, offset: number): void;
}

/** Evaluates a whole batch in the objective's place, as the caller of ask and tell does. */
export type BatchObjective = (points: Point[]) => PromiseLike<ArrayLike<number>>;

export interface EvaluationContext {
  problem: Problem;
  functions: Functions;
  clock: Clock;
  concurrency: number;
  batchObjective: BatchObjective | undefined;
}

const NO_RESIDUALS = new Float64Array(0);

export class Evaluator implements BatchEvaluator {
  private readonly latest: Evaluation = {
    value: NaN,
    violation: NaN,
    objective: NaN,
    reportedViolation: NaN,
  };
  private readonly residuals: Float64Array;
  private violationAt: ViolationMeasure | undefined;
  private hasScored = false;
  /** The first promise that the objective returned in this batch. */
  private pending: PromiseLike<unknown> | undefined;

  /** `functions` may be compiled ones, in place of the context's. */
  constructor(
    private readonly context: EvaluationContext,
    private readonly run: number,
    private readonly judge: Judge | undefined,
    private readonly functions: Functions = context.functions,
  ) {
    const { length } = context.problem.constraints;
    this.residuals = length > 0 ? new Float64Array(length) : NO_RESIDUALS;
  }

  evaluate(batch: Batch, from: number, count: number): number {
    const { problem, clock, batchObjective } = this.context;
    if (batchObjective) return from;
    const { dimensions } = problem.space;
    for (let i = from; i < count; i++) {
      // At least one point is always scored, so that even a run aborted at once has a result.
      if (clock.due && this.hasScored) return i;
      const answer = this.call(this.functions.objective, batch.points, i * dimensions);
      if (typeof answer !== 'number' && isPromise(answer)) {
        this.pending = answer;
        return i;
      }
      this.record(batch, i, answer);
      clock.tick();
    }
    return count;
  }

  *finish(batch: Batch, from: number, count: number): Task<number> {
    const { problem, functions, clock, batchObjective } = this.context;
    if (batchObjective) {
      const points = Array.from({ length: count }, (_, i) =>
        functions.pointOf(batch.points, i * problem.space.dimensions),
      );
      const answers = yield* wait(batchObjective(points));
      for (let i = 0; i < count; i++) this.record(batch, i, answers[i]);
      return count;
    }
    let scored = from;
    while (scored < count) {
      if (this.pending) return yield* wait(this.finishConcurrently(batch, scored, count));
      yield* clock.yieldThread();
      if (clock.interruption) break;
      scored = this.evaluate(batch, scored, count);
    }
    return scored;
  }

  /** Evaluates a point that a compiled back end has already counted. */
  assess(genes: Float64Array): EvaluatedPoint {
    this.score(this.call(this.functions.objective, genes, 0), genes, 0);
    const { value, violation, objective, reportedViolation, vector } = this.latest;
    return { value, violation, objective, reportedViolation, vector: vector?.slice(), genes: genes.slice() };
  }

  /** The same, and shows it to the judge. */
  offer(genes: Float64Array): EvaluatedPoint {
    const point = this.assess(genes);
    this.judge?.consider(point, genes, 0);
    return point;
  }

  /** Constraint `j`'s residual: wanted at most 0, or at 0. */
  residual(j: number, genes: Float64Array, offset = 0): number {
    const { sign, offset: bound } = this.context.problem.constraints[j];
    const left = this.call(this.functions.constraints[j], genes, offset);
    if (typeof left !== 'number') throw this.notANumber('A constraint', left, genes, offset);
    return sign * (left - bound);
  }

  /** Answers are recorded in the batch's order, not as they arrive, so that ties fall the same way each time. */
  private async finishConcurrently(batch: Batch, from: number, count: number): Promise<number> {
    const { problem, clock, concurrency } = this.context;
    const { dimensions } = problem.space;
    const first = this.pending;
    this.pending = undefined;
    const answers = new Map<number, unknown>();
    let failure: SwarmoptError | undefined;
    let next = from;
    const work = async (): Promise<void> => {
      while (next < count && !failure && (next === from || !clock.interruption)) {
        const i = next++;
        try {
          answers.set(
            i,
            await (i === from ? first : this.functions.objective(batch.points, i * dimensions, this.run)),
          );
        } catch (error) {
          failure ??= this.failure(error, batch.points, i * dimensions);
        }
        // Promises that settle at once would otherwise keep timers and signals from ever being heard.
        if (clock.tick()) for (const pause of clock.yieldThread()) await pause;
      }
    };
    await clock.unlessAborted(Promise.all(Array.from({ length: Math.min(concurrency, count - from) }, work)));
    for (let i = from; i < next; i++) if (answers.has(i)) this.record(batch, i, answers.get(i));
    if (failure) throw failure;
    return from + answers.size;
  }

  private record(batch: Batch, i: number, answer: unknown): void {
    const { latest, residuals } = this;
    const offset = i * this.context.problem.space.dimensions;
    this.score(answer, batch.points, offset);
    batch.values[i] = latest.value;
    batch.violations[i] = latest.violation;
    batch.residuals?.set(residuals, i * residuals.length);
    if (latest.vector) batch.vectors!.set(latest.vector, i * latest.vector.length);
    this.hasScored = true;
    this.judge?.consider(latest, batch.points, offset);
  }

  private score(answer: unknown, genes: Float64Array, offset: number): void {
    const { latest, residuals } = this;
    const { problem, functions } = this.context;
    if (functions.vectorOf) {
      const vector = (latest.vector = functions.vectorOf(answer, genes, offset));
      answer = vector.every(Number.isFinite) ? problem.sign * vector[0] : NaN;
    }
    if (typeof answer !== 'number') throw this.notANumber('The objective', answer, genes, offset);
    latest.objective = answer;
    latest.value = problem.sign * answer;
    latest.violation = latest.reportedViolation = 0;
    if (residuals.length > 0) {
      for (let j = 0; j < residuals.length; j++) residuals[j] = this.residual(j, genes, offset);
      this.violationAt ??= violationMeasure(problem, functions, this.run);
      const { reported, weighted, penalty } = this.violationAt(residuals, genes, offset);
      latest.value += penalty;
      latest.violation = weighted;
      latest.reportedViolation = Number.isNaN(reported) ? Infinity : reported;
    }
    if (!Number.isFinite(latest.value) || latest.reportedViolation === Infinity)
      latest.value = latest.violation = Infinity;
  }

  private call(fn: GeneFunction, genes: Float64Array, offset: number): unknown {
    try {
      return fn(genes, offset, this.run);
    } catch (error) {
      // Compiled functions throw only a `Fault`, which the driver handles.
      throw this.functions === this.context.functions ? this.failure(error, genes, offset) : error;
    }
  }

  private failure(cause: unknown, genes: Float64Array, offset: number): SwarmoptError {
    const point = this.functions.pointOf(genes, offset);
    if (cause instanceof SwarmoptError) return new SwarmoptError(cause.code, cause.message, { cause, point });
    return new SwarmoptError('objective-failed', `Evaluating ${quote(point)} failed: ${messageOf(cause)}`, {
      cause,
      point,
    });
  }

  private notANumber(subject: string, answer: unknown, genes: Float64Array, offset: number): SwarmoptError {
    const point = this.functions.pointOf(genes, offset);
    const hint = answer === undefined ? ' Is a "return" missing?' : '';
    const message = `${subject} must return a number, but gave ${quote(answer)} at ${quote(point)}.${hint}`;
    return new SwarmoptError('invalid-objective', message, { point });
  }
}
