import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createOptimizer, maximize, minimize, minimizeMany } from 'swarmopt';
import { scratch } from '../support/cli.js';

const wavy = (x) => x.reduce((sum, v, i) => sum + (v - 0.3 * i) ** 2 + Math.sin(3 * v), 0);
const base = { bounds: [-5, 5], dimensions: 3, seed: 1, method: 'pso', population: 20, maxIterations: 30 };
const timeless = (result) => ({ ...result, seconds: 0 });
let files = 0;
const newPath = () => join(scratch, `run-${files++}.checkpoint`);

async function savedAfter(iterations, options = base, objective = wavy) {
  const optimizer = await createOptimizer(objective, options);
  const progress = await optimizer.step(iterations);
  const resume = await optimizer.save();
  optimizer.dispose();
  return { resume, progress };
}

test.each([
  ['a chain', { method: ['random', 'de', 'sa'], maxIterations: 45 }],
  ['restarts', { method: 'cmaes', population: undefined, maxIterations: 400 }],
  ['an equality', { method: 'de', constraints: ['x1 + x2 = 1'] }],
  ['a Latin hypercube', { method: { name: 'pso', start: 'latin-hypercube' }, x0: [1, 1, 1] }],
  ['auto', { method: 'auto', maxIterations: 500 }],
])('%s resumes exactly, wherever it was saved', async (_, more) => {
  const options = { ...base, backend: 'cpu', ...more };
  const whole = timeless(await minimize(wavy, options));
  await fc.assert(
    fc.asyncProperty(fc.nat(options.maxIterations + 2), async (iterations) => {
      const { resume } = await savedAfter(iterations, options);
      expect(timeless(await minimize(wavy, { ...options, seed: undefined, resume }))).toEqual(whole);
    }),
    { seed: 1, numRuns: 6, examples: [[0], [options.maxIterations]] },
  );
});

test.each([
  ['cpu', 'wasm'],
  ['wasm', 'webgpu'],
  ['webgpu', 'cpu'],
])('a state saved on %s goes on from its population on %s', async (first, backend) => {
  const optimizer = await createOptimizer(wavy, { ...base, backend: first });
  const before = await optimizer.step(10);
  const resumed = await createOptimizer(wavy, { ...base, backend, resume: await optimizer.save() });
  expect(await resumed.step(0)).toMatchObject({
    backend,
    iterations: 10,
    evaluations: 220,
    x: before.x.map((v) => expect.closeTo(v, 5)),
  });
  await Promise.all([optimizer.step(), resumed.step()]);
  const [own, moved] = [await optimizer.readPopulation(), await resumed.readPopulation()];
  moved.positions.forEach((gene, i) => expect(gene).toBeCloseTo(own.positions[i], 3));
  [optimizer, resumed].forEach((one) => one.dispose());
});

test('the stopping rules may differ, even once the run has ended', async () => {
  const options = { ...base, polish: false, backend: 'cpu' };
  const longer = timeless(await minimize(wavy, { ...options, maxIterations: 60 }));
  for (const iterations of [10, 30]) {
    const { resume } = await savedAfter(iterations, options);
    expect(timeless(await minimize(wavy, { ...options, maxIterations: 60, resume }))).toEqual(longer);
  }
  const { resume, progress } = await savedAfter(10, options);
  const spent = await minimize(wavy, { ...options, maxIterations: undefined, maxEvaluations: 100, resume });
  expect(spent).toMatchObject({ stop: 'max-evaluations', evaluations: 220, value: progress.value });
});

test.each(['nelder-mead', 'bfgs', 'direct', 'auto'])(
  '%s keeps its best point and what it has spent',
  async (method) => {
    let calls = 0;
    const counted = (x) => (calls++, wavy(x));
    const options = { bounds: [-5, 5], dimensions: 3, seed: 1, method, maxEvaluations: 700 };
    const { resume, progress } = await savedAfter(4, options, counted);
    const result = await minimize(counted, { ...options, resume });
    expect(result.value).toBeLessThan(progress.value);
    expect(result.evaluations).toBe(calls);
    expect(calls).toBeLessThanOrEqual(700);
  },
);

test('a state saved after an abort within an iteration counts no evaluation twice', async () => {
  let [calls, controller] = [0, undefined];
  const objective = (x) => (++calls === 95 && controller?.abort(), wavy(x));
  const whole = timeless(await minimize(objective, base));
  [calls, controller] = [0, new AbortController()];
  const { resume } = await savedAfter(Infinity, { ...base, signal: controller.signal }, objective);
  expect(timeless(await minimize(objective, { ...base, resume }))).toEqual(whole);
  expect(calls).toBe(whole.evaluations);
});

test('a state holds the outer values that it was saved with', async () => {
  let centre = 1;
  const objective = (x) => (x[0] - centre) ** 2 - 10 * centre;
  const optimizer = await createOptimizer(objective, base);
  const earlier = await optimizer.save();
  centre = 2;
  const later = await optimizer.save();
  optimizer.dispose();
  await expect(minimize(objective, { ...base, resume: earlier })).rejects.toThrow('outer values');
  expect((await minimize(objective, { ...base, resume: later })).x[0]).toBeCloseTo(2);
});

