/** Concurrency on an objective that takes 50 ms. */
import { setTimeout as sleep } from 'node:timers/promises';
import { minimize } from 'swarmopt';
import { atLeast, type Contender, race, rastrigin } from '../measure.js';

export async function run(): Promise<void> {
  const options = {
    bounds: [-5, 5],
    dimensions: 4,
    method: 'pso',
    population: 16,
    maxEvaluations: 48,
    seed: 1,
  };
  const slow = (x: number[]): Promise<number> => sleep(50, rastrigin(x));
  const atOnce =
    (concurrency: number): Contender =>
    async () =>
      (await minimize(slow, { ...options, concurrency })).evaluations;
  const times = await race({ one: atOnce(1), eight: atOnce(8) }, 1);
  atLeast('speed with 8 at once ÷ with 1', times.one / times.eight, 6);
}
