/** The end of a stage: f64 has the last word on what it found, and its best points pass on. */
import type { Search, Stop } from '../backends/search.js';
import { SwarmoptError } from '../errors.js';
import type { PopulationState } from '../methods/method.js';
import { beats } from '../problem/score.js';
import { type Task, wait } from '../task.js';
import { quote } from '../wording.js';
import type { Evaluated } from './gate.js';
import type { Job } from './job.js';
import type { Run } from './run.js';
import { userTermsOf } from './sequential.js';
import type { Stage } from './stage.js';

/** Reading a population back is worth it for a few runs, not for thousands. */
const MOST_RUNS_READ = 16;
/** How many members f64 looks at when it rejects the one that f32 chose. */
const RUNNERS_UP = 64;

export interface Members {
  positions: Float64Array;
  values: Float64Array;
  violations: Float64Array;
}

export function membersOf({ plan }: Stage, state: PopulationState): Members {
  const { method } = plan.choice;
  const [genes, values, violations] = (method.family === 'population' && method.members) || [
    'positions',
    'values',
    'violations',
  ];
  return { positions: state[genes], values: state[values], violations: state[violations] };
}

export function* handOver(job: Job, stage: Stage): Task<void> {
  const { plan, searches, reports, backend } = stage;
  const target = job.problem.sign * (job.options.target ?? NaN);
  for (const [i, run] of plan.runs.entries()) {
    if (backend !== 'cpu') yield* confirm(job, stage, i);
    run.elite = plan.keep ? yield* bestMembers(stage, i, plan.keep) : [];
    const report = plan.role === 'search' && !plan.quiet ? reports[i] : undefined;
    for (const warning of report?.warnings ?? []) run.warnings.add(warning);
    if (report?.details) run.details = { ...report.details(userTermsOf(job.problem)) };

    const { best } = run.gate;
    let stop: Stop = searches[i].stop!;
    if (best?.shortfall === 0 && best.value <= target) stop = 'target';
    // It met the target in f32 alone, or under a penalty: as far as this stage can go.
    else if (stop === 'target') stop = 'converged';
    if (plan.role === 'search' || stop === 'target' || stop === 'aborted') run.stop = stop;
    run.endLeg({ method: plan.choice.method.name, backend, stop });
  }
}

function* confirm(job: Job, stage: Stage, index: number): Task<void> {
  const [run, search] = [stage.plan.runs[index], stage.searches[index]];
  // The device saw x0 rounded to f32.
  if (!run.gate.best && search.start.starts.length > 0) run.gate.offer(search.start.starts[0]);
  if (search.iteration === 0) return;
  const exact = run.gate.offer(search.leader.genes);
  yield* compareLeader(job, stage, run, search, exact);
  if (search.leader.violation > 0 || exact.violation === 0) return;
  for (const genes of yield* bestMembers(stage, index, RUNNERS_UP)) run.gate.offer(genes);
  run.misjudged = { ...exact, genes: search.leader.genes.slice() };
}

/** Checks the back end's own arithmetic at its best point. */
export function* compareLeader(
  job: Job,
  stage: Stage,
  run: Run,
  { leader }: Search,
  exact: Evaluated,
): Task<void> {
  const { leeway, imprecision } = yield* wait(job.compile());
  const { problem, functions } = job;
  const agrees = leader.value === exact.value || Math.abs(leader.value - exact.value) < leeway(exact.value);
  // A penalty jumps at the boundary, where f32 and f64 may rightly differ.
  if (agrees || imprecision || problem.penalty) return;
  const figures = `${problem.sign * leader.value} at ${quote(functions.pointOf(leader.genes, 0))}, where the function gives ${exact.objective}`;
  if (problem.wgsl !== undefined && run.evaluations <= stage.setup!.population) {
    throw new SwarmoptError(
      'invalid-objective',
      `The wgsl and cpu objectives differ: the kernel gives ${figures}.`,
    );
  }
  run.warnings.add(
    `Single precision on ${stage.backend} gave ${figures}, so the search may have been misled. Try backend: 'cpu'.`,
  );
}

/** The genes of up to `count` members, best first, found in one pass. */
function* bestMembers(stage: Stage, index: number, count: number): Task<Float64Array[]> {
  const state = stage.searches.length <= MOST_RUNS_READ ? yield* stage.engine.readState(index) : undefined;
  if (!state) return [];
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
