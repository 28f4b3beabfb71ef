/** A run that the caller steps. */
import type { GpuView } from '../backends/backend.js';
import { userTermsOf } from '../driver/place/sequential.js';
import { membersOf } from '../driver/place/stage.js';
import type { Driver } from '../driver/run/driver.js';
import type { Progress } from '../driver/result.js';
import { startDriver } from '../driver/run/start.js';
import { SwarmoptError } from '../errors.js';
import { orInfinity, wholeNumber } from '../problem/checks.js';
import { inputDecoder } from '../problem/domain.js';
import { type Bounds, readOptions } from '../problem/options.js';
import { readProblem } from '../problem/problem.js';
import { perform, type Task, wait } from '../task.js';
import type { Objective, Options, PointOf, Start } from './types.js';

export interface Optimizer<X = number[]> {
  /** Runs up to `iterations` more iterations, and gives the result so far. */
  step(iterations?: number): Promise<Progress<X>>;
  /** The current positions, flat and member by member, and their values as the back end computes them. */
  readPopulation(): Promise<{ positions: Float64Array; values: Float64Array }>;
  /** The method's inner state: a simplex, rectangles, velocities, a temperature… */
  inspect(): Promise<Record<string, unknown>>;
  /** The run's state, for the `resume` option. */
  save(): Promise<Uint8Array>;
  readonly done: boolean;
  /** On `webgpu`, the population's buffer. In a chain each stage has its own. */
  readonly gpu: GpuView | undefined;
  dispose(): void;
}

/** Resolves once the start has been evaluated. */
export async function createOptimizer<
  const B extends Bounds | undefined = undefined,
  S extends Start = undefined,
  Data = undefined,
>(
  objective: Objective<NoInfer<PointOf<B, S>>, NoInfer<Data>>,
  options: Options<B, S, Data>,
): Promise<Optimizer<PointOf<B, S>>> {
  const checked = readOptions(options);
  const driver = await perform(
    startDriver({
      problem: readProblem(objective, checked, 1),
      options: checked,
      runCount: 1,
      isStepped: true,
    }),
  );
  await perform(driver.advance(0));

  let queue: Promise<unknown> = Promise.resolve();
  let waiting = 0;
  let isDisposed = false;

  /** Calls take turns, so that one need not be awaited before the next is made. */
  function inTurn<T>(work: () => Task<T>): Promise<T> {
    waiting++;
    const turn = queue
      .then(() => {
        if (isDisposed || driver.isDisposed)
          throw new SwarmoptError('disposed', 'This optimizer has been disposed, or has failed.');
        return perform(work());
      })
      .finally(() => --waiting === 0 && isDisposed && driver.dispose());
    queue = turn.catch(() => {});
    return turn;
  }

  return {
    step: (iterations = 1) =>
      inTurn(function* () {
        yield* driver.advance(orInfinity(wholeNumber(0))(iterations, 'The number of iterations'));
        return driver.progress() as Progress<PointOf<B, S>>;
      }),
    readPopulation: () => inTurn(() => readPopulation(driver)),
    inspect: () => inTurn(() => inspect(driver)),
    save: () =>
      inTurn(function* () {
        return yield* (yield* wait(import('../driver/run/saving.js'))).save(driver);
      }),
    get done() {
      return driver.isDone;
    },
    get gpu() {
      return isDisposed ? undefined : driver.searchStage?.engine.gpu;
    },
    dispose() {
      isDisposed = true;
      if (waiting === 0) driver.dispose();
      else driver.context.clock.abort();
    },
  };
}

/** A method with no population shows its best point. */
function* readPopulation({
  context,
  searchStage: stage,
  runs,
}: Driver): Task<{ positions: Float64Array; values: Float64Array }> {
  const state = stage && (yield* stage.engine.readState(0));
  const leader = stage?.searches[0].leader ?? runs[0].best!;
  const members = state
    ? membersOf(stage, state)
    : { positions: leader.genes, values: Float64Array.of(leader.value) };
  const positions = new Float64Array(members.positions.length);
  const inputsOf = inputDecoder(context.problem);
  for (let offset = 0; offset < positions.length; offset += leader.genes.length) {
    positions.set(inputsOf(members.positions, offset), offset);
  }
  return { positions, values: members.values.slice() };
}

function* inspect({ context, searchStage, plan }: Driver): Task<Record<string, unknown>> {
  // A run that was saved after its end has no stage when it is resumed.
  if (!searchStage) return { method: plan.name };
  const { engine, choice, reports, searches, setup } = searchStage;
  const { method } = choice;
  if (method.family === 'sequential')
    return { method: method.name, ...reports![0].state?.(userTermsOf(context.problem)) };
  const state = (yield* engine.readState(0))!;
  const [{ start, iteration }] = searches;
  return {
    method: method.name,
    ...Object.fromEntries(Object.entries(state).map(([name, array]) => [name, array.slice()])),
    ...method.describe?.({ ...setup!, ...start }, state, iteration - 1),
  };
}
