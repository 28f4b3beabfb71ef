import { createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { perform } from '../../src/task.js';
import { faultOf, openStage, stageOf } from '../support/engine.js';
import { openDevice } from '../support/gpu.js';
import { after, realDevice } from '../support/real-device.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const base = {
  bounds: [-5, 5],
  dimensions: 2,
  method: 'pso',
  backend: 'webgpu',
  seed: 1,
  polish: false,
  tolerance: 0,
  stallIterations: Infinity,
};
const outcome = ({ x, iterations, evaluations, warnings }) => ({ x, iterations, evaluations, warnings });
const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);

const looping = (x) => {
  let size = Math.abs(x[0]) + 1;
  while (size < 100) size *= 1.5;
  return size + x[1] ** 2;
};
const handwritten = {
  wgsl: 'fn objective(x: array<f32, DIMENSIONS>) -> f32 { return x[0] * x[0] + x[1] * x[1]; }',
  cpu: sphere,
};

describe('the watchdog', () => {
  // Each whole iteration would take 3 s or more.
  test.each([
    ['a loop of unknown length', looping, { population: 6400 }, 30],
    ['hand-written WGSL', handwritten, { population: 6400 }, 30],
    ['many runs that stay in the kernel', looping, { population: 8, runs: 300 }, 10],
    ['a method that ranks', looping, { population: 6400, method: { name: 'ga', selection: 'rank' } }, 30],
  ])('is spared by %s, with the same result', async (_, objective, options, groupMs) => {
    const all = { ...base, runs: 1, maxIterations: 2, ...options };
    const expected = await minimizeMany(objective, all);
    const gpu = await realDevice({ groupMs });
    const { results } = await minimizeMany(objective, { ...all, device: gpu.device });
    expect(Math.max(...gpu.submissions)).toBeLessThan(100);
    expect(total(gpu.submissions)).toBeGreaterThan(9000);
    expect(results.map(outcome)).toEqual(expected.results.map(outcome));
  });

  test('is spared by one run that stays in the kernel', async () => {
    const gpu = await realDevice({ groupMs: 8 });
    await minimize(looping, { ...base, population: 8, maxIterations: 400, device: gpu.device });
    expect(Math.max(...gpu.submissions)).toBeLessThan(100);
    expect(gpu.submissions.length).toBeLessThan(150);
  });

  test('is spared by moves that cost far more than the start', async () => {
    const distances = Array.from({ length: 6 }, (_, i) =>
      Array.from({ length: 6 }, (__, j) => Math.abs(i - j)),
    );
    const gpu = await realDevice({ groupMs: (_, isStart) => (isStart ? 0.01 : 40) });
    const method = { name: 'aco', distances, localSearch: true };
    const options = { ...base, bounds: undefined, dimensions: undefined, permutation: 6, method };
    await minimize((x) => x[0], { ...options, population: 6400, maxIterations: 1, device: gpu.device });
    expect(Math.max(...gpu.submissions)).toBeLessThan(100);
  });

  test('is spared by an objective that grows dearer, while readbacks are slow', async () => {
    const gpu = await realDevice({ groupMs: (now) => 0.5 * 2 ** (now / 1000), readbackMs: 100 });
    await minimize(looping, { ...base, population: 1280, maxSeconds: 6, device: gpu.device });
    expect(Math.max(...gpu.submissions)).toBeLessThan(100);
  });

  test('does not keep a wide GPU idle when a single evaluation is slow', async () => {
    const gpu = await realDevice({ groupMs: 300, parallel: 100 });
    await minimize(looping, { ...base, population: 6400, maxIterations: 30, device: gpu.device });
    expect(Math.max(...gpu.submissions)).toBeLessThan(700);
    // A workgroup at a time would take 930 s.
    expect(gpu.now).toBeLessThan(3 * 31 * 300);
  });
});

describe('slow readbacks', () => {
  const options = { ...base, population: 256, maxSeconds: 5 };

  test.each([
    ['100 ms', 'pso', 100],
    ['up to 100 ms', 'pso', (now) => 100 - ((now * 37) % 100)],
    ['100 ms', 'cmaes', 100],
  ])('of %s leave %s four fifths of the throughput', async (_, method, readbackMs) => {
    const gpu = await realDevice({ groupMs: 1, readbackMs });
    const { iterations } = await minimize(sphere, {
      ...options,
      method,
      maxIterations: 1e6,
      device: gpu.device,
    });
    // The device could make an iteration every 4 ms.
    expect(iterations).toBeGreaterThan((0.8 * 5000) / 4);
    expect(Math.max(...gpu.submissions)).toBeLessThan(100);
  });

  test('are allowed for on a device whose readbacks were quick before', async () => {
    let readbackMs = 0.5;
    const { device } = await realDevice({ groupMs: 1, readbackMs: () => readbackMs });
    await minimize(sphere, { ...options, maxIterations: 1, device });
    readbackMs = 100;
    expect((await minimize(sphere, { ...options, device })).iterations).toBeGreaterThan((0.8 * 5000) / 4);
  });

  test('never let a step overshoot', async () => {
    const gpu = await realDevice({ groupMs: 1, readbackMs: 100 });
    const optimizer = await createOptimizer(sphere, { ...options, device: gpu.device });
    const before = gpu.dispatches;
    expect((await optimizer.step(70)).iterations).toBe(70);
    expect(gpu.dispatches - before).toBe(2 * 70);
    optimizer.dispose();
  });

  test.each([1, 20])('leave a state that agrees with the progress, at %i ms a workgroup', async (groupMs) => {
    const gpu = await realDevice({ groupMs, readbackMs: 100 });
    const stage = await stageOf(looping, { ...base, population: 640, maxIterations: 60, device: gpu.device });
    const interrupted = await (await openStage(stage)).run(1);
    const [search] = interrupted.searches;
    while (search.iteration < 5) await perform(interrupted.engine.advance(Infinity));
    const heardOf = search.iteration;
    search.stop = 'aborted';
    const saved = await interrupted.save();
    interrupted.engine.dispose();
    expect([search.iteration > heardOf, search.stop]).toEqual([true, 'aborted']);
    saved.progress[0].stop = undefined;
    expect(await (await openStage(stage, saved)).finish()).toEqual(await (await openStage(stage)).finish());
  });
});

