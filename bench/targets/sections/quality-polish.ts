/** A swarm finds the valley of 10-D Rosenbrock, and the default polish its floor. */
import { minimize } from 'swarmopt';
import { rosenbrock } from 'swarmopt/functions';
import { atLeast } from '../measure.js';

export async function run(): Promise<void> {
  const { objective, bounds, data } = rosenbrock(10);
  let successes = 0;
  for (let seed = 0; seed < 10; seed++) {
    const { value } = await minimize(objective, { bounds, data, method: 'pso', backend: 'webgpu', seed });
    successes += Number(value < 1e-16);
  }
  atLeast('seeds of ten in which pso on webgpu, polished, ends below 1e-16', successes, 7);
}
