/** Makes a call ready to run: checks what is left to check, plans it, and takes up a saved state. */
import { allowedBackends } from '../../backends/index.js';
import { Clock } from '../../clock.js';
import { prepareFunctions } from '../../problem/functions.js';
import { type CheckedOptions, drawSeed } from '../../problem/options.js';
import type { Problem } from '../../problem/problem.js';
import { type Task, wait } from '../../task.js';
import { Compilation } from '../evaluate/compilation.js';
import { type BatchObjective, Evaluator } from '../evaluate/evaluator.js';
import type { OpenJournal } from '../evaluate/journal.js';
import { checkPrecision } from '../place/placement.js';
import { ON_CPU, type StageContext } from '../place/stage.js';
import { gatherFacts } from '../place/facts.js';
import { readPlan } from '../plan/read-plan.js';
import { Driver } from './driver.js';
import type { FrontKeeper } from './front-keeper.js';
import { Run } from './run.js';

export interface Call {
  problem: Problem;
  options: CheckedOptions;
  runCount: number;
  /** Whether the caller can ask for its state. */
  isStepped?: boolean;
  batchObjective?: BatchObjective;
  front?: FrontKeeper;
}

/** No search is made until the driver is told to advance. */
export function* startDriver({
  problem,
  options,
  runCount,
  isStepped = false,
  batchObjective,
  front,
}: Call): Task<Driver> {
  const backends = allowedBackends(options.backend);
  if (!backends.named && !backends.isAny) checkPrecision(ON_CPU.backend, ['double'], options.precision);
  const clock = new Clock(options.signal, !batchObjective);
  const runs: Run[] = [];
  const earlyWarnings: string[] = [];
  const functions = yield* front?.prepareFunctions() ?? prepareFunctions(problem);
  const concurrency = options.concurrency ?? 1;
  const evaluation = { problem, functions, clock, concurrency, batchObjective };
  const context: StageContext = {
    problem,
    functions,
    clock,
    concurrency,
    batchObjective,
    options,
    backends,
    compilation: new Compilation(evaluation, runCount, !batchObjective && options.journal === undefined),
    reliesOnCompiledCode: false,
    lostDevices: 0,
    isStepped,
    isSavable: isStepped || options.checkpoint !== undefined,
    warn: (warning) =>
      runs.length > 0 ? runs.forEach((run) => run.warn(warning)) : earlyWarnings.push(warning),
  };
  let journal: OpenJournal | undefined;
  try {
    const planning = { problem, options, backends, runCount, clock };
    const plan = front?.planOf(planning) ?? (yield* readPlan(planning, () => gatherFacts(context)));
    const saving =
      (options.resume ?? options.checkpoint) === undefined ? undefined : yield* wait(import('./saving.js'));
    const saved = saving && (yield* saving.readSavedRun(context, runCount));
    let seed = saved?.runs[0].state.seed ?? options.seed ?? drawSeed();
    if (options.journal !== undefined) {
      const { openJournal } = yield* wait(import('../evaluate/journal.js'));
      journal = openJournal(options.journal, problem, functions, seed, plan.edition ?? 1);
      context.functions = journal.functions;
      if (!saved) seed = options.seed ?? journal.seed;
    }
    if (front) yield* front.begin(context, seed, saved?.front);
    for (let index = 0; index < runCount; index++)
      runs.push(new Run(context, index, seed + index, plan.plan.initial, runCount, front));
    const driver = new Driver(context, plan, runs, journal?.close, front);
    if (saved) yield* saving.restore(driver, saved);
    else if (journal) inherit(context, runs, journal);
    for (const warning of earlyWarnings.concat(plan.warnings)) context.warn(warning);
    if (options.checkpoint !== undefined) yield* saving!.keepCheckpoint(driver, options.checkpoint, !saved);
    return driver;
  } catch (error) {
    clock.dispose();
    journal?.close();
    throw error;
  }
}

/** Takes a journal's evaluations as a first stage, which the runs have paid for. */
function inherit(context: StageContext, runs: readonly Run[], { inherited }: OpenJournal): void {
  for (const { run: index, genes, value } of inherited) {
    const run = runs[index];
    if (!run) continue;
    new Evaluator(context, index, run.judge, { ...context.functions, objective: () => value }).offer(genes);
    // Counting each as a stage gives the searches new random keys whenever the journal has grown.
    run.state.stagesEnded = ++run.state.evaluations;
  }
  for (const { state, best } of runs) {
    const { evaluations } = state;
    if (best)
      state.stages.push({
        method: 'journal',
        backend: ON_CPU.backend,
        polish: false,
        stop: 'converged',
        iterations: 0,
        evaluations,
        value: best.objective,
      });
  }
}
