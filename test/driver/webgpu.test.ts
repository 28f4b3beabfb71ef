import { expect, test } from 'vitest';
import { createOptimizer, listBackends, minimize, minimizeMany } from 'swarmopt';
import { findAdapter } from '../../src/node/dawn.js';
import { openDevice } from '../support/gpu.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const base = { bounds: [-5, 5], dimensions: 2, method: 'pso', backend: 'webgpu', seed: 1, polish: false };

test('the adapter is listed and named in results', async () => {
  const { available, adapter } = (await listBackends()).find(({ name }) => name === 'webgpu');
  expect(available).toBe(true);
  expect((await minimize(sphere, { ...base, maxIterations: 1 })).adapter).toContain(adapter);
});

test('1,048,576 particles in 32 dimensions fit default limits, and one more is refused', async () => {
  const options = {
    ...base,
    dimensions: 32,
    population: 2 ** 20,
    maxIterations: 1,
    device: await openDevice(),
  };
  const { history, evaluations } = await minimize(sphere, options);
  expect(evaluations).toBe(2 ** 21);
  expect(history[1].value).toBeLessThan(history[0].value);
  await expect(minimize(sphere, { ...options, population: 2 ** 20 + 1 })).rejects.toThrow(
    /at most 1,048,576 would fit/,
  );
});

test('a device in compatibility mode gives the same run', async () => {
  const device = await (await findAdapter({ featureLevel: 'compatibility' })).requestDevice();
  expect(device.limits.maxComputeInvocationsPerWorkgroup).toBe(128);
  for (const population of [128, 5000]) {
    const options = { ...base, population, maxIterations: 5 };
    expect((await minimize(sphere, { ...options, device })).x).toEqual((await minimize(sphere, options)).x);
  }
  device.destroy();
});

test('more members than one row of workgroups holds all move', async () => {
  const optimizer = await createOptimizer(sphere, { ...base, dimensions: 1, population: 65_536 * 64 + 77 });
  const { positions, values } = await optimizer.readPopulation();
  optimizer.dispose();
  expect(values.every((value, i) => Math.abs(value - positions[i] ** 2) < 1e-5 && positions[i] > -5.1)).toBe(
    true,
  );
  expect(new Set(positions.slice(-77)).size).toBe(77);
});

test('more runs than one row of workgroups holds all run', async () => {
  const { results } = await minimizeMany(sphere, {
    ...base,
    dimensions: 1,
    population: 2,
    maxIterations: 1,
    runs: 65_539,
  });
  expect(results.every(({ evaluations, value }) => evaluations === 4 && value <= 25)).toBe(true);
});

test('2,001 dimensions', async () => {
  const { history, warnings } = await minimize(sphere, {
    ...base,
    dimensions: 2001,
    population: 40,
    maxIterations: 10,
  });
  expect(history.at(-1).value).toBeLessThan(0.8 * history[0].value);
  expect(warnings).toEqual([]);
});

test('a lost device of the caller is replaced, with a warning', async () => {
  const device = await openDevice();
  const onProgress = ({ iterations }) => void (iterations > 0 && device.destroy());
  const { value, warnings } = await minimize(sphere, { ...base, device, onProgress });
  expect(warnings).toEqual([expect.stringMatching(/device was lost/)]);
  expect(value).toBeLessThan(1e-6);
});

test('after the shared device is lost, the run and the next one get another', async () => {
  const optimizer = await createOptimizer(sphere, base);
  const { device } = optimizer.gpu;
  device.destroy();
  expect((await optimizer.step()).warnings).toEqual([expect.stringMatching(/device was lost/)]);
  expect(optimizer.gpu.device).not.toBe(device);
  optimizer.dispose();
  expect(await minimize(sphere, base)).toMatchObject({ value: expect.closeTo(0, 6), warnings: [] });
});

test('500 runs in a row and 20 at once free every buffer', async () => {
  const device = await openDevice();
  const live = new Set();
  const createBuffer = device.createBuffer.bind(device);
  device.createBuffer = (descriptor) => {
    const buffer = createBuffer(descriptor);
    const destroy = buffer.destroy.bind(buffer);
    buffer.destroy = () => (live.delete(buffer), destroy());
    return (live.add(buffer), buffer);
  };
  const run = (seed) => minimize(sphere, { ...base, device, seed, population: 8, maxIterations: 2 });
  const alone = [];
  for (let seed = 0; seed < 500; seed++) alone.push((await run(seed)).value);
  const together = await Promise.all(Array.from({ length: 20 }, (_, seed) => run(seed)));
  expect(together.map(({ value }) => value)).toEqual(alone.slice(0, 20));
  expect(live.size).toBe(0);
});

