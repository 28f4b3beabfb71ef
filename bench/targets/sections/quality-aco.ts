/** `aco` on `webgpu` against TSPLIB's shortest tours, with the settings of docs/quality.md. */
import { minimizeMany } from 'swarmopt';
import { tour } from 'swarmopt/functions';
import { atLeast, median, show } from '../measure.js';
import { readTsplib } from '../tsplib.js';

const MARGINS = [
  ['eil51', 1],
  ['berlin52', 1],
  ['kroA100', 2],
] as const;

export async function run(): Promise<void> {
  for (const [name, percent] of MARGINS) {
    const { cities, optimum } = readTsplib(name);
    const { objective, data, permutation } = tour(cities, { rounded: true });
    const { results } = await minimizeMany(objective, {
      permutation,
      data,
      method: { name: 'aco', distances: data.distances, localSearch: true },
      backend: 'webgpu',
      maxIterations: 100,
      seed: 1,
      runs: 10,
    });
    const excesses = results.map(({ value }) => 100 * (value / optimum - 1));
    atLeast(
      `${name}: seeds of 10 within ${percent}%`,
      excesses.filter((excess) => excess <= percent).length,
      9,
    );
    show(`${name}: median excess`, median(excesses), '%');
    show(`${name}: worst excess`, Math.max(...excesses), '%');
  }
}
