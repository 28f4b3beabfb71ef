/** The sizes at which `wasm` overtakes `cpu`, compiling included: the grounds for the thresholds of `backend: 'auto'`. */
import { minimize } from 'swarmopt';
import { type Contender, race, rastrigin, show, SWARM } from '../measure.js';

const DIMENSIONS = 10;
const ITERATIONS = 100;

export async function run(): Promise<void> {
  for (const [method, populations] of [
    ['pso', [16, 64, 128, 256, 512, 2048]],
    ['cmaes', [16, 64, 256, 1024]],
  ] as const) {
    for (const population of populations) {
      let runs = 0;
      const wholeRun =
        (backend: 'cpu' | 'wasm'): Contender =>
        async () => {
          // New bounds make a new kernel, as a new problem would.
          const bounds = [-5, 5 + ++runs / 1000] as const;
          const shape = { dimensions: DIMENSIONS, population, maxIterations: ITERATIONS };
          return (await minimize(rastrigin, { ...SWARM, ...shape, bounds, method, backend })).evaluations;
        };
      const { cpu, wasm } = await race({ cpu: wholeRun('cpu'), wasm: wholeRun('wasm') }, 11);
      const coordinates = (population * ITERATIONS * DIMENSIONS).toLocaleString('en-US');
      show(`${method}, ${population} members, ${coordinates} coordinates: cpu ÷ wasm`, cpu / wasm);
    }
  }
}
