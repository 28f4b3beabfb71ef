/** A run that the caller steps. */
import type { GpuView } from '../backends/backend.js';
import { Driver } from '../driver/driver.js';
import { membersOf } from '../driver/handover.js';
import type { Progress } from '../driver/result.js';
import { userTermsOf } from '../driver/sequential.js';
import type { Stage } from '../driver/stage.js';
import { SwarmoptError } from '../errors.js';
import { orInfinity, wholeNumber } from '../problem/checks.js';
import { inputDecoder } from '../problem/domain.js';
import { type Bounds, readOptions } from '../problem/options.js';
import { readProblem } from '../problem/problem.js';
import { perform, type Task } from '../task.js';
import type { Objective, Options, PointOf, Start } from './types.js';

export interface Optimizer<X = number[]> {
  /** Runs up to `iterations` more iterations, and gives the result so far. */
  step(iterations?: number): Promise<Progress<X>>;
  /** The current positions, flat and member by member, and their values as the back end computes them. */
  readPopulation(): Promise<{ positions: Float64Array; values: Float64Array }>;
  /** The method's inner state: a simplex, rectangles, velocities, a temperature… */
  inspect(): Promise<Record<string, unknown>>;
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
    Driver.create({ problem: readProblem(objective, checked, 1), options: checked, runs: 1 }),
  );
  await perform(driver.advance(0));

  let queue: Promise<unknown> = Promise.resolve();
  let waiting = 0;
  let isDisposed = false;

  /** Calls take turns, so that one need not be awaited before the next is made. */
  function inTurn<T>(work: (current: Stage) => Task<T>): Promise<T> {
    waiting++;
    const turn = queue
      .then(() => {
        if (isDisposed || !driver.current)
          throw new SwarmoptError('disposed', 'This optimizer has been disposed, or has failed.');
        return perform(work(driver.current));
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
    readPopulation: () => inTurn((current) => readPopulation(driver, current)),
    inspect: () => inTurn((current) => inspect(driver, current)),
    get done() {
      return driver.isDone;
    },
    get gpu() {
      return isDisposed ? undefined : driver.current?.engine.gpu;
    },
    dispose() {
      isDisposed = true;
      if (waiting === 0) driver.dispose();
      else driver.job.clock.abort();
    },
  };
}

/** A method with no population shows its best point. */
function* readPopulation(
  { job }: Driver,
  current: Stage,
): Task<{ positions: Float64Array; values: Float64Array }> {
  const state = yield* current.engine.readState(0);
  const { leader } = current.searches[0];
  const members = state
    ? membersOf(current, state)
    : { positions: leader.genes, values: Float64Array.of(leader.value) };
  const positions = new Float64Array(members.positions.length);
  const inputsOf = inputDecoder(job.problem);
  for (let offset = 0; offset < positions.length; offset += leader.genes.length) {
    positions.set(inputsOf(members.positions, offset), offset);
  }
  return { positions, values: members.values.slice() };
}

function* inspect(
  { job }: Driver,
  { engine, plan, reports, searches, setup }: Stage,
): Task<Record<string, unknown>> {
  const { method } = plan.choice;
  if (method.family === 'sequential')
    return { method: method.name, ...reports[0].state?.(userTermsOf(job.problem)) };
  const state = (yield* engine.readState(0))!;
  const copies = Object.fromEntries(Object.entries(state).map(([name, array]) => [name, array.slice()]));
  const [{ start, iteration }] = searches;
  return {
    method: method.name,
    ...copies,
    ...method.describe?.({ ...setup!, ...start }, state, iteration - 1),
  };
}