test('a hand-written kernel runs, and is checked against its reference', async () => {
  const wgsl = `fn objective(x: array<f32, DIMENSIONS>) -> f32 {
    return (x[0] - 1.0) * (x[0] - 1.0) + x[1] * x[1];
  }`;
  const cpu = (x) => (x[0] - 1) ** 2 + x[1] ** 2;
  const { x } = await minimize({ wgsl, cpu }, { ...base, constraints: ['x2 >= 0.5'], polish: true });
  expect(x).toEqual([expect.closeTo(1, 4), expect.closeTo(0.5, 4)]);
  await expect(minimize({ wgsl, cpu: (p) => sphere(p) + 5 }, base)).rejects.toThrow(/differ/);
  await expect(minimize({ wgsl: wgsl.replace('x[1]', 'y'), cpu }, base)).rejects.toThrow(/line 2/);
});

test('a named back end refuses what it cannot compile, and auto says why it uses cpu', async () => {
  const objective = (x) => x[0] ** 2 + 1e-9 * Math.random();
  await expect(minimize(objective, base)).rejects.toMatchObject({
    code: 'not-compilable',
    message: expect.stringMatching(/random/),
  });
  const auto = { ...base, backend: 'auto', device: await openDevice(), maxIterations: 3 };
  expect(await minimize(objective, auto)).toMatchObject({
    backend: 'cpu',
    warnings: [expect.stringMatching(/random/)],
  });
});

test.each([
  ['a huge offset', (x) => 1e12 + x[0] ** 2, [-5, 5]],
  ['a cancelled offset', (x) => x[0] ** 2 + 1e12 - 1e12, [-5, 5]],
  ['a narrow box far away', (x) => (x[0] - 1e9) ** 2, [1e9, 1e9 + 1]],
  ['a tiny variable', (x) => (x[0] - 3e-19) ** 2, [0, 1e-18]],
])('auto uses f64 for %s, and says so', async (_, objective, bounds) => {
  const result = await minimize(objective, {
    ...base,
    bounds,
    backend: 'auto',
    device: await openDevice(),
    maxIterations: 3,
  });
  expect(result).toMatchObject({
    backend: 'wasm',
    warnings: [expect.stringMatching(/^Running in double precision/)],
  });
});

test.each([
  ['all of it', true, (x) => x.reduce((sum, v, i) => sum + (i + 1) * v, 0)],
  ['some of it', true, (x) => x.reduce((sum, v, i) => (i % 3 === 1 ? sum + v * v : sum), 0)],
  ['all but its end', false, (x) => x.slice(0, -1).reduce((sum, v) => sum + v, 0)],
  ['it and a neighbour', false, (x) => x.reduce((sum, v, i) => sum + v * x[(i + 1) % x.length], 0)],
  ['it, then its first gene', false, (x) => x.reduce((sum, v) => sum + v, 0) * x[0]],
  ['it twice', false, (x) => x.reduce((sum, v) => sum + v, 0) * x.reduce((sum, v) => sum + v * v, 0)],
  ['it up to a find', false, (x) => x.findIndex((v) => v > 3)],
])('a loop that reads %s leaves every member moved and rightly valued', async (_, isSwept, objective) => {
  for (const dimensions of [40, 67]) {
    const options = { ...base, dimensions, population: 50 };
    const gpu = await createOptimizer(objective, options);
    const cpu = await createOptimizer(objective, { ...options, backend: 'cpu' });
    const [{ positions, values }, reference] = [await gpu.readPopulation(), await cpu.readPopulation()];
    expect(gpu.gpu.wgsl.includes('latest_gene')).toBe(isSwept);
    gpu.dispose();
    positions.forEach((gene, i) => expect(gene).toBeCloseTo(reference.positions[i], 4));
    values.forEach((value, member) => {
      const exact = objective(positions.slice(member * dimensions, (member + 1) * dimensions));
      expect(Math.abs(value - exact)).toBeLessThan(0.02 + 1e-4 * Math.abs(exact));
    });
  }
});

test('a run is the same alone and among so many that it leaves the kernel at each iteration', async () => {
  const options = { ...base, dimensions: 32, population: 32, maxIterations: 3 };
  const { results } = await minimizeMany(sphere, { ...options, runs: 1025 });
  for (const run of [0, 1024])
    expect(results[run].x).toEqual((await minimize(sphere, { ...options, seed: 1 + run })).x);
});
