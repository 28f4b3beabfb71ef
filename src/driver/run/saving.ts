/** Turns a driver into plain data and back: `optimizer.save()`, `resume` and `checkpoint`. */
import type { SearchState } from '../../backends/backend.js';
import type { Stop } from '../../backends/search.js';
import { SwarmoptError } from '../../errors.js';
import { platform } from '../../platform.js';
import type { Task } from '../../task.js';
import { quote } from '../../wording.js';
import type { EvaluatedPoint } from '../evaluate/evaluator.js';
import type { Placement, StageContext } from '../place/stage.js';
import { type Entry, entryOf, readingCost, statesOf } from './active-stage.js';
import type { Driver } from './driver.js';
import { differenceBetween, digestsOf, type Identity, samplesOf } from './identity.js';
import { Pacer } from './pacer.js';
import type { RunState } from './run.js';
import { decode, encode } from './saved-format.js';

interface SavedRun {
  identity: Identity;
  /** The stopping rules and the `backend` option, as text. */
  rules: string;
  backend: string;
  placement: Placement;
  seconds: number;
  /** What is kept of a front, for several objectives. */
  front?: unknown;
  runs: { state: RunState; best: EvaluatedPoint | undefined }[];
  /** The latest stage that is no polish. Once it has ended, the runs' states count its searches. */
  stage: { method: string; hasEnded: boolean; searches: SavedSearch[] } | undefined;
}

interface SavedSearch extends Pick<Entry, 'run' | 'key' | 'record' | 'planState'> {
  starts: readonly Float64Array[];
  population: number | undefined;
  state: SearchState;
}

/** The least time between two checkpoints. */
const CHECKPOINT_MS = 100;
/** A sequential search does not resume exactly. Unless it is the user's own first, it is saved midway only after this long. */
const SEQUENTIAL_SECONDS = 10;

const digests = new WeakMap<StageContext, Identity['parts']>();

/** Outer values may change between two saves, so only the digests are kept. */
function* identity(context: StageContext, runCount: number): Task<Identity> {
  if (!digests.has(context)) digests.set(context, digestsOf(context, runCount));
  return { parts: digests.get(context)!, samples: yield* samplesOf(context) };
}

// prettier-ignore
const STOPPING_RULES = [
  'maxIterations', 'maxEvaluations', 'maxSeconds', 'target', 'tolerance', 'stallIterations', 'stallSeconds', 'polish',
] as const;

function rulesOf({ options }: StageContext): string {
  return STOPPING_RULES.map((name) => options[name]).join();
}

export function* save({ context, runs, stage, searchStage, placement, front }: Driver): Task<Uint8Array> {
  const states = searchStage ? yield* statesOf(searchStage) : [];
  const searches = searchStage?.entries.map(({ run, key, record, planState, request }, i): SavedSearch => {
    const { starts, choice } = request;
    return { run, key, record, planState, starts, population: choice.population, state: states[i] };
  });
  // A polish begins again, so all that it leaves is its best point and what it has spent.
  const polishing = new Set(stage?.role === 'polish' ? stage.entries.map(({ owner }) => owner) : []);
  const saved: SavedRun = {
    identity: yield* identity(context, runs.length),
    rules: rulesOf(context),
    backend: context.options.backend,
    placement,
    seconds: context.clock.seconds,
    front: front?.save(),
    runs: runs.map((run) =>
      polishing.has(run)
        ? { state: { ...run.state, evaluations: run.evaluations }, best: run.bestSoFar() }
        : { state: run.state, best: run.best },
    ),
    stage: searchStage && {
      method: searchStage.choice.method.name,
      hasEnded: searchStage.hasEnded,
      searches: searches!,
    },
  };
  return encode(saved);
}

