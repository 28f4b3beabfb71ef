/** Puts a run's state into the result that its caller gets. */
import type { Point } from '../../problem/domain.js';
import type { Problem } from '../../problem/problem.js';
import { centreOf } from '../../problem/space.js';
import type { EvaluationContext } from '../evaluate/evaluator.js';
import type { Placement } from '../place/stage.js';
import type { HistoryEntry, Progress } from '../result.js';
import type { Run } from './run.js';

/** `method` and `placement` are the same for all the runs of a call. */
export function report(
  { problem, functions, clock }: EvaluationContext,
  run: Run,
  isOver: boolean,
  method: string,
  { backend, adapter }: Placement,
): Progress<Point> {
  const { state, iterations, evaluations } = run;
  const best = run.bestSoFar();
  const value = best?.objective ?? NaN;
  const violation = best?.reportedViolation ?? Infinity;
  const hasFailed = !(best && best.value < Infinity);
  const warnings = state.warnings.slice();
  if (isOver && hasFailed) warnings.push('No point that was tried gave a finite value.');
  else if (isOver && violation > 0)
    warnings.push(
      `The result is infeasible: it violates the constraints by ${violation.toPrecision(3)} in all.`,
    );
  const result: Progress<Point> = {
    x: functions.pointOf(best?.genes ?? problem.starts[0] ?? centreOf(problem.space), 0),
    value,
    feasible: violation === 0,
    violation,
    stop: !isOver ? null : hasFailed && run.stop !== 'aborted' ? 'failed' : run.stop!,
    iterations,
    evaluations,
    seconds: clock.seconds,
    method,
    backend,
    adapter,
    seed: state.seed,
    history: historyUpTo(problem, state.history.entries, {
      iteration: iterations,
      evaluations,
      value,
      violation,
    }),
    warnings,
    stages: state.stages.slice(),
  };
  if (state.details) result.details = state.details;
  if (state.minima.length === 0) return result;
  const minima = state.minima.map(({ genes, value: score, hits }) => ({
    x: functions.pointOf(genes, 0),
    value: problem.sign * score,
    hits,
  }));
  return { ...result, details: { ...state.details, minima } };
}

/** A compiled value can seem better than the true best by rounding; the history never claims so. */
function historyUpTo(
  { sign, penalty }: Problem,
  entries: readonly HistoryEntry[],
  now: HistoryEntry,
): HistoryEntry[] {
  const history: HistoryEntry[] = [];
  for (const entry of entries) {
    if (entry.evaluations >= now.evaluations) break;
    const isTooGood =
      !penalty && entry.violation === 0 && now.violation === 0 && sign * entry.value < sign * now.value;
    history.push(isTooGood ? { ...entry, value: now.value } : entry);
  }
  history.push(now);
  return history;
}
