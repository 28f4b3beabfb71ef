/** The update of CMA-ES on the device, over runs long enough to take its rarer paths. */
import { createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { startDriver } from '../../src/driver/run/start.js';
import { readOptions } from '../../src/problem/options.js';
import { readProblem } from '../../src/problem/problem.js';
import { perform } from '../../src/task.js';
import { compareSteps, wavy } from '../kernels/one-step.js';
import { realDevice } from '../support/real-device.js';

const base = { bounds: [-3, 4], dimensions: 4, population: 12, method: 'cmaes', backend: 'webgpu' };
const quiet = { ...base, polish: false, seed: 1 };
const cmaes = (settings) => ({ name: 'cmaes', ...settings });
const raised = (x) => x.reduce((sum, v) => sum + (v - Math.PI) ** 2, 100);

/** Steps and paths add up many normal draws, each with a cosine that WGSL promises only to 2⁻¹¹. */
const TOLERANCE = 2 ** -8;

describe('each step equals the reference', () => {
  const slope = (x) => x[0] - x[1] + x[2] + (x[3] - x[0] - 4) ** 2;
  const uneven = (x) => x[0] ** 2 + x[1] ** 2 + x[2] ** 2 + 1e12 * x[3] ** 2;
  const island = (x) => Math.sqrt(x[0] - 3) + x[1] ** 2;
  const plateaus = (x) => Math.floor(Math.abs(x[0])) + Math.floor(Math.abs(x[1] + x[2]));
  test.each([
    ['with a lazy root, and more genes than threads', wavy, { dimensions: 70 }, 16],
    ['with a long diagonal', wavy, { dimensions: 150, population: 40 }, 4],
    ['with a population that is ranked in merges', wavy, { dimensions: 40, population: 1500 }, 3],
    ['without the active update', wavy, { method: cmaes({ active: false }) }, 4],
    ['as the mean crosses the mirrors', slope, {}, 30],
    ['as the variances are handed to the scales', uneven, { population: 60 }, 25],
    ['while no point has a value', island, { x0: [-2, 0, 0, 0], method: cmaes({ step: 0.01 }) }, 10],
    ['through blocks of flat scores', plateaus, {}, 100],
    [
      'for a matrix that is left to the host',
      wavy,
      { dimensions: 132, method: cmaes({ covariance: 'full' }) },
      2,
    ],
  ])('%s', (_, objective, options, steps) =>
    compareSteps(objective, { ...base, maxIterations: steps, ...options }, { steps, tolerance: TOLERANCE }),
  );
});

test('a valley too narrow for a covariance in f32 is followed to its end in f64', async () => {
  const valley = '(x1 + x2 - 1)^2 + 1e10*(x1 - x2)^2';
  const { x, stop } = await minimize(valley, { ...quiet, dimensions: 2, population: 256 });
  expect([stop, x]).toEqual(['converged', [expect.closeTo(0.5, 9), expect.closeTo(0.5, 9)]]);
});

test('the state stays finite long after f32 resolves nothing', async () => {
  const valley = (x) => (x[0] + x[1]) ** 2 + 1e12 * (x[0] - x[1]) ** 2 + x[2] ** 2;
  const optimizer = await createOptimizer(valley, {
    ...quiet,
    population: 64,
    tolerance: 0,
    maxIterations: 1500,
  });
  await optimizer.step(1499);
  const { mean, scales, covariance, root, path, stepPath } = await optimizer.inspect();
  optimizer.dispose();
  for (const array of [mean, scales, covariance, root, path, stepPath])
    expect(array.every(Number.isFinite)).toBe(true);
});

test('noise ends in stagnation on the device', async () => {
  const rough = (x) => x.reduce((sum, v, i) => sum + ((Math.abs(v) * 7919 * (i + 1.3)) % 1), 0);
  const { stop } = await minimize(rough, { ...quiet, dimensions: 10 });
  expect(stop).toBe('converged');
});

test('the grouping of iterations, and reads between them, change nothing, up to the end in f64', async () => {
  const options = { ...quiet, population: 256, runs: 2 };
  const outcomes = ({ results }) => results.map(({ x, value, evaluations }) => ({ x, value, evaluations }));
  const expected = outcomes(await minimizeMany(raised, options));
  for (const { value } of expected) expect(value - 100).toBeLessThan(1e-12);
  for (const timing of [{ groupMs: 0.1, readbackMs: 100 }, { groupMs: 1 }, { groupMs: 30 }]) {
    const { device } = await realDevice(timing);
    expect(outcomes(await minimizeMany(raised, { ...options, device }))).toEqual(expected);
  }
});

test('a search that f32 ends while its state is being read still goes on in f64', async () => {
  const { device } = await realDevice({ groupMs: 0.01, readbackMs: 100 });
  const checked = readOptions({ ...quiet, population: 256, device });
  const driver = await perform(
    startDriver({ problem: readProblem(raised, checked, 1), options: checked, runCount: 1 }),
  );
  await perform(driver.advance(0));
  const {
    engine,
    searches: [search],
  } = driver.searchStage;
  let told = 1;
  const isOnCpu = () => engine.stateToResume(0) !== undefined;
  while (!isOnCpu()) {
    told += await perform(engine.advance(Infinity));
    if (search.iteration < 5) continue;
    expect(isOnCpu()).toBe(false);
    await perform(engine.readState(0));
  }
  expect(search.stop).toBeUndefined();
  while (!search.stop) told += await perform(engine.advance(Infinity));
  driver.dispose();
  expect(told).toBe(search.iteration);
  expect(search.leader.value - 100).toBeLessThan(1e-12);
  expect(search.leader.genes[0]).not.toBe(Math.fround(search.leader.genes[0]));
});

test('a lost device costs the search nothing of its precision', async () => {
  const { device } = await realDevice({ groupMs: 10, lostAt: 25 });
  const { x, warnings } = await minimize(raised, { ...quiet, population: 256, device });
  expect(warnings).toEqual([expect.stringMatching(/went on from its last saved state/)]);
  for (const gene of x) expect(gene).toBeCloseTo(Math.PI, 6);
});
