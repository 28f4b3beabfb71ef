import { assert } from 'chai';
import { minimizeMany } from 'swarmopt';

/**
 * Whole runs diverge, so a back end and the reference are compared as distributions of final values, by
 * a Mann-Whitney test. They get different seeds, or shared random numbers would hide a difference.
 */
export async function compareDistributions(objective, options, runs = 100) {
  const finals = async (backend, seed) => {
    const { results } = await minimizeMany(objective, { polish: false, ...options, backend, seed, runs });
    return results.map(({ value }) => value);
  };
  const [kernel, reference] = [await finals(options.backend, 1), await finals('cpu', 100_000)];
  assert.isAbove(new Set(reference).size, 5, 'the runs end too alike to show anything');
  let wins = 0;
  for (const a of kernel) for (const b of reference) wins += a < b ? 1 : a === b ? 0.5 : 0;
  const score = (wins - (runs * runs) / 2) / Math.sqrt((runs * runs * (2 * runs + 1)) / 12);
  assert.isBelow(Math.abs(score), 3.3, 'standard deviations between the two back ends');
}
