import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { pareto } from 'swarmopt';
import { hypervolume, zdt } from 'swarmopt/functions';
import { platform } from '../../src/platform.js';
import { CASES, compareSteps } from '../pareto/one-step.js';
import { expectSound } from '../pareto/support.js';
import { scratch } from '../support/cli.js';

const { objectives: curve, bounds, data } = zdt(1, 6);

describe.each(['nsga2', 'moead'])('%s', (method) => {
  test.each(CASES)('one step on webgpu equals the reference: %s', (_, objectives, options) =>
    compareSteps(objectives, { ...options, method, backend: 'webgpu' }),
  );

  // Large enough for three merges on the GPU, and for sweeps that are cut on wasm.
  test.each(['wasm', 'webgpu'])('one step of thousands of members on %s equals the reference', (backend) =>
    compareSteps(
      ['floor(64 * x1)', 'floor(64 * x2)', 'floor(64 * (x3 - x1 - x2))'],
      {
        bounds: [0, 1],
        population: 5000,
        method,
        backend,
        precision: backend === 'wasm' ? 'double' : 'single',
      },
      backend === 'wasm' ? 0 : 0.01,
    ),
  );

  test('on webgpu the front is sound, and a run resumes exactly', async () => {
    const options = {
      bounds,
      data,
      method,
      backend: 'webgpu',
      population: 120,
      seed: 1,
      maxEvaluations: 9999,
    };
    const whole = await pareto(curve, options);
    expectSound(whole.front, curve);
    expect(hypervolume(whole.front, [1, 1])).toBeGreaterThan(0.655);
    const checkpoint = join(scratch, `${method}.checkpoint`);
    await pareto(curve, { ...options, checkpoint, maxEvaluations: 2400 });
    expect(await pareto(curve, { ...options, checkpoint })).toMatchObject({
      front: whole.front,
      evaluations: 9999,
    });
  });
});

test('a lost device does not lose the front', async () => {
  const device = await (await platform.findAdapter()).requestDevice();
  const onProgress = ({ iterations }) => void (iterations >= 3 && device.destroy());
  const { front, warnings } = await pareto(curve, {
    bounds,
    data,
    backend: 'webgpu',
    device,
    seed: 1,
    maxIterations: 100,
    onProgress,
  });
  expect(warnings).toEqual([expect.stringContaining('went on')]);
  expect(hypervolume(front, [1, 1])).toBeGreaterThan(0.64);
});

test('a hundred thousand members give a front of the size asked for', async () => {
  const { front, backend } = await pareto(curve, {
    bounds,
    data,
    population: 100_000,
    maxIterations: 25,
    seed: 1,
  });
  expect([backend, front.length]).toEqual(['wasm', 1000]);
  expectSound(front, curve);
});
