/**
 * Runs a method that has a host update. Where its kernel only draws and scores members, the distribution is
 * updated here, between iterations. Once f32 can take no search further, those that are unfinished go on in
 * f64 on the CPU.
 */
import type { Engine, PopulationStage, Sampler, SearchState } from '../../backends/backend.js';
import { cpuEngine, type CpuSearch } from '../../backends/cpu/engine.js';
import { copyState, populationSearch } from '../../backends/cpu/population.js';
import type { Search } from '../../backends/search.js';
import type { PopulationState } from '../../methods/method.js';
import type { Task } from '../../task.js';
import type { PlacedEngine } from './placement.js';
import type { SearchRequest, StageContext } from './stage.js';

const EPSILON = { single: 2 ** -23, double: Number.EPSILON };

export function withHostUpdate(
  { clock, isSavable }: StageContext,
  { method, setup, rules, searches, states }: PopulationStage,
  requests: readonly SearchRequest[],
  { engine: device, placement }: PlacedEngine,
): Engine {
  const { sampler } = device;
  const updates = searches.map(({ start }) =>
    method.hostUpdate!({ ...setup, ...start }, EPSILON[placement.precision!]),
  );
  const values = new Float64Array(sampler ? setup.population : 0);
  const violations = values.slice();
  /** The searches that have moved to the CPU, by index. */
  const moved = new Map<number, CpuSearch>();
  let cpu: Engine | undefined;
  let hasCpuBegun = false;
  /** Set if the device's last iterations came back during a read, and `advance` has yet to tell of them. */
  let hasUntold = false;
  const isOver = (): boolean => searches.every(({ stop }) => stop);

  function* iterate(kernel: Sampler): Task<number> {
    const moving = searches.flatMap((search, index) => (search.stop ? [] : [index]));
    for (const index of moving) kernel.send(index, updates[index].table());
    yield* device.advance(1);
    for (const index of moving) {
      const search = searches[index];
      const round = search.roundAt(search.iteration - 1);
      kernel.readScores(index, values, violations);
      const motion = updates[index].learn(round, values, violations);
      if (search.hasConverged(motion, round.iteration)) search.stop ??= 'converged';
    }
    return 1;
  }

  /** Whether a search stopped on f32's word, and has budget left. */
  function mayGoOn({ allowance, iteration, start, stop }: Search): boolean {
    return allowance > 0 && iteration <= start.maxIterations && (stop === 'converged' || stop === 'target');
  }

  function* leaveSingle(): Task<void> {
    if (placement.precision !== 'single') return;
    const unfinished = [...searches.keys()].filter(
      (index) => mayGoOn(searches[index]) && !meetsTarget(index),
    );
    if (!sampler)
      for (const index of unfinished) copyState((yield* device.readState(index))!, updates[index].state);
    for (const index of unfinished) searches[index].stop = undefined;
    moveToCpu(false);
  }

  /** Scores a search's leader afresh, in f64. */
  function meetsTarget(index: number): boolean {
    const { leader } = searches[index];
    // A value that f32 rounded down would otherwise stay in the lead.
    const { value, violation } = requests[index].evaluator.offer(leader.genes);
    Object.assign(leader, { value, violation });
    return violation === 0 && value <= rules.target;
  }

  function moveToCpu(isResumed: boolean): void {
    searches.forEach((search, index) => {
      const { evaluator, resumed } = requests[index];
      const options = { resumed: isResumed ? resumed : undefined, keepsCopy: isSavable };
      if (!search.stop)
        moved.set(index, populationSearch(updates[index].finish(), search, evaluator, options));
    });
    cpu = cpuEngine([...moved.values()], clock);
  }

  states?.forEach((state, index) => copyState(state, updates[index].state));
  if (states?.some((state) => state.isOnCpu)) moveToCpu(true);

  return {
    *advance(iterations) {
      const untold = hasUntold ? yield* device.advance(iterations) : 0;
      hasUntold = false;
      if (untold > 0) return untold;
      hasCpuBegun = cpu !== undefined;
      if (cpu) return yield* cpu.advance(iterations);
      const made = yield* sampler ? iterate(sampler) : device.advance(iterations);
      if (isOver()) yield* leaveSingle();
      return made;
    },
    *readState(index): Task<PopulationState> {
      if (hasCpuBegun && moved.has(index)) return moved.get(index)!.state!;
      const wasOver = isOver();
      const state = (yield* device.readState(index))!;
      // A read first catches up with the submissions in flight, in which the searches may have stopped.
      if (!wasOver && isOver()) {
        hasUntold = true;
        yield* leaveSingle();
      }
      if (!sampler) return state;
      return {
        positions: state.positions,
        values: state.values,
        violations: state.violations,
        ...updates[index].state,
      };
    },
    stateToResume(index): SearchState | undefined {
      const one = moved.get(index);
      if (!one) return undefined;
      const state = one.stateToResume!() ?? { progress: one.search.progress(), population: one.state! };
      return { ...state, population: { ...state.population!, isOnCpu: Float64Array.of(1) } };
    },
    gpu: device.gpu,
    dispose: () => device.dispose(),
  };
}
