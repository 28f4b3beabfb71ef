/** The end of a stage: the user's own functions have the last word on what it found, and the plan is told. */
import type { Stop } from '../../backends/search.js';
import { SwarmoptError } from '../../errors.js';
import type { PopulationState } from '../../methods/method.js';
import { beats } from '../../problem/score.js';
import type { Task } from '../../task.js';
import { quote } from '../../wording.js';
import type { EvaluatedPoint } from '../evaluate/evaluator.js';
import { userTermsOf } from '../place/sequential.js';
import { membersOf, type Stage, type StageContext } from '../place/stage.js';
import type { Outcome, Plan } from '../plan/plan.js';
import type { ActiveStage } from './active-stage.js';
import { addMinimum } from './minima.js';
import type { Run } from './run.js';

/** Reading a population back from a GPU is worth it for a few runs, not for thousands. */
const MOST_RUNS_READ = 16;
/** How many members are evaluated again when the leader turns out to be infeasible. */
const RUNNERS_UP = 64;

export function* endStage(context: StageContext, stage: ActiveStage, plan: Plan): Task<void> {
  const { choice, placement, searches, entries } = stage;
  const { method } = choice;
  // All that can fail on a lost device comes before any run is changed.
  const findings: Finding[] = [];
  for (let i = 0; i < entries.length; i++) findings.push(yield* confirm(context, stage, i));

  entries.forEach(({ owner: run, request }, i) => {
    const { outcome, state } = findings[i];
    const report = request.isUsersMethod ? stage.reports?.[i] : undefined;
    for (const warning of report?.warnings ?? []) run.warn(warning);
    if (report?.details) run.state.details = { ...report.details(userTermsOf(context.problem)) };
    if (outcome.stop !== 'aborted' && !context.problem.penalty) {
      const found =
        state &&
        method.family === 'population' &&
        method.minima?.({ ...stage.setup!, ...searches[i].start }, state);
      for (const minimum of found || (request.endsAtMinimum ? [{ ...outcome, hits: 1 }] : []))
        addMinimum(run.state.minima, minimum, context.problem.space, outcome.fall);
    }
    run.endSearch({ method: method.name, backend: placement.backend, stop: outcome.stop });
    // An aborted stage is still to be done, should the run be resumed.
    if (outcome.stop !== 'aborted') run.state.plan = plan.after(run.state.plan, run, outcome, request);
  });
  stage.hasEnded = true;
}

export function hasReachedTarget({ problem, options }: StageContext, { best }: Run): boolean {
  return (
    options.target !== undefined &&
    best?.reportedViolation === 0 &&
    best.value <= problem.sign * options.target
  );
}

interface Finding {
  outcome: Outcome;
  /** The population, where it had to be read. */
  state: PopulationState | undefined;
}

function* confirm(context: StageContext, stage: ActiveStage, index: number): Task<Finding> {
  const { owner: run, request } = stage.entries[index];
  const { leader, start, evaluations, stop: ownStop } = stage.searches[index];
  let isFalselyFeasible = false;
  if (stage.placement.precision) {
    // A kernel may have seen x0 rounded to f32.
    if (!run.best && start.starts.length > 0) run.evaluator.offer(start.starts[0]);
    const exact = evaluations > 0 ? run.evaluator.offer(leader.genes) : undefined;
    if (exact) compareLeader(context, stage, index, exact);
    isFalselyFeasible = exact !== undefined && leader.violation === 0 && exact.violation > 0;
  }
  const { method } = stage.choice;
  const wantsState = request.keep || isFalselyFeasible || (method.family === 'population' && method.minima);
  const isWorthReading = !stage.placement.isGpu || stage.searches.length <= MOST_RUNS_READ;
  const state = wantsState && isWorthReading ? yield* stage.engine.readState(index) : undefined;
  if (state && isFalselyFeasible)
    for (const genes of bestMembers(stage, state, RUNNERS_UP)) run.evaluator.offer(genes);

  // A target that was met only by rounding, or under a penalty, is as far as this search can go.
  const stop: Stop = hasReachedTarget(context, run)
    ? 'target'
    : ownStop === 'target'
      ? 'converged'
      : ownStop!;
  const { genes, value, violation } = leader;
  const elite = state && request.keep ? bestMembers(stage, state, request.keep) : [];
  const fall = run.state.firstValue - value;
  return { outcome: { genes, value, violation, stop, fall, evaluations, elite, isFalselyFeasible }, state };
}

/** Checks a back end's single-precision arithmetic at its best point, whose true score is `exact`. */
export function compareLeader(
  { problem, functions, compilation }: StageContext,
  { placement, searches, entries, setup }: ActiveStage,
  index: number,
  exact: EvaluatedPoint,
): void {
  // A penalty jumps at the boundary, where f32 and f64 may rightly differ.
  if (placement.precision !== 'single' || problem.penalty || compilation.hasChanged) return;
  const [{ leader }, { owner: run }] = [searches[index], entries[index]];
  const { leeway, imprecision } = compilation.current!.single;
  if (
    imprecision ||
    leader.value === exact.value ||
    Math.abs(leader.value - exact.value) < leeway(exact.value)
  )
    return;
  const figures = `${problem.sign * leader.value} at ${quote(functions.pointOf(leader.genes, 0))}, where the function gives ${exact.objective}`;
  if (problem.wgsl !== undefined && run.evaluations <= setup!.population)
    throw new SwarmoptError(
      'invalid-objective',
      `The wgsl and cpu objectives differ: the kernel gives ${figures}.`,
    );
  run.warn(
    `Single precision on ${placement.backend} gave ${figures}, so the search may have been misled. Try precision: 'double'.`,
  );
}

/** The genes of up to `count` members, best first, found in one pass. */
function bestMembers(stage: Stage, state: PopulationState, count: number): Float64Array[] {
  const { positions, values, violations } = membersOf(stage, state);
  const top: number[] = [];
  for (let member = 0; member < values.length; member++) {
    let place = top.length;
    while (
      place > 0 &&
      beats(values[member], violations[member], values[top[place - 1]], violations[top[place - 1]])
    )
      place--;
    if (place >= count || values[member] === Infinity) continue;
    top.splice(place, 0, member);
    top.length = Math.min(top.length, count);
  }
  const dimensions = positions.length / values.length;
  return top.map((member) => positions.slice(member * dimensions, (member + 1) * dimensions));
}
