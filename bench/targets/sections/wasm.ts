/** The wasm back end against the plain loop, its other methods, its fixed costs, wide sums, and the choices of `auto`. */
import { createOptimizer, listBackends, minimize, minimizeMany } from 'swarmopt';
import {
  atLeast,
  atMost,
  type Contender,
  disposeAll,
  race,
  rastrigin,
  show,
  stepping,
  SWARM,
} from '../measure.js';
import { plainLoop } from '../plain-loop.js';

const UNIT = 'ns a coordinate';
/** The default tolerance is on, since tracking the motion is work that users pay for. */
const WASM = { backend: 'wasm', precision: 'single', tolerance: undefined } as const;

const summers: { dispose(): void }[] = [];

export async function run(): Promise<void> {
  for (const part of [swarm, otherMethods, smallRuns, fixedCosts, fewHeavyMembers, wideSums, automatic]) {
    await part();
    disposeAll();
    for (const optimizer of summers.splice(0)) optimizer.dispose();
  }
}

async function swarm(): Promise<void> {
  const times = await race({
    plain: plainLoop(),
    one: await stepping({ ...WASM, threads: 1 }, 24),
    two: await stepping({ ...WASM, threads: 2 }, 24),
    double: await stepping({ ...WASM, threads: 1, precision: 'double' }, 12),
  });
  show('plain loop', times.plain, UNIT);
  show('pso, one thread', times.one, UNIT);
  show('pso, two threads', times.two, UNIT);
  show('pso, one thread, double precision', times.double, UNIT);
  atLeast('plain loop ÷ one thread', times.plain / times.one, 4);
  atLeast('plain loop ÷ two threads', times.plain / times.two, 7);
}

async function otherMethods(): Promise<void> {
  for (const method of ['de', 'sa', 'ga', 'apso', 'aco', 'random'] as const) {
    const times = await race({
      one: await stepping({ ...WASM, method, threads: 1 }),
      two: await stepping({ ...WASM, method, threads: 2 }),
    });
    show(`${method}, one thread`, times.one, UNIT);
    show(`${method}, two threads`, times.two, UNIT);
    disposeAll();
  }
}

/** Whole calls, so opening the runs and reporting on them count too. */
async function smallRuns(): Promise<void> {
  const split =
    (population: number): Contender =>
    async () => {
      const options = { ...SWARM, backend: 'wasm', maxIterations: 100, population } as const;
      const { results } = await minimizeMany(rastrigin, { ...options, runs: SWARM.population / population });
      return results.reduce((sum, { evaluations }) => sum + evaluations, 0) * SWARM.dimensions;
    };
  const times = await race({ one: split(SWARM.population), many: split(32) }, 3);
  show('2,048 runs of 32 particles', times.many, UNIT);
  show('the same ÷ one run of 65,536', times.many / times.one);
}

/** What a small population in double precision pays for each iteration, and for each call after the first. */
async function fixedCosts(): Promise<void> {
  const small = { ...SWARM, backend: 'wasm', precision: 'double', dimensions: 4, population: 8 } as const;
  let seed = 0;
  const calls =
    (maxIterations: number, count: number): Contender =>
    async () => {
      for (let i = 0; i < count; i++) await minimize(rastrigin, { ...small, maxIterations, seed: seed++ });
      return count * Math.max(maxIterations, 1);
    };
  const times = await race({ iteration: calls(100_000, 1), call: calls(0, 50) });
  show('an iteration of 8 particles in 4 dimensions, double precision', times.iteration, 'ns');
  show('a repeated call that only evaluates its start', times.call / 1e3, 'µs');
}

const lineFit = ([slope, height]: number[], { rows }: { rows: Float64Array }): number => {
  let sum = 0;
  for (let i = 0; i < rows.length; i++) sum += (slope * rows[i] + height - Math.exp(-slope * rows[i])) ** 2;
  return sum;
};

/** Its unit is a row evaluated for one member. */
async function summing(
  population: number,
  length: number,
  threads: number,
  iterations: number,
): Promise<Contender> {
  const rows = Float64Array.from({ length }, (_, i) => (i % 1000) / 1000);
  const options = {
    ...SWARM,
    ...WASM,
    bounds: [0, 1],
    dimensions: 2,
    tolerance: 0,
    maxIterations: 1e6,
  } as const;
  const optimizer = await createOptimizer(lineFit, { ...options, population, threads, data: { rows } });
  summers.push(optimizer);
  await optimizer.step(0);
  return async () => (await optimizer.step(iterations), iterations * population * length);
}

async function fewHeavyMembers(): Promise<void> {
  for (const [population, rows] of [
    [16, 1000],
    [4, 20_000],
  ]) {
    const iterations = 2e7 / (population * rows);
    const times = await race({
      one: await summing(population, rows, 1, iterations),
      two: await summing(population, rows, 2, iterations),
    });
    show(
      `one thread ÷ two: ${population} members over ${rows.toLocaleString('en-US')} rows`,
      times.one / times.two,
    );
  }
}

async function wideSums(): Promise<void> {
  const times = await race({ few: await summing(64, 1e6, 2, 1), many: await summing(65_536, 1000, 2, 1) }, 5);
  atMost('for each row: 64 members over 1,000,000 ÷ 65,536 over 1,000', times.few / times.many, 1.5);
}

async function automatic(): Promise<void> {
  const small =
    (backend: 'auto' | 'cpu'): Contender =>
    async () => {
      const options = { ...SWARM, dimensions: 2, population: 40, maxIterations: 100, backend };
      for (let i = 0; i < 50; i++) await minimize(rastrigin, options);
      return 50;
    };
  const times = await race({ auto: small('auto'), cpu: small('cpu') });
  atMost('auto ÷ cpu: 2 dimensions, 40 particles, 100 iterations', times.auto / times.cpu, 1.5);

  const contenders: Record<string, Contender> = {};
  const available = (await listBackends()).filter((backend) => backend.available).map(({ name }) => name);
  for (const backend of ['auto', ...available] as const) {
    contenders[backend] = async () =>
      (await minimize(rastrigin, { ...SWARM, maxIterations: 20, backend })).evaluations;
  }
  const { auto, ...named } = await race(contenders, 3);
  atMost(
    'auto ÷ the best back end: 32 dimensions, 65,536 particles',
    auto / Math.min(...Object.values(named)),
    1.25,
  );
}
