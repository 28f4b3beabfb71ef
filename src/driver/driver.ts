/** The one driver: takes runs through their plan, stage by stage, under the budgets. */
import { SwarmoptError } from '../errors.js';
import type { Point } from '../problem/domain.js';
import { prepareFunctions } from '../problem/functions.js';
import { type BackendName, type CheckedOptions, drawSeed } from '../problem/options.js';
import type { Problem } from '../problem/problem.js';
import { outranks } from '../problem/score.js';
import { type Task, wait } from '../task.js';
import type { CompiledProblem } from './compiled.js';
import type { BatchObjective } from './gate.js';
import { compareLeader, handOver } from './handover.js';
import type { Job } from './job.js';
import type { Plan } from './plan.js';
import { readPlanner, type Repertoire } from './planning.js';
import type { Progress } from './result.js';
import { Run } from './run.js';
import { interrupt, isOver, openStage, type Stage } from './stage.js';
import { Clock } from '../clock.js';

/** The most entries in one run's history, and in all the histories of many runs. */
const HISTORY = { each: 1000, all: 65_536, least: 8 };

export interface Request {
  problem: Problem;
  options: CheckedOptions;
  runs: number;
  batchObjective?: BatchObjective;
  /** From a caller that can't wait for methods to load. */
  repertoire?: Repertoire;
}

export class Driver {
  isDone = false;
  /** The search under way, or the last one: kept open so that its population can still be read. */
  current: Stage | undefined;
  private stage: Stage | undefined;
  private placement: { backend: BackendName; adapter: string | null } = { backend: 'cpu', adapter: null };
  private lastGain = { fingerprint: NaN, seconds: 0 };

  private constructor(
    readonly job: Job,
    private readonly plan: Plan,
    private readonly methodName: string,
  ) {}

  /** Checks what is left to check. Nothing is evaluated until `advance`. */
  static *create({ problem, options, runs: count, batchObjective, repertoire }: Request): Task<Driver> {
    const planner = yield* readPlanner(problem, options, repertoire);
    const plain = yield* prepareFunctions(problem);
    const drawn = options.seed ?? drawSeed();
    const { journal, functions } =
      options.journal === undefined
        ? { journal: undefined, functions: plain }
        : (yield* wait(import('./journalled.js'))).withJournal(options.journal, problem, plain, drawn);
    const runs: Run[] = [];
    let compiled: Promise<CompiledProblem> | undefined;
    const job: Job = {
      problem,
      options,
      functions,
      runs,
      batchObjective,
      journal,
      concurrency: options.concurrency ?? 1,
      clock: new Clock(options.signal, !batchObjective),
      compile: () =>
        (compiled ??= import('./compiled.js').then((module) =>
          module.compileChecked(problem, functions, runs),
        )),
      warn: (warning) => runs.forEach((run) => run.warnings.add(warning)),
    };
    const seed = options.seed ?? journal?.seed ?? drawn;
    const historyLimit = Math.max(
      HISTORY.least,
      Math.min(HISTORY.each, 2 * Math.floor(HISTORY.all / count / 2)),
    );
    for (let index = 0; index < count; index++) runs.push(new Run(job, index, seed + index, historyLimit));
    return new Driver(job, planner.plan(job), planner.name);
  }

  /**
   * Goes on for `iterations` iterations. A stage's start and a polish are not counted, and are done as soon
   * as they are due, so that how the iterations are grouped into calls can't matter.
   */
  *advance(iterations: number): Task<void> {
    this.job.clock.resume();
    try {
      let left = iterations;
      while (!this.isDone) {
        if (!this.stage) yield* this.openNext();
        else if (isOver(this.stage)) yield* this.close(this.stage);
        else if (this.stage.plan.role !== 'search') yield* this.iterate(this.stage, Infinity);
        else if (left > 0) left -= yield* this.iterate(this.stage, left);
        else break;
      }
    } catch (error) {
      if (
        error instanceof SwarmoptError &&
        this.job.runs.some((run) => run.evaluations > 0 || run.gate.best)
      ) {
        error.best = this.bestSoFar();
      }
      this.dispose();
      throw error;
    } finally {
      this.job.clock.pause();
    }
  }

