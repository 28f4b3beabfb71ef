/** What lasts from one stage or call to the next: saved states, modules and memory. */
import { execFile } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { minimize, minimizeMany } from 'swarmopt';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { Fault } from '../../src/backends/backend.js';
import { wasm } from '../../src/backends/wasm/index.js';
import { KERNELS } from '../../src/backends/wasm/kernels/index.js';
import { float, input, op } from '../../src/compiler/build.js';
import { perform } from '../../src/task.js';
import { CLI } from '../support/cli.js';
import { programOf } from '../support/shader-operations.js';
import { compareResumed, savedAfter } from '../support/wasm-cases.js';
import { CASES } from './cases/index.js';
import { wavy } from './one-step.js';

const common = { backend: 'wasm', seed: 3, polish: false, stallIterations: Infinity, maxIterations: 9 };
const box = { ...common, bounds: [-3, 4], dimensions: 3 };

afterEach(() => vi.restoreAllMocks());

describe.each(Object.keys(KERNELS))('resuming %s', (method) => {
  test('gives the unbroken run', () => compareResumed(CASES[method].at(-1), 'single', 2));

  test("from the reference's state ends where the reference does", async () => {
    const settings = method === 'grid' ? { name: method, points: 5 } : method;
    const options = { ...box, method: settings, population: 10, maxIterations: 6 };
    const resume = await savedAfter(3, wavy, { ...options, backend: 'cpu' });
    const { x, evaluations } = await minimize(wavy, { ...options, backend: 'cpu' });
    const resumed = await minimize(wavy, { ...options, precision: 'double', resume });
    expect(resumed).toMatchObject({ backend: 'wasm', evaluations });
    x.forEach((expected, d) => expect(resumed.x[d]).toBeCloseTo(expected, 8));
  });
});

/** Opens a stage of `options` as the driver would, but with this program. */
async function openWith(program, options, vectorLength = 0) {
  const { open } = wasm;
  let engine;
  vi.spyOn(wasm, 'open').mockImplementationOnce(async (stage) => {
    engine = await open({ ...stage, program, setup: { ...stage.setup, vectorLength } });
    throw new Error('Taken from the driver.');
  });
  await expect(minimizeMany(wavy, { ...box, method: 'pso', population: 6, ...options })).rejects.toThrow(
    'Taken',
  );
  return engine;
}

describe.each(['single', 'double'])('in %s precision', (precision) => {
  test("each member's vector is kept beside its score", async () => {
    const program = programOf(3, () => [input(0), float(0), op('neg', input(1)), op('mul', input(2), 2)]);
    const engine = await openWith(program, { precision, runs: 2 }, 2);
    await perform(engine.advance(3));
    const { positions, vectors } = await perform(engine.readState(1));
    engine.dispose();
    const expected = Array.from({ length: 6 }, (_, m) => [-positions[3 * m + 1], 2 * positions[3 * m + 2]]);
    expect([...vectors]).toEqual(expected.flat());
  });

  test('a fault names the genes at which it came', async () => {
    const program = { ...programOf(3, () => [input(0)]), fault: op('lt', input(0), -2.9) };
    const engine = await openWith(program, { precision, runs: 3, maxIterations: 100 });
    const advance = async () => {
      for (let i = 0; i < 100; i++) await perform(engine.advance(1));
    };
    const fault = await advance().catch((thrown) => thrown);
    const { positions } = await perform(engine.readState(fault.run));
    engine.dispose();
    expect(fault).toBeInstanceOf(Fault);
    expect(fault.genes[0]).toBeLessThan(-2.9);
    expect(positions.join()).toContain(fault.genes.join());
  });
});

