/** Opens a job as a session. It works the same on the page and in a worker. */
import { createOptimizer, type Optimizer } from 'swarmopt';
import { openFit } from '../fit/session.js';
import { openFront } from '../front/session.js';
import type { Job } from '../setup/job.js';
import { traitsOf } from '../setup/methods.js';
import type { Session, Snapshot } from './session.js';
import { WorkingsReader } from './workings.js';

const ORDERINGS_SHOWN = 48;
/** The share of the time that may go on reading values from a GPU. */
const MOST_READING_SHARE = 0.2;

export async function openSession(job: Job, device?: GPUDevice): Promise<Session> {
  if (job.table !== undefined) return openFit(job, job.table);
  if (job.tradeOff) return openFront(job, job.tradeOff);
  const options = job.options.backend === 'webgpu' ? { ...job.options, device } : job.options;
  const optimizer = (await createOptimizer(job.objective, options)) as Optimizer;
  const reader = new WorkingsReader(optimizer, job);
  const readValues = valueReader(optimizer);
  return {
    async advance(iterations) {
      const { details, ...rest } = await reader.step(iterations);
      const progress = { ...rest, x: Object.values(rest.x) };
      return {
        progress,
        ...(job.showsValues ? { values: await readValues() } : await populationOf(optimizer, job)),
        minima: (details?.minima as { value: number }[] | undefined)?.map(({ value }) => value),
        workings: reader.read(progress.x),
        wgsl: optimizer.gpu?.wgsl,
      };
    },
    dispose: () => optimizer.dispose(),
  };
}

/** Reading a large population from a GPU is slow, so its last values are given again for a while. */
function valueReader(optimizer: Optimizer): () => Promise<Float64Array> {
  let last: { values: Float64Array; until: number } | undefined;
  return async () => {
    const began = performance.now();
    if (last && began < last.until && optimizer.gpu && !optimizer.done) return last.values;
    const { values } = await optimizer.readPopulation();
    last = { values, until: began + (performance.now() - began) / MOST_READING_SHARE };
    return values;
  };
}

async function populationOf(optimizer: Optimizer, { method, options }: Job): Promise<Partial<Snapshot>> {
  if (traitsOf(method).sequential) return {};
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
