import { minimize } from 'swarmopt';
import { expect, it } from 'vitest';
import { poseCluster } from '../../demo/atoms/problem.js';

// A slip in the table, or a box too small for the cluster, would keep the search from ending at the record.
it.each([2, 3, 6, 13, 19, 26, 33, 46, 55])(
  'finds the record that the demo gives for %i atoms',
  { timeout: 120_000 },
  async (atoms) => {
    const { objective, options, record } = await poseCluster({ texts: { atoms: String(atoms) } });
    const limits = { target: record + 2e-6, maxIterations: 100_000, stallIterations: Infinity };
    const { value } = await minimize(objective, {
      ...options,
      ...limits,
      method: 'basin-hopping',
      precision: 'double',
      seed: 1,
    });
    expect(Math.abs(value - record)).toBeLessThan(1e-5);
  },
);
