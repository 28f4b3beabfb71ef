/** `sa` on `webgpu`: three TSPLIB tours, with the settings that docs/quality.md gives. */
import { minimizeMany } from 'swarmopt';
import { tour } from 'swarmopt/functions';
import { atLeast, median, show } from '../measure.js';
import { readTsplib } from '../tsplib.js';

const SEEDS = 10;

export async function run(): Promise<void> {
  for (const name of ['eil51', 'berlin52', 'kroA100'] as const) {
    const { cities, optimum } = readTsplib(name);
    const { objective, data, permutation } = tour(cities, { rounded: true });
    const { results } = await minimizeMany(objective, {
      data,
      permutation,
      method: { name: 'sa', acceptance: 0.01, cooling: 0.05 },
      population: 4,
      maxIterations: 50_000,
      backend: 'webgpu',
      seed: 1,
      runs: SEEDS,
    });
    const excesses = results.map(({ value }) => 100 * (value / optimum - 1));
    show(`${name}: median excess over the shortest tour`, median(excesses), '%');
    atLeast(`${name}: seeds of ${SEEDS} within 5%`, excesses.filter((excess) => excess <= 5).length, 9);
  }
}