describe('a checkpoint', () => {
  test.each([1, 95, 100, 333])(
    'holds a run that is aborted at call %i, and no call is made twice',
    async (last) => {
      let [calls, controller] = [0, undefined];
      const objective = (x) => (++calls === last && controller?.abort(), wavy(x));
      const whole = timeless(await minimize(objective, base));
      [calls, controller] = [0, new AbortController()];
      const checkpoint = newPath();
      expect(await minimize(objective, { ...base, checkpoint, signal: controller.signal })).toMatchObject({
        stop: 'aborted',
        evaluations: last,
      });
      for (let again = 0; again < 2; again++) {
        expect(timeless(await minimize(objective, { ...base, checkpoint }))).toEqual(whole);
        expect(calls).toBe(whole.evaluations);
      }
    },
  );

  test('holds many runs', async () => {
    const options = { ...base, runs: 5, backend: 'wasm', target: -1.9 };
    const checkpoint = newPath();
    await minimizeMany(wavy, { ...options, checkpoint, onProgress: ({ iterations }) => iterations < 7 });
    const [resumed, whole] = [
      await minimizeMany(wavy, { ...options, checkpoint }),
      await minimizeMany(wavy, options),
    ];
    expect(resumed.results.map(timeless)).toEqual(whole.results.map(timeless));
  });

  test('that cannot be written is refused before any evaluation', async () => {
    const checkpoint = join(scratch, 'missing', 'run');
    await expect(minimize(() => expect.unreachable(), { ...base, checkpoint })).rejects.toMatchObject({
      code: 'saved-run',
      message: /Cannot write/,
    });
  });
});

test.each([
  ['objective', () => minimize, (x) => wavy(x) + 1, {}],
  ['direction', () => maximize, wavy, {}],
  ['variables', () => minimize, wavy, { bounds: [-5, 6] }],
  ['constraints', () => minimize, wavy, { constraints: ['x1 <= 0'] }],
  ['data', () => minimize, wavy, { data: { k: 1 } }],
  ['method', () => minimize, wavy, { method: 'de' }],
  ['population', () => minimize, wavy, { population: 21 }],
  ['seed', () => minimize, wavy, { seed: 2 }],
])(
  'a state with another %s is refused by name, and its file left alone',
  async (part, call, objective, more) => {
    const [{ resume }, checkpoint] = [await savedAfter(3), newPath()];
    writeFileSync(checkpoint, resume);
    await expect(call()(objective, { ...base, ...more, checkpoint })).rejects.toThrow(
      `differs in its ${part}`,
    );
    expect(readFileSync(checkpoint).equals(resume)).toBe(true);
  },
);

test('functions with one text and different outer values are different problems', async () => {
  const around = (centre) => (x) => (x[0] - centre) ** 2 + x[1] * x[2];
  const { resume } = await savedAfter(3, base, around(1));
  expect((await minimize(around(1), { ...base, resume })).x[0]).toBeCloseTo(1);
  await expect(minimize(around(2), { ...base, resume })).rejects.toThrow('outer values');
});

test('any damage is refused, as is a newer version', async () => {
  const { resume } = await savedAfter(3);
  const refusal = (bytes) => minimize(wavy, { ...base, resume: bytes }).catch((error) => error);
  expect((await refusal(resume.with(12, 2))).message).toMatch(/format version 2/);
  expect((await refusal(new TextEncoder().encode('my thesis'))).message).toMatch(/not a saved/);
  await fc.assert(
    fc.asyncProperty(fc.nat(resume.length - 1), fc.nat(7), async (at, bit) => {
      expect((await refusal(resume.with(at, resume[at] ^ (1 << bit)))).code).toBe('saved-run');
      expect((await refusal(resume.subarray(0, at))).message).toMatch(/damaged/);
    }),
    { seed: 1, numRuns: 50 },
  );
});

describe('a saved run of format version 1', () => {
  const formula = '(x - 1)^2 + (y + 2)^2 + sin(5*x)^2';
  const options = { bounds: { x: [-5, 5], y: [-5, 5] }, seed: 7, backend: 'cpu', maxIterations: 400 };

  test('of a population goes on exactly', async () => {
    const own = { ...options, method: 'de', population: 8 };
    const resume = readFileSync('test/fixtures/saved-run-1-de.bin');
    expect(timeless(await minimize(formula, { ...own, resume }))).toEqual(
      timeless(await minimize(formula, own)),
    );
  });

  test('of auto keeps what it had spent, and goes on to the minimum', async () => {
    const optimizer = await createOptimizer(formula, {
      ...options,
      resume: readFileSync('test/fixtures/saved-run-1-auto.bin'),
    });
    expect((await optimizer.step(0)).iterations).toBe(100);
    // 2(x − 1) + 5 sin 10x = 0 at x = 1.2467.
    expect((await optimizer.step(Infinity)).x).toEqual({
      x: expect.closeTo(1.2467, 3),
      y: expect.closeTo(-2, 5),
    });
    optimizer.dispose();
  });
});
