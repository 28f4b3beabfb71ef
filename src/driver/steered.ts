/**
 * Runs a method whose kernel only draws and scores members: its model learns here between iterations. Once
 * f32 can take no run further, those that are unfinished go on in f64.
 */
import type { Engine, PopulationStage } from '../backends/backend.js';
import type { Course } from '../backends/course.js';
import { cpuEngine, populationWalk, type Walk } from '../backends/cpu/engine.js';
import type { PopulationState } from '../methods/method.js';
import type { Task } from '../task.js';
import type { Job } from './job.js';

export function steered(job: Job, stage: PopulationStage, device: Engine): Engine {
  const { method, setup, rules, courses } = stage;
  const steering = device.steering!;
  const models = courses.map(({ start }) => method.model!({ ...setup, ...start }));
  const [values, violations] = [new Float64Array(setup.population), new Float64Array(setup.population)];
  /** By course. */
  const walks = new Map<number, Walk>();
  let finishing: Engine | undefined;
  let hasFinishingBegun = false;

  function* iterate(): Task<void> {
    const moving = courses.flatMap((course, index) => (course.stop ? [] : [index]));
    for (const index of moving) steering.send(index, models[index].table());
    yield* device.advance(1);
    for (const index of moving) {
      const course = courses[index];
      const round = course.roundAt(course.iteration - 1);
      steering.readScores(index, values, violations);
      const motion = models[index].learn(round, values, violations);
      if (course.hasConverged(motion, round.iteration)) course.stop ??= 'converged';
    }
  }

  /** Lets a course go on if it stopped on f32's word, and has budget left. */
  function resume(course: Course, index: number): void {
    const hasBudget = course.allowance > 0 && course.iteration <= course.start.maxIterations;
    if (!hasBudget || (course.stop !== 'converged' && course.stop !== 'target')) return;
    const { gate } = job.runs[course.start.run];
    // A value that f32 rounded down would otherwise stay in the lead.
    const { value, violation } = gate.offer(course.leader.genes);
    Object.assign(course.leader, { value, violation });
    if (violation === 0 && value <= rules.target) return;
    course.stop = undefined;
    walks.set(index, populationWalk(stage, course, gate, models[index].finish()));
  }

  return {
    *advance(iterations) {
      hasFinishingBegun = finishing !== undefined;
      if (finishing) return yield* finishing.advance(iterations);
      yield* iterate();
      if (courses.every(({ stop }) => stop)) {
        courses.forEach(resume);
        finishing = cpuEngine([...walks.values()], () => job.watch.due);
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
