import { minimize } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { KERNELS } from '../../src/backends/wasm/kernels/index.js';
import { CASES } from '../kernels/cases/index.js';
import { wavy } from '../kernels/one-step.js';
import { compareInDouble, compareResumed, savedAfter } from '../support/wasm-cases.js';

describe.each(Object.keys(KERNELS))('%s', (method) => {
  test("from webgpu's state it ends where webgpu does", async () => {
    const settings = method === 'grid' ? { name: method, points: 5 } : method;
    const options = {
      bounds: [-3, 4],
      dimensions: 3,
      method: settings,
      population: 10,
      maxIterations: 5,
      seed: 3,
      polish: false,
    };
    const resume = await savedAfter(3, wavy, { ...options, backend: 'webgpu' });
    const { x, evaluations } = await minimize(wavy, { ...options, backend: 'webgpu' });
    const resumed = await minimize(wavy, { ...options, backend: 'wasm', resume });
    expect(resumed).toMatchObject({ backend: 'wasm', evaluations });
    x.forEach((expected, d) => expect(resumed.x[d]).toBeCloseTo(expected, 3));
  });

  describe.each(CASES[method])('$name', (entry) => {
    test('one step equals the reference to ten digits in double precision', () => compareInDouble(entry));

    test('a resumed run ends as the unbroken one', async () => {
      await compareResumed(entry, 'single', 2);
      await compareResumed(entry, 'double', 3);
    });
  });
});