describe('compiling once', () => {
  const objective = (x, { weights }) => weights.reduce((sum, weight, i) => sum + weight * x[i % 3] ** 2, 0);
  const weights = (shift) => ({ weights: Array.from({ length: 50 }, (_, i) => i + shift) });

  test('a call that differs only in its seed, target and data assembles nothing, and uses its own data', async () => {
    const kernel = vi.spyOn(KERNELS, 'de');
    const options = { ...box, method: 'de', population: 12, precision: 'double' };
    await minimize(objective, { ...options, data: weights(1) });
    const second = { ...options, seed: 9, target: -1, data: weights(-20) };
    const { x } = await minimize(objective, second);
    expect(kernel).toHaveBeenCalledOnce();
    const expected = await minimize(objective, { ...second, backend: 'cpu' });
    x.forEach((gene, d) => expect(gene).toBeCloseTo(expected.x[d], 10));
  });

  test.each([
    [{ name: 'pso' }, { name: 'pso', inertia: 0.5, social: 1.1, velocityLimit: 0.3 }],
    [
      { name: 'de', strategy: 'current-to-pbest/1', weight: 0.5 },
      { name: 'de', strategy: 'current-to-pbest/1', weight: 0.7, guideShare: 0.4 },
    ],
    [
      { name: 'ga', selection: 'rank' },
      { name: 'ga', selection: 'rank', mutationScale: 0.3 },
    ],
    [{ name: 'sa' }, { name: 'sa', step: 0.1, cooling: 0.01 }],
    ...Object.keys(KERNELS).map((name) => [{ name }, { name }]),
  ])(
    '%j serves another population, seed, target, bounds, data and number of runs, and %j',
    async (first, second) => {
      // Up to 64 members, each of basin-hopping's has room for more minima, which takes a kernel of its own.
      const population = first.name === 'basin-hopping' ? 65 : 12;
      await minimize(objective, { ...box, method: first, population, data: weights(1) });
      const compiling = [vi.spyOn(WebAssembly, 'compile'), vi.spyOn(WebAssembly, 'Module')];
      const changes = {
        population: 301,
        seed: 8,
        target: -1,
        bounds: [-2, 9],
        maxIterations: 3,
        data: weights(2),
      };
      const { results } = await minimizeMany(objective, { ...box, ...changes, method: second, runs: 2 });
      expect(results[1].backend).toBe('wasm');
      for (const spy of compiling) expect(spy.mock.calls.length).toBe(0);
    },
  );
});

test('a long ranking lets timers run before any member has moved', async () => {
  const method = { name: 'ga', selection: 'roulette' };
  const engine = await openWith(
    programOf(3, () => [input(0)]),
    { method, population: 40_000, threads: 1, runs: 1 },
  );
  await perform(engine.advance(1));
  const firstValues = async () => (await perform(engine.readState(0))).values.slice(0, 8).join();
  const before = await firstValues();
  // A clock that gains 30 ms at each look makes the ranking long on any machine.
  let now = performance.now();
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 30));
  const iteration = engine.advance(1);
  expect(iteration.next().value).toBeInstanceOf(Promise);
  expect(await firstValues()).toBe(before);
  await perform(iteration);
  expect(await firstValues()).not.toBe(before);
  engine.dispose();
});

describe('memory that is refused', () => {
  test('gives limit-exceeded, with a population that then runs', async () => {
    const { Memory } = WebAssembly;
    vi.spyOn(WebAssembly, 'Memory').mockImplementation(function (limits) {
      if (limits.initial > 400) throw new RangeError('WebAssembly.Memory(): could not allocate memory');
      return new Memory(limits);
    });
    const options = { ...box, method: 'random', dimensions: 50, maxIterations: 0, threads: 1 };
    const { code, message } = await minimize(wavy, { ...options, population: 1e6 }).catch((thrown) => thrown);
    expect(code).toBe('limit-exceeded');
    const population = Number(/at most ([\d,]+) would fit/.exec(message)[1].replaceAll(',', ''));
    expect((await minimize(wavy, { ...options, population })).evaluations).toBe(population);
  });

  test.runIf(process.platform === 'linux')(
    'under ulimit -v, wasm says why it is missing and the default call goes on',
    async () => {
      const script = `const { minimize } = await import(process.argv[1]);
      const options = { bounds: [-1, 2], dimensions: 2, seed: 1, maxEvaluations: 20_000 };
      const refusal = await minimize('x1^2 + x2^2', { ...options, method: 'pso', backend: 'wasm' }).catch((error) => error);
      const { value } = await minimize('x1^2 + x2^2', options);
      console.log(refusal.code, refusal.message.includes('ulimit'), value < 1e-10);`;
      const entry = pathToFileURL(resolve(CLI, '../../index.js')).href;
      const command = 'ulimit -v 4000000; exec "$0" --input-type=module -e "$1" "$2"';
      const { stdout } = await promisify(execFile)('sh', ['-c', command, process.execPath, script, entry]);
      expect(stdout).toBe('backend-unavailable true true\n');
    },
  );
});
