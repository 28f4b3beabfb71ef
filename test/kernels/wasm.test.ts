import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import fc from 'fast-check';
import { createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { threadPool } from '../../src/backends/wasm/threads.js';
import { KERNELS } from '../../src/backends/wasm/kernels/index.js';
import { platform } from '../../src/platform.js';
import { CLI } from '../support/cli.js';
import { compareInDouble, outcome } from '../support/wasm-cases.js';
import { CASES } from './cases/index.js';
import { compareDistributions } from './distribution.js';
import { compareSteps, wavy } from './one-step.js';

const backend = 'wasm';
const box = { backend, bounds: [-3, 4], seed: 1, polish: false };
const unending = { ...box, tolerance: 0, stallIterations: Infinity };

afterEach(() => vi.restoreAllMocks());

describe.each(Object.keys(KERNELS))('%s', (method) => {
  for (const { name, objective, options, leeway } of CASES[method]) {
    test(`one step equals the reference: ${name}`, () =>
      compareSteps(objective, { ...options, backend, precision: 'single' }, leeway));
  }

  test('one step equals the reference to ten digits in double precision', () =>
    compareInDouble(CASES[method][0]));

  test('each of many runs, with its own data, equals that run alone', async () => {
    const objective = (x, { centre }) => x.reduce((sum, v) => sum + (v - centre) ** 2, 0);
    const runs = [{ centre: 1 }, { centre: -2 }, { centre: 0.5 }];
    const options = { ...box, method, dimensions: 3, population: 10, maxIterations: 30, target: 0.05 };
    const { results } = await minimizeMany(objective, { ...options, runs });
    for (const [i, data] of runs.entries())
      expect(outcome(results[i])).toEqual(
        outcome(await minimize(objective, { ...options, data, seed: 1 + i })),
      );
  });

  // A grid has no randomness, and so no distribution.
  if (method === 'grid') return;
  // A descent reaches the floor of its precision within 15 iterations.
  const maxIterations = method === 'basin-hopping' ? 3 : 15;
  test('final values agree with the reference in distribution', () =>
    compareDistributions(wavy, { ...box, method, dimensions: 4, population: 16, maxIterations }));
});

const SOCIAL = [
  { name: 'pso', topology: 'ring' },
  { name: 'de', strategy: 'current-to-pbest/1', guideShare: 0.6 },
  { name: 'ga', elites: 3, noTwins: true },
];

test('members read one another rightly at any population and dimension', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(...SOCIAL, { name: 'de' }),
      fc.integer({ min: 4, max: 45 }),
      fc.integer({ min: 1, max: 9 }),
      (method, population, dimensions) =>
        compareSteps(
          wavy,
          { ...box, method, population, dimensions, constraints: ['x1 <= 0.5'] },
          { steps: 2 },
        ),
    ),
    { seed: 1, numRuns: 12 },
  ));

test('ties go to the earliest member across blocks', () =>
  compareSteps(
    'floor(x1) + floor(x2)',
    { ...box, method: SOCIAL[1], dimensions: 9, population: 3001 },
    { steps: 2 },
  ));

test('a grid too fine to count in floats equals the reference', () =>
  compareSteps(wavy, {
    ...box,
    method: { name: 'grid', points: [3, 5_000_000, 9000] },
    dimensions: 3,
    x0: [1, 1, 1],
  }));

test('a wheel whose sum passes 31 bits equals the reference', () =>
  compareSteps(
    wavy,
    { ...box, method: { name: 'ga', selection: 'rank' }, dimensions: 1, population: 65_536 },
    { steps: 1 },
  ));

// The tolerances are loose, so that a run converges before f32 and f64 part ways.
test.each([
  [{ name: 'pso' }, 0.05],
  [{ name: 'de' }, 0.05],
  [{ name: 'sa' }, 0.1],
  [{ name: 'ga', window: 3 }, 0.01],
  [{ name: 'random', structured: true }, 0.05],
])('%j converges when the reference does', async (method, tolerance) => {
  for (const bounds of [
    [
      [-3, 4],
      [-3, 4],
    ],
    [
      [-3, 4],
      [-1, 30],
    ],
  ]) {
    const options = { ...box, bounds, method, tolerance, population: 7, maxIterations: 300 };
    const { iterations } = await minimize(wavy, { ...options, backend: 'cpu' });
    expect(await minimize(wavy, options)).toMatchObject({ stop: 'converged', iterations });
  }
});

