/**
 * Runs a method whose kernel only draws and scores members: its distribution is updated here, between
 * iterations. Once f32 can take no search further, those that are unfinished go on in f64 on the CPU.
 */
import type { Engine, PopulationStage, SearchState } from '../../backends/backend.js';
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
  const sampler = device.sampler!;
  const updates = searches.map(({ start }) =>
    method.hostUpdate!({ ...setup, ...start }, EPSILON[placement.precision!]),
  );
  const [values, violations] = [new Float64Array(setup.population), new Float64Array(setup.population)];
  /** The searches that have moved to the CPU, by index. */
  const moved = new Map<number, CpuSearch>();
  let cpu: Engine | undefined;
  let hasCpuBegun = false;

  function* iterate(): Task<void> {
    const moving = searches.flatMap((search, index) => (search.stop ? [] : [index]));
    for (const index of moving) sampler.send(index, updates[index].table());
    yield* device.advance(1);
    for (const index of moving) {
      const search = searches[index];
      const round = search.roundAt(search.iteration - 1);
      sampler.readScores(index, values, violations);
      const motion = updates[index].learn(round, values, violations);
      if (search.hasConverged(motion, round.iteration)) search.stop ??= 'converged';
    }
  }

  /** Lets a search go on if it stopped on f32's word, and has budget left. */
  function clearSingleStop(search: Search, index: number): void {
    const hasBudget = search.allowance > 0 && search.iteration <= search.start.maxIterations;
    if (!hasBudget || (search.stop !== 'converged' && search.stop !== 'target')) return;
    // A value that f32 rounded down would otherwise stay in the lead.
    const { value, violation } = requests[index].evaluator.offer(search.leader.genes);
    Object.assign(search.leader, { value, violation });
    if (violation > 0 || value > rules.target) search.stop = undefined;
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
      hasCpuBegun = cpu !== undefined;
      if (cpu) return yield* cpu.advance(iterations);
      yield* iterate();
      if (placement.precision === 'single' && searches.every(({ stop }) => stop)) {
        searches.forEach(clearSingleStop);
        moveToCpu(false);
      }
      return 1;
    },
    *readState(index): Task<PopulationState> {
      if (hasCpuBegun && moved.has(index)) return moved.get(index)!.state!;
      const { positions, values: scores, violations: shortfalls } = (yield* device.readState(index))!;
      return { positions, values: scores, violations: shortfalls, ...updates[index].state };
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