/** The state that the options name, if there is one. A checkpoint that exists is later than `resume`. */
export function* readSavedRun(context: StageContext, runCount: number): Task<SavedRun | undefined> {
  const { checkpoint, resume, seed } = context.options;
  const file = checkpoint === undefined ? undefined : platform.readCheckpoint(checkpoint);
  if (!file && !resume) return undefined;
  const subject = file ? `The checkpoint ${quote(checkpoint)}, which was left alone,` : 'The state to resume';
  const saved = decode(file ?? resume!, subject) as SavedRun;
  const isSameSeed = seed === undefined || seed === saved.runs[0].state.seed;
  const difference =
    differenceBetween(saved.identity, yield* identity(context, runCount)) ??
    (isSameSeed ? undefined : 'seed');
  if (!difference) return saved;
  throw new SwarmoptError(
    'saved-run',
    `${subject} belongs to another problem or run: it differs in its ${difference}.`,
  );
}

export function* restore(driver: Driver, saved: SavedRun): Task<void> {
  const { context, runs, plan } = driver;
  context.clock.setSeconds(saved.seconds);
  if (saved.backend === context.options.backend) driver.placement = saved.placement;
  if (driver.placement.precision) context.reliesOnCompiledCode = true;
  saved.runs.forEach(({ state, best }, i) => ([runs[i].state, runs[i].judge.point] = [state, best]));
  if (!saved.stage) return;

  const { method, hasEnded, searches } = saved.stage;
  const hasNewRules = saved.rules !== rulesOf(context);
  const isStillValid = (stop: Stop | undefined): boolean =>
    stop !== undefined && stop !== 'aborted' && !hasNewRules;
  if (hasEnded && searches.every(({ state }) => isStillValid(state.progress.stop))) return;
  const entries: Entry[] = [];
  for (const { run: index, key, record, planState, starts, population, state } of searches) {
    const run = runs[index];
    const ended = hasEnded ? run.state : withSearch(run.state, state, 1);
    if (hasEnded) run.state = { ...withoutReport(withSearch(run.state, state, -1)), plan: planState };
    const request = yield* plan.plan.next(run.state.plan, run);
    if (
      typeof request !== 'string' &&
      request.role === 'search' &&
      request.choice.method.name === method &&
      request.choice.population === population
    ) {
      const progress = {
        ...state.progress,
        stop: isStillValid(state.progress.stop) ? state.progress.stop : undefined,
      };
      entries.push({ ...entryOf(run, { ...request, starts }), key, record, resumed: { ...state, progress } });
    } else {
      // Under other rules the plan may want another search.
      run.state = ended;
      if (state.hasCompiledScores && state.progress.evaluations > 0)
        run.evaluator.offer(state.progress.leader.genes);
    }
  }
  if (entries.length > 0) driver.pending = entries;
}

/** Adds a search to what a run has spent, or with −1 takes it away. */
function withSearch(state: RunState, { progress, scored }: SearchState, sign: 1 | -1): RunState {
  return {
    ...state,
    iterations: state.iterations + sign * Math.max(progress.iteration - 1, 0),
    evaluations: state.evaluations + sign * (progress.evaluations + (scored?.values.length ?? 0)),
    stagesEnded: state.stagesEnded + sign,
  };
}

function withoutReport(state: RunState): RunState {
  const last = state.stages.findLastIndex(({ polish }) => !polish);
  return { ...state, stages: state.stages.filter((_, i) => i !== last) };
}

/** A new file is written at once, so that a path that can't be written is known before any work is done. */
export function* keepCheckpoint(driver: Driver, path: string, isNew: boolean): Task<void> {
  const { clock } = driver.context;
  const pacer = new Pacer(CHECKPOINT_MS);
  let lastWritten = clock.seconds;
  let isClosed = false;

  function* write(): Task<void> {
    const began = performance.now();
    platform.writeCheckpoint(path, yield* save(driver));
    pacer.done(began);
    lastWritten = clock.seconds;
  }

  driver.checkpoint = function* (isLast) {
    const { stage, searchStage, runs } = driver;
    const isInexact =
      stage && !stage.setup && (runs[0].stagesEnded > 0 || !stage.entries[0].request.isUsersMethod);
    const isDue =
      pacer.isDue(searchStage ? readingCost(searchStage) : 0) &&
      (!isInexact || clock.seconds - lastWritten > SEQUENTIAL_SECONDS);
    // After an abort the file keeps the state in mid-stage, from which a population resumes exactly.
    if (isClosed || !(isLast || isDue)) return;
    yield* write();
    isClosed = isLast;
  };
  if (isNew) yield* write();
}
