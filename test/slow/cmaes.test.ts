/** The update of CMA-ES on the device, over runs long enough to take its rarer paths. */
import { createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { describe, expect, test } from 'vitest';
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
