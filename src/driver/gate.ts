/** Every f64 evaluation passes here: it is checked, scored with NaN last, and compared with the best so far. */
import type { Evaluator } from '../backends/cpu/engine.js';
import { messageOf, SwarmoptError } from '../errors.js';
import type { Batch } from '../problem/batch.js';
import { excessOf, penaltyOf } from '../problem/constraints.js';
import type { Point } from '../problem/domain.js';
import type { Functions, GeneFunction } from '../problem/functions.js';
import type { Problem } from '../problem/problem.js';
import { beats, type Candidate } from '../problem/score.js';
import { isPromise, type Task, wait } from '../task.js';
import { quote } from '../wording.js';
import type { Clock } from '../clock.js';

/** A candidate, with what the user is told: the score hides these behind a sign and any penalty. */
export interface Evaluated extends Candidate {
  objective: number;
  shortfall: number;
}

/** Evaluates a whole batch in the objective's place, as the caller of ask/tell does. */
export type BatchObjective = (points: Point[]) => PromiseLike<ArrayLike<number>>;

export interface GateContext {
  problem: Problem;
  functions: Functions;
  clock: Clock;
  concurrency: number;
  batchObjective?: BatchObjective;
}

export class Gate implements Evaluator {
  best: Evaluated | undefined;
  /** The figures of the point last scored. */
  private readonly latest = { value: NaN, violation: NaN, objective: NaN, shortfall: NaN };
  private readonly excesses: Float64Array;
  /** The first promise that the objective returned in this batch. */
  private pending: PromiseLike<unknown> | undefined;

  constructor(
    private readonly context: GateContext,
    private readonly run: number,
  ) {
    this.excesses = new Float64Array(context.problem.constraints.length);
  }

  evaluate(batch: Batch, count: number, from = 0): number {
    const { problem, functions, clock, batchObjective } = this.context;
    if (batchObjective) return from;
    const { dimensions } = problem.space;
    for (let i = from; i < count; i++) {
      // At least one point is always scored, so that even a run aborted at once has a result.
      if (clock.due && this.best) return i;
      const answer = this.call(functions.objective, batch.points, i * dimensions);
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
      scored = this.evaluate(batch, count, scored);
    }
    return scored;
  }

  /** Scores a point that a compiled back end has already counted. */
  assess(genes: Float64Array): Evaluated {
    this.score(this.call(this.context.functions.objective, genes, 0), genes, 0);
    return this.latestAt(genes.slice());
  }

  /** The same, and keeps it if it is the best. */
  offer(genes: Float64Array): Evaluated {
    const evaluated = this.assess(genes);
    this.keepIfBest(genes, 0);
    return evaluated;
  }

  /** Constraint `j`'s residual: wanted at most 0, or at 0. */
  residual(j: number, genes: Float64Array, offset = 0): number {
    const { problem, functions } = this.context;
    const left = this.call(functions.constraints[j], genes, offset);
    if (typeof left !== 'number') throw this.notANumber('A constraint', left, genes, offset);
    return problem.constraints[j].sign * (left - problem.constraints[j].offset);
  }

  /** Answers are recorded in the batch's order, not as they arrive, so that ties fall the same way each time. */
  private async finishConcurrently(batch: Batch, from: number, count: number): Promise<number> {
    const { problem, functions, clock, concurrency } = this.context;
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
            await (i === from ? first : functions.objective(batch.points, i * dimensions, this.run)),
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
    const offset = i * this.context.problem.space.dimensions;
    this.score(answer, batch.points, offset, batch.residuals, i);
    batch.values[i] = this.latest.value;
    batch.violations[i] = this.latest.violation;
    this.keepIfBest(batch.points, offset);
  }

  private score(
    answer: unknown,
    genes: Float64Array,
    offset: number,
    residuals?: Float64Array,
    row = 0,
  ): void {
    if (typeof answer !== 'number') throw this.notANumber('The objective', answer, genes, offset);
    const { constraints, equalityTolerance, penalty, sign } = this.context.problem;
    let shortfall = 0;
    for (let j = 0; j < constraints.length; j++) {
      const residual = this.residual(j, genes, offset);
      if (residuals) residuals[row * constraints.length + j] = residual;
      this.excesses[j] = excessOf(constraints[j], residual, equalityTolerance);
      shortfall += Math.max(this.excesses[j], 0);
    }
    const value = penalty ? sign * answer + penaltyOf(penalty, constraints, this.excesses) : sign * answer;
    const isValid = Number.isFinite(value) && Number.isFinite(shortfall);
    const { latest } = this;
    latest.objective = answer;
    latest.shortfall = Number.isNaN(shortfall) ? Infinity : shortfall;
    latest.value = isValid ? value : Infinity;
    latest.violation = !isValid ? Infinity : penalty ? 0 : shortfall;
  }

  /** Field by field: V8 gives each spread object a shape of its own, which slows every later read. */
  private latestAt(genes: Float64Array): Evaluated {
    const { value, violation, objective, shortfall } = this.latest;
    return { value, violation, objective, shortfall, genes };
  }

  private keepIfBest(genes: Float64Array, offset: number): void {
    const { latest } = this;
    if (this.best && !beats(latest.value, latest.violation, this.best.value, this.best.violation)) return;
    const best = (this.best ??= this.latestAt(new Float64Array(this.context.problem.space.dimensions)));
    best.value = latest.value;
    best.violation = latest.violation;
    best.objective = latest.objective;
    best.shortfall = latest.shortfall;
    for (let d = 0; d < best.genes.length; d++) best.genes[d] = genes[offset + d];
  }

  private call(fn: GeneFunction, genes: Float64Array, offset: number): unknown {
    try {
      return fn(genes, offset, this.run);
    } catch (error) {
      throw this.failure(error, genes, offset);
    }
  }

  private failure(cause: unknown, genes: Float64Array, offset: number): SwarmoptError {
    const point = this.context.functions.pointOf(genes, offset);
    if (cause instanceof SwarmoptError) return new SwarmoptError(cause.code, cause.message, { cause, point });
    return new SwarmoptError('objective-failed', `Evaluating ${quote(point)} failed: ${messageOf(cause)}`, {
      cause,
      point,
    });
  }

  private notANumber(subject: string, answer: unknown, genes: Float64Array, offset: number): SwarmoptError {
    const point = this.context.functions.pointOf(genes, offset);
    const hint = answer === undefined ? ' Is a "return" missing?' : '';
    const message = `${subject} must return a number, but gave ${quote(answer)} at ${quote(point)}.${hint}`;
    return new SwarmoptError('invalid-objective', message, { point });
  }
}
