import { describe, expect, test } from 'vitest';
import { createOptimizer, maximize, minimize, minimizeMany } from 'swarmopt';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const ENDLESS = { maxIterations: Infinity, tolerance: 0, stallIterations: Infinity };

describe.each(['cpu', 'webgpu'])('on %s', (backend) => {
  const base = {
    bounds: [-5, 5],
    dimensions: 2,
    method: 'pso',
    population: 20,
    seed: 1,
    polish: false,
    backend,
  };

  test('target', async () => {
    const { stop, value, history } = await minimize(sphere, { ...base, target: 1e-3 });
    expect(stop).toBe('target');
    expect(value).toBeLessThanOrEqual(1e-3);
    expect(history.at(-2).value).toBeGreaterThan(1e-3);
    expect((await maximize(sphere, { ...base, target: 49 })).stop).toBe('target');
  });

  test('tolerance', async () => {
    const [loose, tight] = await Promise.all(
      [1e-2, 1e-5].map((tolerance) => minimize(sphere, { ...base, tolerance })),
    );
    expect([loose.stop, tight.stop]).toEqual(['converged', 'converged']);
    expect(loose.iterations).toBeLessThan(tight.iterations);
  });

  test('stallIterations', async () => {
    const result = await minimize(() => 1, { ...base, tolerance: 0, stallIterations: 7 });
    expect(result).toMatchObject({ stop: 'stalled', iterations: 7, evaluations: 160 });
  });

  test('stallSeconds and maxSeconds end a run that nothing else would', async () => {
    expect((await minimize(sphere, { ...base, ...ENDLESS, stallSeconds: 0.05 })).stop).toBe('stalled');
    expect((await minimize(sphere, { ...base, ...ENDLESS, maxSeconds: 0.05 })).stop).toBe('max-seconds');
  });

  test('maxEvaluations ends within an iteration, and lifts the default limit', async () => {
    const result = await minimize(sphere, {
      ...base,
      ...ENDLESS,
      maxIterations: undefined,
      maxEvaluations: 30_007,
    });
    expect(result).toMatchObject({ stop: 'max-evaluations', evaluations: 30_007, iterations: 1500 });
  });

  test('a timer can abort a synchronous objective, and onProgress can stop it', async () => {
    expect((await minimize(sphere, { ...base, ...ENDLESS, signal: AbortSignal.timeout(30) })).stop).toBe(
      'aborted',
    );
    const early = await minimize(sphere, { ...base, signal: AbortSignal.abort() });
    expect([early.stop, early.value]).toEqual(['aborted', sphere(early.x)]);
    const seen = [];
    const result = await minimize(sphere, { ...base, onProgress: (progress) => seen.push(progress) < 3 });
    expect([result.stop, seen.length]).toEqual(['aborted', 3]);
    for (const { x, value, stop } of seen) expect([value, stop]).toEqual([sphere(x), null]);
  });

  test('each of many runs stops by itself, and is the run that its seed gives alone', async () => {
    const options = { ...base, target: 1e-3, maxIterations: 16 };
    const { results, best, reliability } = await minimizeMany(sphere, { ...options, runs: 40 });
    const rate = results.filter(({ value }) => value <= 1e-3).length / 40;
    expect(rate > 0 && rate < 1).toBe(true);
    expect(reliability).toEqual({ rate, standardError: Math.sqrt((rate * (1 - rate)) / 40) });
    expect(best.value).toBe(Math.min(...results.map(({ value }) => value)));
    for (const { seed, x, iterations, stop } of results.slice(0, 5)) {
      expect(await minimize(sphere, { ...options, seed })).toMatchObject({ x, iterations, stop });
    }
  });

  test.each([20, 1100])('runs of %i differ by their data', async (population) => {
    const runs = [-3, 0.5, 4].map((centre) => ({ centre }));
    const objective = (x, { centre, floor }) => (x[0] - centre) ** 2 + x[1] ** 2 + floor;
    const { results } = await minimizeMany(objective, {
      ...base,
      population,
      maxIterations: 60,
      data: { floor: 2 },
      runs,
    });
    results.forEach(({ x, value }, i) => {
      expect(x[0]).toBeCloseTo(runs[i].centre, 1);
      expect(value).toBeCloseTo(2, 3);
    });
  });
});

test('an abort does not wait for an objective that never answers', async () => {
  let calls = 0;
  const objective = (x) => (++calls > 5 ? new Promise(() => {}) : Promise.resolve(sphere(x)));
  const result = await minimize(objective, {
    bounds: [-1, 1],
    method: 'pso',
    signal: AbortSignal.timeout(30),
  });
  expect(result).toMatchObject({ stop: 'aborted', evaluations: 5 });
});

test('history is thinned over a million iterations', async () => {
  const options = { bounds: [-1, 1], method: 'pso', population: 1, backend: 'cpu', polish: false };
  const { history } = await minimize(sphere, { ...options, ...ENDLESS, maxIterations: 1e6 });
  expect(history.length).toBeGreaterThan(400);
  expect(history.length).toBeLessThanOrEqual(1000);
  expect([history[0].iteration, history.at(-1).iteration]).toEqual([0, 1e6]);
});

test('calls of an optimizer take turns, and are refused after dispose', async () => {
  const optimizer = await createOptimizer(sphere, { bounds: [-1, 1], method: 'pso', seed: 1 });
  const results = await Promise.all([optimizer.step(2), optimizer.step(3)]);
  expect(results.map(({ iterations }) => iterations)).toEqual([2, 5]);
  optimizer.dispose();
  await expect(optimizer.step()).rejects.toMatchObject({ code: 'disposed' });
});