test('a lost device is reported as such, whatever is in flight', async () => {
  const gpu = await realDevice({ groupMs: 20, lostAt: 12 });
  const stage = await stageOf(looping, { ...base, population: 640, device: gpu.device });
  await expect((await openStage(stage)).finish()).rejects.toMatchObject({ code: 'device-lost' });
});

test.each([4, 400])('a fault comes with the genes of a member that met it, among %i', async (population) => {
  const { genes, run } = await faultOf({ backend: 'webgpu', method: 'pso', population });
  expect([genes[0] > 3.9, run]).toEqual([true, 1]);
});

test.each([
  { name: 'de', strategy: 'current-to-pbest/1' },
  { name: 'aco' },
  { name: 'cmaes' },
  { name: 'ga', selection: 'roulette', elites: 5 },
])('an iteration of 65,536 members takes at most 8 dispatches: %j', async (method) => {
  const gpu = await realDevice({ groupMs: 0, dispatchMs: 0 });
  const options = { ...base, dimensions: 1, method, population: 65_536, device: gpu.device };
  const optimizer = await createOptimizer(sphere, options);
  const before = gpu.dispatches;
  await optimizer.step(1);
  optimizer.dispose();
  expect(gpu.dispatches - before).toBeLessThanOrEqual(8);
});

describe('a second call creates no pipeline', () => {
  const fitting = (x, { times, level }) =>
    times.reduce((sum, t) => sum + (x[0] * t + x[1] - level) ** 2 / t, 0);
  const times = Array.from({ length: 40 }, (_, i) => 1.3 + i);
  const first = {
    ...base,
    data: { times, level: 3 },
    population: 150,
    runs: 3,
    maxIterations: 1,
    tolerance: 1e-9,
  };
  const second = {
    ...first,
    data: { times: times.map((t) => 2.5 * t), level: -4.5 },
    bounds: [-2, 7],
    population: 200,
    runs: 4,
    seed: 2,
    target: -1,
    tolerance: 1e-5,
    maxIterations: 2,
    stallIterations: 9,
  };

  test.each([
    ['pso', { inertia: [0.9, 0.3], social: 1, velocityLimit: 0.1 }],
    ['apso', { learningRate: [0.5, 0.2], velocityLimit: 0.1 }],
    ['sa', { acceptance: 0.3, cooling: 0.01, step: 0.1 }],
    ['ga', { crossoverRate: 0.3, mutationRate: 0.2, mutationScale: 0.3, spread: 0.1, window: 9 }],
    ['aco', { deviation: 0.5, locality: 0.3 }],
    ['de', {}],
    ['cmaes', { step: 0.1, parents: 9, active: false }],
  ])('with other numbers for %s', async (name, settings) => {
    const gpu = await realDevice();
    await minimizeMany(fitting, { ...first, method: name, device: gpu.device });
    const compiled = gpu.pipelines;
    await minimizeMany(fitting, { ...second, method: { name, ...settings }, device: gpu.device });
    expect([compiled > 0, gpu.pipelines]).toEqual([true, compiled]);
  });
});

test('a device on which overflow saturates is refused by name, and left by auto', async () => {
  const device = await openDevice();
  const createShaderModule = device.createShaderModule.bind(device);
  device.createShaderModule = ({ code }) =>
    createShaderModule({
      code: code.replace('trial.huge * trial.two', 'min(trial.huge * trial.two, 3.4e38)'),
    });
  const options = { ...base, device, maxIterations: 2 };
  await expect(minimize(sphere, options)).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringMatching(/overflows/),
  });
  expect((await minimize(sphere, { ...options, backend: 'auto' })).backend).not.toBe('webgpu');
});

test('iterating allocates no buffer once the traces have stopped growing', async () => {
  const gpu = await realDevice({ groupMs: 5 });
  const optimizer = await createOptimizer(sphere, { ...base, population: 256, device: gpu.device });
  await optimizer.step(60);
  let buffers = 0;
  after(gpu.device, 'createBuffer', () => void buffers++);
  await optimizer.step(60);
  optimizer.dispose();
  expect(buffers).toBe(0);
});
