import { describe, expect, test } from 'vitest';
import { KERNELS } from '../../src/backends/webgpu/kernels/index.js';
import { CASES } from './cases/index.js';
import { compareDistributions } from './distribution.js';
import { compareSteps, wavy } from './one-step.js';
import { compareResumed } from './resume.js';

const backend = 'webgpu';

describe.each(Object.keys(KERNELS))('%s', (method) => {
  for (const { name, objective, options, leeway } of CASES[method]) {
    test(`one step equals the reference: ${name}`, () =>
      compareSteps(objective, { ...options, backend }, leeway));
    test(`resumes exactly: ${name}`, () => compareResumed(objective, { ...options, backend }));
  }

  // A grid has no randomness, and so no distribution.
  if (method === 'grid') return;
  test('final values agree with the reference in distribution', () =>
    compareDistributions(wavy, {
      method,
      backend,
      bounds: [-3, 4],
      dimensions: 4,
      population: 16,
      // A descent reaches the floor of its precision within 15 iterations.
      maxIterations: method === 'basin-hopping' ? 3 : 15,
    }));
});

test('the comparison fails on a broken shader', async () => {
  const sound = KERNELS.pso;
  const kernel = await sound();
  KERNELS.pso = async () => (setup) => {
    const plan = kernel(setup);
    return {
      ...plan,
      source: plan.source.replace('held.social * high_half', '1.001 * held.social * high_half'),
    };
  };
  const [{ objective, options }] = CASES.pso;
  await expect(
    compareSteps(objective, { ...options, backend }).finally(() => (KERNELS.pso = sound)),
  ).rejects.toThrow(/positions after step 1/);
});
