/** `ga` on `webgpu` with its default operators: the laminates and three tours, each in ten seeds. */
import { minimizeMany } from 'swarmopt';
import { laminate, tour } from 'swarmopt/functions';
import { atLeast, median, show } from '../measure.js';
import { readTsplib } from '../tsplib.js';

const SEEDS = { backend: 'webgpu', runs: 10, seed: 1, polish: false } as const;

export async function run(): Promise<void> {
  for (const options of [{ loadRatio: 0.125 }, { loadRatio: 0.25 }, { loadRatio: 0.5 }, { thinnest: true }]) {
    const { objective, bounds, constraints, data, optimum } = laminate(options);
    const method = { name: 'ga', ...(options.thinnest && { empty: 0 }) } as const;
    const { results } = await minimizeMany(objective, { ...SEEDS, method, bounds, constraints, data });
    const found = results.filter(({ value, feasible }) => feasible && value <= optimum + 1e-6);
    const subject = options.thinnest ? 'thinnest laminate' : `laminate at Ny/Nx = ${options.loadRatio}`;
    atLeast(`ga, ${subject}: seeds of 10 at the optimum`, found.length, 9);
  }
  if (!process.env.SWARMOPT_REFERENCE_DATA) return console.log('  The tours need SWARMOPT_REFERENCE_DATA.');
  for (const name of ['eil51', 'berlin52', 'kroA100'] as const) {
    const { cities, optimum } = readTsplib(name);
    const { objective, permutation, data } = tour(cities, { rounded: true });
    const { results } = await minimizeMany(objective, { ...SEEDS, method: 'ga', permutation, data });
    const excesses = results.map(({ value }) => 100 * (value / optimum - 1));
    atLeast(`ga, ${name}: seeds of 10 within 5%`, excesses.filter((excess) => excess <= 5).length, 9);
    show(`ga, ${name}: median excess`, median(excesses), '%');
  }
}
