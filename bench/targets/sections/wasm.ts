/** The wasm back end against the plain loop, its other methods, many small runs, and the choices of `auto`. */
import { listBackends, minimize, minimizeMany } from 'swarmopt';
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
const WASM = { backend: 'wasm', tolerance: undefined } as const;

export async function run(): Promise<void> {
  for (const part of [swarm, otherMethods, smallRuns, automatic]) {
    await part();
    disposeAll();
  }
}

async function swarm(): Promise<void> {
  const times = await race({
    plain: plainLoop(),
    one: await stepping({ ...WASM, threads: 1 }, 24),
    two: await stepping({ ...WASM, threads: 2 }, 24),
  });
  show('plain loop', times.plain, UNIT);
  show('pso, one thread', times.one, UNIT);
  show('pso, two threads', times.two, UNIT);
  atLeast('plain loop ÷ one thread', times.plain / times.one, 4);
  atLeast('plain loop ÷ two threads', times.plain / times.two, 7);
}

async function otherMethods(): Promise<void> {
  for (const method of ['de', 'sa', 'ga', 'random'] as const) {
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