test('the comparison fails on a broken kernel', async () => {
  const sound = KERNELS.pso;
  vi.spyOn(KERNELS, 'pso').mockImplementation((builder, setup) =>
    sound(builder, { ...setup, settings: { ...setup.settings, social: 1.001 * 1.49618 } }),
  );
  const [{ objective, options }] = CASES.pso;
  await expect(compareSteps(objective, { ...options, backend })).rejects.toThrow(/positions after step 1/);
});

describe('threads', () => {
  const large = { ...unending, dimensions: 12, population: 4099, maxIterations: 1e6 };

  test.each([{ name: 'pso' }, { name: 'sa' }, ...SOCIAL])(
    '1, 2 and 3 give the same run of %j',
    async (method) => {
      vi.spyOn(platform, 'countThreads').mockReturnValue(3);
      const [alone, ...shared] = await Promise.all(
        [1, 2, 3].map((threads) => createOptimizer(wavy, { ...large, method, threads })),
      );
      // Workers start when they can, so each run goes on until they have had a part in it.
      const iterations = [];
      for (const optimizer of shared) {
        const helped = threadPool.helped;
        while (threadPool.helped < helped + 20) await optimizer.step(5);
        iterations.push((await optimizer.step(0)).iterations);
      }
      const last = Math.max(...iterations);
      const expected = [outcome(await alone.step(last)), await alone.inspect()];
      for (const [i, optimizer] of shared.entries()) {
        const actual = [outcome(await optimizer.step(last - iterations[i])), await optimizer.inspect()];
        expect(JSON.stringify(actual) === JSON.stringify(expected)).toBe(true);
      }
      for (const optimizer of [alone, ...shared]) optimizer.dispose();
    },
  );

  test('many small runs are shared out, and end as on one thread', async () => {
    vi.spyOn(platform, 'countThreads').mockReturnValue(2);
    const options = {
      ...box,
      method: 'de',
      dimensions: 4,
      population: 32,
      runs: 300,
      maxIterations: 40,
      target: -2,
    };
    const outcomes = async (threads) =>
      (await minimizeMany(wavy, { ...options, threads })).results.map(outcome);
    const [expected, helped] = [await outcomes(1), threadPool.helped];
    do expect(await outcomes(2)).toEqual(expected);
    while (threadPool.helped === helped);
  });

  test.each(['single', 'double'])(
    'one tile shares its long sums, and ends as on one thread, in %s',
    async (precision) => {
      vi.spyOn(platform, 'countThreads').mockReturnValue(3);
      // The second sum needs the first, and the largest term and a count are totals too.
      const objective = ([a, b], { rows }) => {
        let [mean, spread, largest, count] = [0, 1, 0, 0];
        for (const row of rows) mean += Math.sin(a * row) / rows.length;
        for (const row of rows) {
          const gap = Math.abs(Math.cos(b * row) - mean);
          spread += gap;
          largest = Math.max(largest, gap * row);
          if (row > 0.25) count++;
        }
        return spread / count + largest;
      };
      const data = { rows: Array.from({ length: 10_007 }, (_, i) => (i % 97) / 50) };
      const options = {
        ...unending,
        method: 'de',
        dimensions: 2,
        population: 4,
        maxIterations: 12,
        data,
        precision,
      };
      await compareSteps(objective, options, { steps: 1, tolerance: precision === 'single' ? 2e-6 : 1e-12 });
      const stateOn = async (threads) => {
        const optimizer = await createOptimizer(objective, { ...options, threads });
        await optimizer.step(12);
        const state = await optimizer.inspect();
        optimizer.dispose();
        return state;
      };
      const [expected, helped] = [await stateOn(1), threadPool.helped];
      do expect(await stateOn(3)).toEqual(expected);
      while (threadPool.helped < helped + 20);
    },
  );

  test('workers end once the memory that they worked on is let go', async () => {
    vi.spyOn(platform, 'countThreads').mockReturnValue(4);
    const start = vi.spyOn(platform, 'startThread');
    const optimizer = await createOptimizer(wavy, { ...large, method: 'random' });
    while (start.mock.calls.length === 0) await optimizer.step(5);
    optimizer.dispose();
    const haveEnded = () => start.mock.results.every(({ value }) => value.threadId === -1);
    await expect.poll(haveEnded, { timeout: 60_000 }).toBe(true);
  });

  test('workers keep no process alive', async () => {
    const script = `import os from 'node:os';
      import { syncBuiltinESMExports } from 'node:module';
      os.availableParallelism = () => 2;
      syncBuiltinESMExports();
      const { createOptimizer } = await import(process.argv[1]);
      let workers = 0;
      process.on('worker', () => workers++);
      const optimizer = await createOptimizer('x1^2 + x2^2', ${JSON.stringify({ ...large, method: 'random', stallIterations: 1e6 })});
      while (workers === 0) await optimizer.step(100);
      console.log(workers);`;
    const entry = pathToFileURL(resolve(CLI, '../../index.js')).href;
    const { stdout } = await promisify(execFile)(process.execPath, [
      '--input-type=module',
      '-e',
      script,
      entry,
    ]);
    expect(stdout).toBe('1\n');
  });
});

