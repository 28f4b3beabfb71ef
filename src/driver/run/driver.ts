/** The one loop: asks the plan for a stage, opens it, iterates it and ends it, until every run has stopped. */
import { isOutOfMemory, SwarmoptError } from '../../errors.js';
import type { Point } from '../../problem/domain.js';
import { outranks } from '../../problem/score.js';
import type { Task } from '../../task.js';
import { ON_CPU, type Placement, type StageContext } from '../place/stage.js';
import type { NamedPlan } from '../plan/read-plan.js';
import { type ActiveStage, type Entry, entryOf, isOver, openStage, statesOf } from './active-stage.js';
import { compareLeader, endStage } from './end-stage.js';
import type { FrontKeeper } from './front-keeper.js';
import { confirmMinima } from './minima.js';
import { Recovery, withLeaderRescored } from './recovery.js';
import { report } from './report.js';
import type { Progress } from '../result.js';
import type { Run } from './run.js';
import { Interruptions, nextOf } from './stopping.js';

export class Driver {
  isDone = false;
  isDisposed = false;
  /** The stage under way. */
  stage: ActiveStage | undefined;
  /** The latest stage that is no polish. It stays open after its end, so that it can be read and saved. */
  searchStage: ActiveStage | undefined;
  /** A stage to open before the plan is asked for more: one that was saved, or has to move. */
  pending: readonly Entry[] | undefined;
  /** What results report: that of the first stage on a GPU, or else of the first compiled one. */
  placement: Placement = ON_CPU;
  /** Writes the `checkpoint` file, if that is due or `isLast`. */
  checkpoint: ((isLast: boolean) => Task<void>) | undefined;
  private readonly recovery: Recovery;
  private readonly interruptions: Interruptions;

  constructor(
    readonly context: StageContext,
    readonly plan: NamedPlan,
    readonly runs: readonly Run[],
    private readonly onEnd?: () => void,
    readonly front?: FrontKeeper,
  ) {
    this.recovery = new Recovery(context);
    this.interruptions = new Interruptions(context);
  }

  /**
   * Goes on for `iterations` iterations. A stage's start and a polish are not counted, and are done as soon
   * as they are due, so that how the iterations are grouped into calls can't matter.
   */
  *advance(iterations: number): Task<void> {
    this.context.clock.resume();
    const [run] = this.runs;
    const last = run.iterations + iterations;
    try {
      for (let hasUserCodeRun = run.evaluations > 0; !this.isDone; hasUserCodeRun = false) {
        const { stage } = this;
        try {
          if (this.recovery.noticesChange(hasUserCodeRun)) yield* this.takeUpChange();
          else if (!stage) yield* this.openNext();
          else if (isOver(stage)) yield* this.end(stage);
          else if (stage.role === 'polish') yield* this.iterate(stage, Infinity);
          else if (run.iterations < last) yield* this.iterate(stage, last - run.iterations);
          else break;
        } catch (error) {
          this.recovery.recoverOrThrow(error);
          if (this.searchStage?.hasEnded) this.closeSearchStage();
          if (this.stage) this.close(this.recovery.entriesAfterLoss(this.stage));
        }
      }
    } catch (error) {
      throw this.fail(error);
    } finally {
      this.context.clock.pause();
    }
  }

  progress(run: Run = this.leadingRun()): Progress<Point> {
    const progress = report(this.context, run, this.isDone, this.plan.name, this.placement);
    return (this.front?.report(progress, run) as Progress<Point> | undefined) ?? progress;
  }

  leadingRun(): Run {
    return this.runs.reduce((best, run) => (outranks(run.roughScore, best.roughScore) ? run : best));
  }

  dispose(): void {
    this.isDisposed = true;
    this.close(undefined);
    this.closeSearchStage();
    this.context.clock.dispose();
    this.onEnd?.();
  }

  private *openNext(): Task<void> {
    const entries = (this.pending ??= yield* this.nextEntries());
    if (entries.length === 0) return yield* this.finish();
    const isSearch = entries[0].request.role === 'search';
    if (isSearch) this.closeSearchStage();
    const stage = (this.stage = yield* openStage(this.context, entries));
    this.pending = undefined;
    if (isSearch) this.searchStage = stage;
    if (stage.placement.precision) this.context.reliesOnCompiledCode = true;
    if (!this.placement.precision || (stage.placement.isGpu && !this.placement.isGpu))
      this.placement = stage.placement;

    const [search] = stage.searches;
    if (search.iteration > 0 || isOver(stage)) return;
    yield* this.iterate(stage, 1);
    if (stage === this.stage && stage.placement.precision === 'single')
      compareLeader(this.context, stage, 0, entries[0].evaluator.assess(search.leader.genes));
  }

