/**
 * Runs a method whose kernel only draws and scores members: its model learns here between iterations. Once
 * f32 can take no run further, those that are unfinished go on in f64.
 */
import type { Engine, PopulationStage } from '../backends/backend.js';
import type { Search } from '../backends/search.js';
import { cpuEngine, populationWalk, type Walk } from '../backends/cpu/engine.js';
import type { PopulationState } from '../methods/method.js';
import type { Task } from '../task.js';
import type { Job } from './job.js';

export function steered(job: Job, stage: PopulationStage, device: Engine): Engine {
  const { method, setup, rules, searches } = stage;
  const sampler = device.sampler!;
  const models = searches.map(({ start }) => method.hostUpdate!({ ...setup, ...start }));
  const [values, violations] = [new Float64Array(setup.population), new Float64Array(setup.population)];
  /** By search. */
  const walks = new Map<number, Walk>();
  let finishing: Engine | undefined;
  let hasFinishingBegun = false;

  function* iterate(): Task<void> {
    const moving = searches.flatMap((search, index) => (search.stop ? [] : [index]));
    for (const index of moving) sampler.send(index, models[index].table());
    yield* device.advance(1);
    for (const index of moving) {
      const search = searches[index];
      const round = search.roundAt(search.iteration - 1);
      sampler.readScores(index, values, violations);
      const motion = models[index].learn(round, values, violations);
      if (search.hasConverged(motion, round.iteration)) search.stop ??= 'converged';
    }
  }

  /** Lets a search go on if it stopped on f32's word, and has budget left. */
  function resume(search: Search, index: number): void {
    const hasBudget = search.allowance > 0 && search.iteration <= search.start.maxIterations;
    if (!hasBudget || (search.stop !== 'converged' && search.stop !== 'target')) return;
    const { gate } = job.runs[search.start.run];
    // A value that f32 rounded down would otherwise stay in the lead.
    const { value, violation } = gate.offer(search.leader.genes);
    Object.assign(search.leader, { value, violation });
    if (violation === 0 && value <= rules.target) return;
    search.stop = undefined;
    walks.set(index, populationWalk(stage, search, gate, models[index].finish()));
  }

  return {
    *advance(iterations) {
      hasFinishingBegun = finishing !== undefined;
      if (finishing) return yield* finishing.advance(iterations);
      yield* iterate();
      if (searches.every(({ stop }) => stop)) {
        searches.forEach(resume);
        finishing = cpuEngine([...walks.values()], () => job.clock.due);
      }
      return 1;
    },
    *readState(index): Task<PopulationState> {
      if (hasFinishingBegun && walks.has(index)) return walks.get(index)!.state!;
      const { positions, values: scores, violations: shortfalls } = (yield* device.readState(index))!;
      return { positions, values: scores, violations: shortfalls, ...models[index].state };
    },
    gpu: device.gpu,
    dispose: () => device.dispose(),
  };
}