  progress(run: Run = this.leadingRun()): Progress<Point> {
    const { seconds } = this.job.clock;
    return run.account(this.isDone, { seconds, method: this.methodName, ...this.placement });
  }

  dispose(): void {
    this.stage?.engine.dispose();
    if (this.current !== this.stage) this.current?.engine.dispose();
    this.stage = this.current = undefined;
    this.job.clock.dispose();
    this.job.journal?.close();
  }

  /** By the back end's own scores while it runs, since thousands of runs can't all be assessed at each look. */
  leadingRun(): Run {
    const worst = { value: Infinity, violation: Infinity };
    const scoreOf = ({ leg, gate }: Run): typeof worst =>
      leg && outranks(leg.search.leader, gate.best ?? worst) ? leg.search.leader : (gate.best ?? worst);
    return this.job.runs.reduce((best, run) => (outranks(scoreOf(run), scoreOf(best)) ? run : best));
  }

  /** The objective may be what failed, so even looking at the best point can throw again. */
  private bestSoFar(): Progress<Point> | undefined {
    try {
      return this.progress();
    } catch {
      return undefined;
    }
  }

  private *openNext(): Task<void> {
    const { job } = this;
    const hasBegun = job.runs[0].stages.length > 0;
    if (hasBegun && job.clock.aborted) {
      for (const run of job.runs) if (run.stop !== 'target') run.stop = 'aborted';
      return this.finish();
    }
    const { value: plan } = this.plan.next();
    if (!plan) return this.finish();
    if (plan.runs.length === 0) return;
    if (hasBegun && job.clock.seconds >= (job.options.maxSeconds ?? Infinity)) {
      for (const run of plan.role === 'search' ? plan.runs : []) run.stop = 'max-seconds';
      return this.finish();
    }
    if (plan.role === 'search') {
      this.current?.engine.dispose();
      this.current = undefined;
    }
    job.clock.deadline = plan.deadline;
    const stage = (this.stage = yield* openStage(job, plan));
    const isCompiled = stage.backend !== 'cpu';
    if (plan.role === 'search') this.current = stage;
    if (isCompiled && this.placement.backend === 'cpu')
      this.placement = { backend: stage.backend, adapter: stage.adapter };
    plan.runs.forEach(
      (run, i) => (run.leg = { search: stage.searches[i], isCompiled, isPolish: plan.role !== 'search' }),
    );
    this.lastGain = { fingerprint: NaN, seconds: job.clock.seconds };
    yield* this.iterate(stage, 1);
    if (isCompiled) {
      const [[run], [search]] = [plan.runs, stage.searches];
      yield* compareLeader(job, stage, run, search, run.gate.assess(search.leader.genes));
    }
  }

  private *iterate(stage: Stage, iterations: number): Task<number> {
    const { clock, options } = this.job;
    // A GPU reports once a submission; anything else can afford to after each iteration.
    const reportsEach = options.onProgress && (stage.backend === 'cpu' || stage.backend === 'wasm');
    const done = yield* stage.engine.advance(reportsEach ? 1 : iterations);
    if (options.onProgress?.(this.progress()) === false) clock.abort();
    yield* clock.yieldThread();
    const stop = clock.interruption ?? (this.hasStalledInTime(stage) ? 'stalled' : undefined);
    if (stop) interrupt(stage, stop);
    return done;
  }

  private hasStalledInTime({ searches }: Stage): boolean {
    const { clock, options } = this.job;
    if (options.stallSeconds === undefined) return false;
    const fingerprint = searches.reduce(
      (sum, { leader }) => sum + (leader.value < Infinity ? leader.value + leader.violation : 0),
      0,
    );
    if (fingerprint !== this.lastGain.fingerprint) this.lastGain = { fingerprint, seconds: clock.seconds };
    return clock.seconds - this.lastGain.seconds >= options.stallSeconds;
  }

  private *close(stage: Stage): Task<void> {
    yield* handOver(this.job, stage);
    if (stage !== this.current) stage.engine.dispose();
    this.stage = undefined;
  }

  private finish(): void {
    this.isDone = true;
    this.job.clock.dispose();
    this.job.journal?.close();
  }
}