  /** Sets the stop of each run that has ended. Of the others, those furthest behind that ask alike go next. */
  private *nextEntries(): Task<Entry[]> {
    let first: Run | undefined;
    for (const run of this.runs) {
      const next = run.stop ?? (yield* nextOf(this.context, this.plan.plan, run));
      run.stop = typeof next === 'string' ? next : undefined;
      run.request = typeof next === 'string' ? undefined : next;
      if (run.request && (!first || run.stagesEnded < first.stagesEnded)) first = run;
    }
    const entries: Entry[] = [];
    const wanted = first?.request;
    for (const run of wanted ? this.runs : []) {
      const { request } = run;
      if (
        request?.choice !== wanted!.choice ||
        request.role !== wanted!.role ||
        request.needsOriginal !== wanted!.needsOriginal
      )
        continue;
      entries.push(entryOf(run, request));
      run.request = undefined;
    }
    return entries;
  }

  private *iterate(stage: ActiveStage, iterations: number): Task<void> {
    const { clock, options } = this.context;
    // A GPU reports once a submission; anything else can afford to after each iteration.
    const reportsEach = options.onProgress && !stage.placement.isGpu;
    yield* stage.engine.advance(reportsEach || this.front?.readsEach(stage) ? 1 : iterations);
    if (this.front) yield* this.front.read(stage);
    if (options.onProgress?.(this.progress()) === false) clock.abort();
    yield* clock.yieldThread();
    const stop = this.interruptions.of(stage);
    if (this.checkpoint) yield* this.checkpoint(stop === 'aborted');
    if (stop) for (const search of stage.searches) search.stop ??= stop;
    if (options.onProgress && this.recovery.noticesChange(true)) yield* this.takeUpChange();
    else if (!isOver(stage)) yield* this.recovery.backUp(stage);
  }

  private *end(stage: ActiveStage): Task<void> {
    if (this.front) yield* this.front.read(stage);
    yield* endStage(this.context, stage, this.plan.plan);
    if (stage !== this.searchStage) stage.engine.dispose();
    this.stage = undefined;
    if (this.checkpoint) yield* this.checkpoint(false);
  }

  /** After an outer value has changed: scores the best points again, and has the stage placed afresh. */
  private *takeUpChange(): Task<void> {
    const { stage } = this;
    const states = stage && !isOver(stage) ? yield* statesOf(stage) : undefined;
    for (const run of this.runs) run.rescoreBest();
    if (stage && states)
      this.close(
        stage.entries.map((entry, i) => ({ ...entry, resumed: withLeaderRescored(entry, states[i]) })),
      );
  }

  /** Closes the stage under way. `pending` opens it again. */
  private close(pending: readonly Entry[] | undefined): void {
    this.stage?.engine.dispose();
    if (this.searchStage === this.stage) this.searchStage = undefined;
    this.stage = undefined;
    this.pending = pending;
  }

  private closeSearchStage(): void {
    this.searchStage?.engine.dispose();
    this.searchStage = undefined;
  }

  private *finish(): Task<void> {
    const { context, runs } = this;
    this.pending = undefined;
    if (this.checkpoint) yield* this.checkpoint(true);
    if (this.plan.listsMinima) for (const run of runs) confirmMinima(context, run);
    // Compiled code wrote to copies of the objective's scratch data, so the real data is filled now.
    if (context.compilation.current?.outer?.hasScratch) {
      const { evaluator, best } = this.leadingRun();
      if (best) evaluator.assess(best.genes);
    }
    this.isDone = true;
    context.clock.dispose();
    this.onEnd?.();
  }

  /** Attaches the result so far to the error that ends the run. */
  private fail(thrown: unknown): unknown {
    const error = isOutOfMemory(thrown)
      ? new SwarmoptError(
          'limit-exceeded',
          "This process can't get the memory for the run. Try half the population, runs or dimensions.",
          { cause: thrown },
        )
      : thrown;
    try {
      if (error instanceof SwarmoptError && this.runs.some((run) => run.evaluations > 0 || run.best))
        error.best = this.progress();
    } catch {
      // The objective may be what failed, so even looking at the best point can throw again.
    }
    this.dispose();
    return error;
  }
}
