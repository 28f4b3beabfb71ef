/** What all the stages of one call share. */
import { SwarmoptError } from '../errors.js';
import type { Journal } from '../platform.js';
import type { CompiledProblem } from './compiled.js';
import type { GateContext } from './gate.js';
import type { PlanContext } from './plan.js';

export interface Job extends GateContext, PlanContext {
  journal: Journal | undefined;
  /** Compiles at the first call. */
  compile(): Promise<CompiledProblem>;
  /** Warns in every run's result. */
  warn(warning: string): void;
}

/** Whether an error says only that a quicker way is closed, so that a slower one may be taken. */
export function isRefusal(error: unknown): error is SwarmoptError {
  return (
    error instanceof SwarmoptError &&
    ['not-compilable', 'syntax', 'unsupported', 'limit-exceeded', 'backend-unavailable'].includes(error.code)
  );
}
