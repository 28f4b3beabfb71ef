/** Turns an attempt into the request for a stage. */
import { mixedInteger } from '../../../methods/auto/mixed-integer.js';
import { separable } from '../../../methods/auto/separable.js';
import { loadMethod } from '../../../methods/load.js';
import type { Method, SequentialMethod } from '../../../methods/method.js';
import { randomPoint } from '../../../methods/population/start.js';
import { EVERYONE, stageKey, subkey } from '../../../random.js';
import type { Task } from '../../../task.js';
import { choiceOf } from '../choice.js';
import type { Choice, PlanContext, RunSummary, StageRequest } from '../plan.js';
import type { Attempt } from './strategies.js';

export class Requests {
  /** Runs that make the same attempt must get the very same choice, to share a stage. */
  private readonly choices = new Map<string, Choice>();

  constructor(
    private readonly context: PlanContext,
    private readonly deadline: number,
  ) {}

  /** `local` names the method for the reals of a mixed problem. `takesStart` offers `x0`, if there is one. */
  *of(
    attempt: Attempt,
    run: RunSummary,
    local: string,
    takesStart: boolean,
    evaluations: number,
  ): Task<StageRequest> {
    const key = JSON.stringify(attempt.method);
    const { name, ...settings } = attempt.method;
    if (!this.choices.has(key)) this.choices.set(key, choiceOf(yield* methodNamed(name, local), settings));
    const { maxIterations } = this.context.options;
    return {
      choice: this.choices.get(key)!,
      role: 'search',
      isUsersMethod: false,
      starts: this.startsOf(attempt, run, takesStart),
      maxIterations:
        maxIterations === undefined
          ? attempt.maxIterations
          : Math.min(maxIterations - run.iterations, attempt.maxIterations ?? Infinity),
      maxEvaluations: Math.min(attempt.maxEvaluations ?? Infinity, evaluations),
      deadline: this.deadline,
    };
  }

  private startsOf({ start }: Attempt, run: RunSummary, takesStart: boolean): readonly Float64Array[] {
    const { starts, space } = this.context.problem;
    if (start === 'best' && run.best) return [run.best.genes.slice()];
    if (takesStart && starts.length > 0) return starts;
    const key = subkey(stageKey(run.seed, run.stagesEnded), EVERYONE);
    return start === 'random' ? [randomPoint(space, key, new Float64Array(space.dimensions))] : [];
  }
}

function* methodNamed(name: string, local: string): Task<Method> {
  if (name === separable.name) return separable;
  if (name === 'mixed-integer') return mixedInteger((yield* loadMethod(local)) as SequentialMethod);
  return (yield* loadMethod(name))!;
}
