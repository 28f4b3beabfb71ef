/**
 * The stopping rules that are not a search's own (for those see backends/search.ts): the ones that follow the
 * clock, and why a run as a whole stops.
 */
import type { Stop } from '../../backends/search.js';
import type { Task } from '../../task.js';
import type { Stage, StageContext } from '../place/stage.js';
import type { Plan, StageRequest } from '../plan/plan.js';
import { hasReachedTarget } from './end-stage.js';
import type { Run } from './run.js';

/** Between stages: the run's next request, or its stop. Every run makes its start, so that it has a result. */
export function* nextOf(context: StageContext, plan: Plan, run: Run): Task<StageRequest | Stop> {
  const { clock, options } = context;
  const hasBegun = run.stagesEnded > 0;
  if (hasBegun && hasReachedTarget(context, run)) return 'target';
  if (hasBegun && clock.aborted) return 'aborted';
  const next = run.request ?? (yield* plan.next(run.state.plan, run));
  const isLate = hasBegun && options.maxSeconds !== undefined && clock.seconds >= options.maxSeconds;
  return isLate && typeof next !== 'string' ? 'max-seconds' : next;
}

/** Within a stage: says when the clock or an abort ends all its searches. */
export class Interruptions {
  private stage: Stage | undefined;
  private lastGain = { scores: NaN, seconds: 0 };

  constructor(private readonly context: StageContext) {}

  of(stage: Stage): Stop | undefined {
    return this.context.clock.interruption ?? (this.hasStalled(stage) ? 'stalled' : undefined);
  }

  private hasStalled(stage: Stage): boolean {
    const { clock, options } = this.context;
    if (options.stallSeconds === undefined) return false;
    const scores = stage.searches.reduce(
      (sum, { leader }) => sum + (leader.value < Infinity ? leader.value + leader.violation : 0),
      0,
    );
    if (stage !== this.stage || scores !== this.lastGain.scores)
      this.lastGain = { scores, seconds: clock.seconds };
    this.stage = stage;
    return clock.seconds - this.lastGain.seconds >= options.stallSeconds;
  }
}
