import { createOptimizer, minimize } from 'swarmopt';
import { expect, test } from 'vitest';
import { openStage, stageOf } from '../support/engine.js';
import { wavy } from './one-step.js';

const usual = {
  bounds: [-3, 4],
  dimensions: 8,
  population: 200,
  seed: 7,
  polish: false,
  tolerance: 0,
  maxIterations: 5,
};

test.each([
  ['pso', 'cpu', 'webgpu'],
  ['apso', 'wasm', 'webgpu'],
  ['ga', 'wasm', 'webgpu'],
  ['sa', 'cpu', 'webgpu'],
  ['de', 'webgpu', 'cpu'],
])('%s saved on %s goes on on %s as it would have, within rounding', async (method, from, to) => {
  const options = { ...usual, method };
  const optimizer = await createOptimizer(wavy, { ...options, backend: from });
  await optimizer.step(3);
  const resumed = await createOptimizer(wavy, { ...options, backend: to, resume: await optimizer.save() });
  const [expected, actual] = [await optimizer.step(), await resumed.step()];
  expect(actual).toMatchObject({
    iterations: 4,
    evaluations: 1000,
    value: expect.closeTo(expected.value, 3),
  });
  const [{ positions }, other] = [await optimizer.readPopulation(), await resumed.readPopulation()];
  expect(positions.filter((gene, i) => Math.abs(gene - other.positions[i]) > 1e-3)).toHaveLength(0);
  for (const opened of [optimizer, resumed]) opened.dispose();
});

test('genes that lie on a bound in f64 stay within it in f32', async () => {
  // The nearest f32 to 0.3 is above it, and with no crossover most genes of a trial are its parent's.
  const method = { name: 'de', crossoverRate: 0 };
  const options = { ...usual, bounds: [0.1, 0.3], method, x0: Array(8).fill(0.3) };
  const optimizer = await createOptimizer(wavy, { ...options, backend: 'cpu' });
  const resumed = await createOptimizer(wavy, {
    ...options,
    backend: 'webgpu',
    resume: await optimizer.save(),
  });
  await resumed.step();
  const greatest = Math.max(...(await resumed.inspect()).positions);
  resumed.dispose();
  expect([greatest <= 0.3, greatest > 0.2999999]).toEqual([true, true]);
});

test('a run that stalls does so at the same iteration after a break', async () => {
  const options = { ...usual, method: 'random', backend: 'webgpu', maxIterations: 500, stallIterations: 6 };
  const unbroken = await minimize(wavy, options);
  const optimizer = await createOptimizer(wavy, options);
  await optimizer.step(unbroken.iterations - 2);
  const { stop, iterations } = await minimize(wavy, { ...options, resume: await optimizer.save() });
  optimizer.dispose();
  expect([stop, iterations]).toEqual(['stalled', unbroken.iterations]);
});

test('a long gradient is stored whole, by a loop', async () => {
  const objective = (x) => x.reduce((sum, v, i) => sum + (i + 1) * v * v, 0);
  const options = { bounds: [-3, 4], dimensions: 22, population: 5, maxIterations: 0 };
  const opened = await openStage(
    await stageOf(objective, { ...options, method: 'basin-hopping', backend: 'webgpu' }),
  );
  expect(opened.engine.gpu.wgsl).not.toContain('outputs.values[20]');
  const [{ positions, vectors }] = (await opened.finish()).states;
  expect([...vectors]).toEqual([...positions].map((gene, i) => expect.closeTo(2 * ((i % 22) + 1) * gene, 3)));
});
