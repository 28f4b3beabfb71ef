/** Opens a job as a session. It works the same on the page and in a worker. */
import { createOptimizer, type Optimizer } from 'swarmopt';
import { openFit } from '../fit/session.js';
import type { Job } from '../setup/job.js';
import { traitsOf } from '../setup/methods.js';
import type { Session, Snapshot } from './session.js';
import { WorkingsReader } from './workings.js';

const ORDERINGS_SHOWN = 48;

export async function openSession(job: Job, device?: GPUDevice): Promise<Session> {
  if (job.table !== undefined) return openFit(job, job.table);
  const options = job.options.backend === 'webgpu' ? { ...job.options, device } : job.options;
  const optimizer = (await createOptimizer(job.objective, options)) as Optimizer;
  const reader = new WorkingsReader(optimizer, job);
  return {
    async advance(iterations) {
      const { details: _, ...rest } = await reader.step(iterations);
      const progress = { ...rest, x: Object.values(rest.x) };
      return {
        progress,
        ...(!traitsOf(job.method).sequential && (await populationOf(optimizer, job))),
        workings: reader.read(progress.x),
        wgsl: optimizer.gpu?.wgsl,
      };
    },
    dispose: () => optimizer.dispose(),
  };
}

async function populationOf(optimizer: Optimizer, { options }: Job): Promise<Partial<Snapshot>> {
  const { gpu } = optimizer;
  if (gpu && !options.permutation) {
    const { positions: source, population: count, packWidth: stride } = gpu;
    return { members: { source, count, stride, second: stride > 1 ? 1 : count } };
  }
  const { positions, values } = await optimizer.readPopulation();
  if (options.permutation) return { orderings: positions.slice(0, ORDERINGS_SHOWN * options.permutation) };
  const count = values.length;
  const dimensions = positions.length / count;
  const source = new Float32Array(2 * count);
  for (let member = 0; member < count; member++) {
    source[2 * member] = positions[member * dimensions];
    source[2 * member + 1] = dimensions > 1 ? positions[member * dimensions + 1] : 0;
  }
  return { members: { source, count, stride: 2, second: 1 } };
}