describe('resources', () => {
  const small = { ...box, method: 'pso', dimensions: 2, population: 8, maxIterations: 3 };

  test('500 runs in a row reuse their module and memory', async () => {
    const first = outcome(await minimize('x1^2 + x2', small));
    const [compile, dismiss] = [vi.spyOn(WebAssembly, 'compile'), vi.spyOn(threadPool, 'dismiss')];
    for (let i = 0; i < 500; i++) expect(outcome(await minimize('x1^2 + x2', small))).toEqual(first);
    expect(compile).not.toHaveBeenCalled();
    expect(dismiss.mock.calls.length).toBeGreaterThanOrEqual(500);
    expect(new Set(dismiss.mock.calls.map(([memory]) => memory)).size).toBeLessThanOrEqual(8);
  });

  test('20 runs at once each end as they do alone', async () => {
    const options = { ...unending, method: 'sa', dimensions: 12, population: 2000, maxIterations: 10 };
    const run = async (seed, threads) => outcome(await minimize(wavy, { ...options, seed, threads }));
    const together = await Promise.all(Array.from({ length: 20 }, (_, seed) => run(seed)));
    for (const [seed, result] of together.entries()) expect(result).toEqual(await run(seed, 1));
  });

  test('a population past the limit is refused, naming one that fits', async () => {
    const error = await minimize(wavy, { ...small, dimensions: 100, population: 4e6 }).catch(
      (thrown) => thrown,
    );
    expect(error.code).toBe('limit-exceeded');
    // Three arrays of genes and four numbers take 1,216 bytes a particle, of 2 GiB.
    const fits = Number(/at most ([\d,]+) would fit/.exec(error.message)[1].replaceAll(',', ''));
    expect(fits).toBeLessThan(2 ** 31 / 1216);
    expect(fits).toBeGreaterThan((0.99 * 2 ** 31) / 1216);
  });

  test('one long iteration lets timers run', async () => {
    const slow = (x) => {
      let sum = 0;
      for (let i = 0; i < 20_000; i++) sum += Math.sin(x[0] + i);
      return sum;
    };
    const optimizer = await createOptimizer(slow, { ...small, dimensions: 1, population: 1500, threads: 1 });
    // A clock that gains 10 ms at each look makes the iteration long on any machine.
    let [now, turns] = [performance.now(), 0];
    vi.spyOn(performance, 'now').mockImplementation(() => (now += 10));
    const timer = setInterval(() => turns++);
    await optimizer.step(1);
    clearInterval(timer);
    optimizer.dispose();
    expect(turns).toBeGreaterThan(3);
  });

  test('a hand-written objective is refused, naming where it runs', async () => {
    const objective = { wgsl: 'fn objective(x: array<f32, 2>) -> f32 { return x[0]; }', cpu: (x) => x[0] };
    await expect(minimize(objective, small)).rejects.toMatchObject({
      code: 'unsupported',
      message: expect.stringContaining('webgpu'),
    });
  });
});
