/** `apso` against plain `pso` on `webgpu`: 20 particles, 200,000 evaluations, no polish, 10 seeds. */
import { minimizeMany } from 'swarmopt';
import { rastrigin, schwefel } from 'swarmopt/functions';
import { atMost, median, show } from '../measure.js';

const RULES = {
  'whole budget': { tolerance: 0, stallIterations: Infinity },
  'default stopping': {},
};

export async function run(): Promise<void> {
  for (const make of [rastrigin, schwefel]) {
    const { name, objective, bounds, data } = make(30, { shift: 1 });
    for (const [label, rules] of Object.entries(RULES)) {
      const medianOf = async (method: string): Promise<number> => {
        const { results } = await minimizeMany(objective, {
          ...rules,
          bounds,
          data,
          method,
          backend: 'webgpu',
          population: 20,
          maxEvaluations: 200_000,
          polish: false,
          seed: 1,
          runs: 10,
        });
        const middle = median(results.map(({ value }) => value));
        show(`${name}, ${label}: median of ${method}`, middle);
        return middle;
      };
      atMost(`${name}, ${label}: apso ÷ pso`, (await medianOf('apso')) / (await medianOf('pso')), 0.99);
    }
  }
}
