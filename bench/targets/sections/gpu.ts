/** What matters on a real GPU: dispatches, wide sums, compiling once, and slow readbacks. */
import { setTimeout as sleep } from 'node:timers/promises';
import { createOptimizer, listBackends, minimize } from 'swarmopt';
import { dispatchesAnIteration, spy } from '../device-counts.js';
import { atLeast, atMost, type Contender, race, rastrigin, show, SWARM } from '../measure.js';

const OPTIONS = { ...SWARM, backend: 'webgpu', maxIterations: 1e6 } as const;

export async function run(): Promise<void> {
  await countDispatches(SWARM.population);
  await compareWideWithTall(64, 1_000_000, 1000);
  await timeSecondCall();
  await compareSlowReadbacks('pso', 5);
  await compareSlowReadbacks('cmaes', 5);
}

export async function countDispatches(population: number): Promise<void> {
  const { methods } = (await listBackends()).find(({ name }) => name === 'webgpu')!;
  const ranking = [
    { name: 'de', strategy: 'current-to-pbest/1' },
    { name: 'ga', selection: 'roulette' },
  ];
  const plain = methods.filter((name) => !['grid', 'tabu'].includes(name));
  let most = 0;
  for (const method of [...plain, { name: 'grid', points: 1000 }, ...ranking]) {
    const optimizer = await createOptimizer(rastrigin, { ...OPTIONS, dimensions: 2, population, method });
    most = Math.max(most, await dispatchesAnIteration(optimizer));
    optimizer.dispose();
  }
  atMost('most dispatches an iteration, of any method', most, 8);
}

/** A line fitted to rows: by a few members to many, and by many members to a few. */
export async function compareWideWithTall(few: number, manyRows: number, fewRows: number): Promise<void> {
  const opened: { dispose(): void }[] = [];
  const contender = async (population: number, length: number): Promise<Contender> => {
    const t = Float64Array.from({ length }, (_, i) => i / length);
    const optimizer = await createOptimizer(
      (x, data) => data.y.reduce((sum, y, i) => sum + (x[0] * data.t[i] + x[1] - y) ** 2, 0),
      { ...OPTIONS, dimensions: 2, population, data: { t, y: t.map((time) => Math.sin(9 * time)) } },
    );
    opened.push(optimizer);
    return async () => (await optimizer.step(), population * length);
  };
  const many = 2 ** Math.round(Math.log2((few * manyRows) / fewRows));
  const { wide, tall } = await race(
    { wide: await contender(few, manyRows), tall: await contender(many, fewRows) },
    5,
  );
  for (const optimizer of opened) optimizer.dispose();
  show(`${few} members over ${manyRows.toLocaleString('en-US')} rows`, wide, 'ns a row');
  show(
    `${many.toLocaleString('en-US')} members over ${fewRows.toLocaleString('en-US')} rows`,
    tall,
    'ns a row',
  );
  atMost('few members ÷ many members', wide / tall, 1.5);
}

export async function timeSecondCall(): Promise<void> {
  let pipelines = 0;
  const stop = spy(GPUDevice.prototype, 'createComputePipelineAsync', () => pipelines++);
  for (const [i, call] of ['first', 'second'].entries()) {
    pipelines = 0;
    const options = {
      ...OPTIONS,
      dimensions: 4,
      population: 500 + i,
      seed: i,
      target: -1 - i,
      maxIterations: 10,
    };
    const { seconds } = await minimize((x, { centre }) => x.reduce((sum, v) => sum + (v - centre) ** 2, 0), {
      ...options,
      data: { centre: 1.5 + i },
    });
    show(`a ${call} call of ten iterations`, 1000 * seconds, 'ms');
  }
  stop();
  atMost('pipelines for a second call with other numbers', pipelines, 0);
}

export async function compareSlowReadbacks(method: 'pso' | 'cmaes', maxSeconds: number): Promise<void> {
  const options = { ...OPTIONS, method, population: 4096 };
  const evaluate = async (): Promise<number> =>
    (await minimize(rastrigin, { ...options, maxSeconds })).evaluations;
  await minimize(rastrigin, { ...options, maxIterations: 1 });
  const prompt = await evaluate();
  const { mapAsync } = GPUBuffer.prototype;
  GPUBuffer.prototype.mapAsync = async function (...args) {
    await mapAsync.apply(this, args);
    return sleep(100, undefined);
  };
  const slow = await evaluate().finally(() => (GPUBuffer.prototype.mapAsync = mapAsync));
  atLeast(`throughput that ${method} keeps with 100 ms added to each readback`, slow / prompt, 0.8);
}
