/** Compiles a run's problem once, when a stage first asks, and notices when the result can no longer be used. */
import { isRefusal, SwarmoptError } from '../../errors.js';
import { type Task, wait } from '../../task.js';
import type { CompiledProblem } from './compiled.js';
import type { EvaluationContext } from './evaluator.js';

export class Compilation {
  /** Whether an outer value has changed since the run began. */
  hasChanged = false;
  private result: CompiledProblem | SwarmoptError | undefined;

  /** Evaluations that the caller makes or a journal records can't be left to compiled code. */
  constructor(
    private readonly context: EvaluationContext,
    private readonly runCount: number,
    private readonly isAllowed: boolean,
  ) {}

  /** What has been compiled so far, if anything. */
  get current(): CompiledProblem | undefined {
    return this.result instanceof SwarmoptError ? undefined : this.result;
  }

  /** The compiled problem, good for its cost and structure alone; or why there is none. */
  *unchecked(): Task<CompiledProblem | SwarmoptError> {
    // Code that is in use is watched by the driver; any other is simply made again.
    if (this.current && !this.current.isChecked && this.current.outer?.hasChanged()) this.result = undefined;
    if (!this.isAllowed)
      this.result ??= new SwarmoptError('unsupported', 'Its evaluations are not made by the run itself.');
    try {
      if (!this.result) {
        const { compileWhole } = yield* wait(import('./compiled.js'));
        this.result = yield* wait(compileWhole(this.context, this.runCount));
      }
    } catch (error) {
      this.result = refusalFrom(error);
    }
    return this.result;
  }

  /** The same, once it has agreed with the user's own functions at some points. */
  *checked(): Task<CompiledProblem | SwarmoptError> {
    yield* this.unchecked();
    try {
      this.current?.check();
    } catch (error) {
      this.result = refusalFrom(error);
    }
    return this.result!;
  }

  /** Whether code that is in use was built from outer values that have changed since. If so, it is dropped. */
  dropIfOutdated(): boolean {
    if (!this.current?.isChecked || !this.current.outer?.hasChanged()) return false;
    this.result = undefined;
    return (this.hasChanged = true);
  }

  /** Keeps the rest of the run from compiling. */
  refuse(reason: SwarmoptError): void {
    this.result = reason;
  }
}

function refusalFrom(error: unknown): SwarmoptError {
  if (isRefusal(error)) return error;
  throw error;
}
