/** Carries a stage on after a lost device, a fault in compiled code, or a change in an outer value. */
import { Fault, type SearchState } from '../../backends/backend.js';
import { SwarmoptError } from '../../errors.js';
import { loopFault } from '../../problem/functions.js';
import type { Task } from '../../task.js';
import { Evaluator } from '../evaluate/evaluator.js';
import { MOST_NEW_DEVICES, warnOfCpu } from '../place/placement.js';
import type { StageContext } from '../place/stage.js';
import { type ActiveStage, type Entry, readingCost, statesOf } from './active-stage.js';
import { Pacer } from './pacer.js';

/** The least time between two copies of a GPU's population. */
const BACKUP_MS = 2000;
/** Outer values can change only while the user's code runs: in `onProgress`, or when the thread is handed back. */
const RECHECK_MS = 20;

export class Recovery {
  private backup: { stage: ActiveStage; pacer: Pacer; states?: SearchState[] } | undefined;
  private readonly recheck = new Pacer(RECHECK_MS);

  constructor(private readonly context: StageContext) {}

  /** Copies a GPU's population to the host now and then, but not for a caller who steps it, perhaps once a frame. */
  *backUp(stage: ActiveStage): Task<void> {
    if (!stage.placement.isGpu || this.context.isStepped) return;
    if (this.backup?.stage !== stage) this.backup = { stage, pacer: new Pacer(BACKUP_MS) };
    if (!this.backup.pacer.isDue(readingCost(stage))) return;
    const began = performance.now();
    this.backup.states = structuredClone(yield* statesOf(stage));
    this.backup.pacer.done(began);
  }

  /**
   * Whether compiled code that is in use was built from outer values that have changed. It is then dropped:
   * a named back end compiles again, and any other run goes on with the user's own function.
   */
  noticesChange(hasUserCodeRun: boolean): boolean {
    const { compilation, backends } = this.context;
    if (!compilation.current?.outer) return false;
    if (!hasUserCodeRun && !this.recheck.isDue(0)) return false;
    const began = performance.now();
    const hasChanged = compilation.dropIfOutdated();
    this.recheck.done(began);
    if (hasChanged && !backends.named)
      this.leaveCompiledCode(
        new SwarmoptError('not-compilable', 'A value that the objective reads changed during the run.'),
      );
    return hasChanged;
  }

  /** Makes ready to go on after `error`, and throws if the run can't. */
  recoverOrThrow(error: unknown): void {
    const { context } = this;
    const canFallBack = context.backends.isAny;
    if (error instanceof Fault) {
      // If the fault stands for a `throw`, this call makes it.
      if (canFallBack || context.compilation.current?.throwsAt(error.genes, error.run))
        new Evaluator(context, error.run, undefined).assess(error.genes);
      if (!canFallBack) throw loopFault();
      return this.leaveCompiledCode(loopFault());
    }
    if (!(error instanceof SwarmoptError) || error.code !== 'device-lost') throw error;
    if (++context.lostDevices > MOST_NEW_DEVICES && !canFallBack) throw error;
    context.options = { ...context.options, device: undefined };
    context.warn(`${error.message} The run went on from its last saved state.`);
  }

  /** The requests that take a broken stage on from its backup, or else from its start. */
  entriesAfterLoss(stage: ActiveStage): Entry[] {
    const states = this.backup?.stage === stage ? this.backup.states : undefined;
    return stage.entries.map((entry, i) => {
      const { owner: run, request } = entry;
      const now = stage.searches[i].progress();
      if (!stage.setup)
        return { ...entry, resumed: { progress: now, population: undefined, hasCompiledScores: true } };
      const fresh = { ...now, iteration: 0, evaluations: 0, stalled: 0, stop: undefined };
      const resumed = states?.[i] ?? entry.resumed ?? { progress: fresh, population: undefined };
      // What was found and spent since that state stays found and spent.
      const lost = now.evaluations - resumed.progress.evaluations;
      if (now.evaluations > 0) run.evaluator.offer(now.leader.genes);
      run.state.evaluations += lost;
      run.part = undefined;
      return { ...entry, resumed, request: { ...request, maxEvaluations: request.maxEvaluations - lost } };
    });
  }

  private leaveCompiledCode(reason: SwarmoptError): void {
    const { context } = this;
    context.compilation.refuse(reason);
    if (context.reliesOnCompiledCode && context.backends.isAny) warnOfCpu(context, reason, true);
  }
}

export function withLeaderRescored({ evaluator }: Entry, state: SearchState): SearchState {
  if (state.progress.evaluations === 0) return state;
  const { genes, value, violation } = evaluator.offer(state.progress.leader.genes);
  return { ...state, progress: { ...state.progress, leader: { genes, value, violation } } };
}
