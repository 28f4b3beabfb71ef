import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createOptimizer, listBackends, minimize, minimizeMany } from 'swarmopt';
import { bbob, rastrigin } from 'swarmopt/functions';
import { fold, unfold } from '../../src/methods/cmaes/fold.js';
import { Selection } from '../../src/methods/cmaes/selection.js';
import { strategyOf } from '../../src/methods/cmaes/strategy.js';
import { readDomain } from '../../src/problem/domain.js';
import { ranking } from '../../src/problem/score.js';

const bowl = (x) => x.reduce((sum, v, i) => sum + (v - 0.1 * i) ** 2, 0);
const ellipsoid = (x) => x.reduce((sum, v, i) => sum + 1e6 ** (i / (x.length - 1)) * (v - 1) ** 2, 0);

function search(objective, settings, options = {}) {
  const method = { name: 'cmaes', restarts: 0, ...settings };
  return minimize(objective, { bounds: [-5, 5], method, backend: 'cpu', polish: false, seed: 1, ...options });
}

function solve(fn, dimensions, settings) {
  const { objective, bounds, data, optimum } = bbob(fn, 1, dimensions);
  return search(objective, settings, { bounds, data, target: optimum + 1e-8, maxEvaluations: 50_000 });
}

test("the weights and rates are the tutorial's", () => {
  const { space } = readDomain({ bounds: [0, 1], dimensions: 10 });
  const { weights, mass, rankOneRate, stepRate } = strategyOf({
    space,
    settings: { active: true },
    population: 10,
  });
  // ln(5.5) − ln(i) for i = 1…5, over their sum of 3.7362.
  expect(Array.from(weights.subarray(0, 5))).toEqual(
    [0.4563, 0.2708, 0.1622, 0.0852, 0.0255].map((w) => expect.closeTo(w, 4)),
  );
  expect([mass, rankOneRate, stepRate]).toEqual([3.167, 0.0153, 0.284].map((v) => expect.closeTo(v, 3)));
  expect(weights.subarray(5).every((w, i) => w < Math.min(0, weights[4 + i]))).toBe(true);
});

test('the selection is both ends of a full ranking', () => {
  const score = fc.tuple(fc.constantFrom(-1, 0, 1, 2, 3, Infinity), fc.constantFrom(0, 0, 0.1, 1));
  const property = fc.property(
    fc.array(score, { minLength: 2, size: 'medium' }),
    fc.nat(),
    fc.boolean(),
    (scores, pick, isActive) => {
      const [values, violations] = [0, 1].map((k) => Float64Array.from(scores, (pair) => pair[k]));
      const best = 1 + (pick % (scores.length >> 1));
      const order = [...ranking(values, violations, 0.5)];
      const chosen = new Selection(scores.length, best, isActive ? best : 0).choose(values, violations, 0.5);
      expect([...chosen]).toEqual([...order.slice(0, best), ...(isActive ? order.slice(-best) : [])]);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('folding stays in the box, has no jump, and can be undone', () => {
  const property = fc.property(
    fc.double({ min: -30, max: 30, noNaN: true }),
    fc.constantFrom(4, Infinity),
    (gene, upper) => {
      const folded = fold(gene, -2, upper, 0.3);
      expect(folded >= -2 && folded <= upper).toBe(true);
      expect(Math.abs(fold(gene + 0.01, -2, upper, 0.3) - folded)).toBeLessThan(0.01 + 1e-12);
      expect(fold(unfold(folded, -2, upper, 0.3), -2, upper, 0.3)).toBeCloseTo(folded, 12);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

// BIPOP-CMA-ES's expected evaluations in 2009.
test.each([
  [1, 2754],
  [2, 19_755],
  [8, 21_027],
  [10, 19_637],
])('20-D BBOB f%i takes at most 1.5 times the published %i evaluations', async (fn, published) => {
  const { stop, evaluations } = await solve(fn, 20, {});
  expect(stop).toBe('target');
  expect(evaluations).toBeLessThan(1.5 * published);
});

test('the covariance comes to be the inverse Hessian', async () => {
  // The Hessian is 2·[[101, −99], [−99, 101]], so the variances along the diagonals should be as 100 to 1.
  const valley = '(x1 + x2)^2 + 100*(x1 - x2)^2';
  const optimizer = await createOptimizer(valley, {
    bounds: [-5, 5],
    method: 'cmaes',
    population: 20,
    seed: 1,
  });
  await optimizer.step(15);
  let logRatio = 0;
  for (let i = 0; i < 12; i++) {
    await optimizer.step(2);
    const [first, , between, second] = (await optimizer.inspect()).covariance;
    const correlation = between / Math.sqrt(first * second);
    logRatio += Math.log10((1 + correlation) / (1 - correlation)) / 12;
  }
  optimizer.dispose();
  expect(logRatio).toBeCloseTo(2, 0.5);
});

test('the active update is quicker on a discus', async () => {
  const [active, passive] = [await solve(11, 10, {}), await solve(11, 10, { active: false })];
  expect(active.evaluations).toBeLessThan(0.75 * passive.evaluations);
});

test('a diagonal is quicker along the axes, cannot turn, and is the default in many dimensions', async () => {
  const diagonal = { covariance: 'diagonal' };
  expect((await solve(2, 10, diagonal)).evaluations).toBeLessThan(
    0.75 * (await solve(2, 10, {})).evaluations,
  );
  expect((await solve(10, 10, diagonal)).stop).not.toBe('target');
  const optimizer = await createOptimizer(bowl, { bounds: [-5, 5], dimensions: 2000, method: 'cmaes' });
  expect((await optimizer.inspect()).covariance).toHaveLength(2000);
  optimizer.dispose();
});

test('step is the first deviation, about x0', async () => {
  const options = {
    bounds: [0, 100],
    x0: [40],
    method: { name: 'cmaes', step: 0.01 },
    population: 2000,
    seed: 1,
  };
  const optimizer = await createOptimizer(bowl, { ...options, backend: 'cpu' });
  const { positions } = await optimizer.readPopulation();
  optimizer.dispose();
  expect(Math.sqrt(positions.reduce((sum, v) => sum + (v - 40) ** 2, 0) / 2000)).toBeCloseTo(1, 1);
});

test('one parent takes the mean to the best of the samples', async () => {
  const method = { name: 'cmaes', parents: 1, step: 0.001 };
  const optimizer = await createOptimizer('x1', {
    bounds: [-500, 500],
    x0: [0],
    method,
    population: 200,
    seed: 1,
  });
  await optimizer.step(1);
  const [{ mean }, { positions }] = [await optimizer.inspect(), await optimizer.readPopulation()];
  optimizer.dispose();
  expect(mean[0]).toBeCloseTo(Math.min(...positions), 12);
});

test('restarts grow the population, within one budget, and escape local minima', async () => {
  const grown = await search(bowl, { restarts: 2, growth: 3 }, { dimensions: 2 });
  expect(grown.stages.map(({ evaluations, iterations }) => evaluations / (iterations + 1))).toEqual([
    6, 18, 54,
  ]);
  const cut = await search(bowl, { restarts: 50 }, { dimensions: 2, maxEvaluations: 2500 });
  expect([cut.stop, cut.evaluations]).toEqual(['max-evaluations', 2500]);
  expect((await search(bowl, { restarts: undefined }, { dimensions: 2 })).stages).toHaveLength(2);

  const { objective, bounds, data } = rastrigin(5);
  const options = { bounds, data, target: 1e-8 };
  expect((await search(objective, {}, options)).stop).toBe('converged');
  expect((await search(objective, { restarts: undefined }, options)).stop).toBe('target');
});

test('it finds optima on bounds, far beyond a first box, and at scales 1e24 apart', async () => {
  const corner = await search(
    (x) => x[0] - x[1] + (x[2] - 1) ** 2 + x[0] * x[2],
    {},
    { bounds: [0, 2], dimensions: 3 },
  );
  expect(corner.value).toBeCloseTo(-2, 12);
  const far = await search((x) => (x[0] - 1e7) ** 2 + x[1] ** 2, {}, { bounds: undefined, x0: [0, 0] });
  expect(far.x[0]).toBeCloseTo(1e7, 5);
  const uneven = await search((x) => (x[0] - 1) ** 2 + 1e24 * x[1] ** 2, {}, { dimensions: 2 });
  expect(uneven.x[0]).toBeCloseTo(1, 6);
});

test('integers keep moving after the real variables have narrowed', async () => {
  const whole = { min: -20, max: 20, integer: true };
  const bounds = [whole, whole, whole, whole, [-5, 5], [-5, 5], [-5, 5], [-5, 5]];
  const { results } = await minimizeMany(ellipsoid, {
    bounds,
    method: { name: 'cmaes', restarts: 0 },
    polish: false,
    runs: 5,
    seed: 1,
  });
  for (const { value } of results) expect(value).toBeLessThan(1e-12);
});

test('noise ends in stagnation, and a slope without end stays finite', async () => {
  let calls = 0;
  const noisy = await search((x) => bowl(x) + (Math.sin((calls++) ** 2) + 1), {}, { dimensions: 10 });
  expect(noisy.stop).toBe('converged');
  const endless = await search((x) => x[0] + x[1] ** 2, {}, { bounds: undefined, x0: [0, 0] });
  expect(endless.value).toBeLessThan(-1e9);
  expect(endless.x.every(Number.isFinite)).toBe(true);
});

test.each([
  [{}, { population: 1 }, /at least 2 for cmaes, not 1/],
  [{ parents: 6 }, { population: 10 }, /at most half the population of 10, not 6/],
  [{ step: 0 }, {}, /cmaes.step/],
  [{ covariance: 'full' }, { dimensions: 5000 }, /at most 1,000 variables, not 5,000/],
])('%j with %j is refused', (settings, options, message) =>
  expect(search(bowl, settings, options)).rejects.toThrow(message),
);

describe.each(['webgpu', 'wasm'])('on %s', (backend) => {
  const options = {
    bounds: [-5, 5],
    dimensions: 4,
    population: 512,
    method: 'cmaes',
    backend,
    polish: false,
    seed: 1,
  };
  const raised = (x) => x.reduce((sum, v) => sum + (v - Math.PI) ** 2, 100);

  test('it is listed, and finishes far below what f32 resolves', async () => {
    expect((await listBackends()).find(({ name }) => name === backend).methods).toContain('cmaes');
    const { results } = await minimizeMany(raised, { ...options, runs: 2 });
    for (const result of results) {
      expect(result).toMatchObject({ backend, stop: 'converged', warnings: [] });
      expect(result.value - 100).toBeLessThan(1e-12);
    }
  });

  test('a target that f32 only seems to meet is pursued in f64', async () => {
    const { stop, value } = await minimize(raised, { ...options, target: 100 + 1e-10 });
    expect(stop).toBe('target');
    expect(value).toBeLessThanOrEqual(100 + 1e-10);
  });

  test('with tolerance 0 the whole population stays on the device', async () => {
    const optimizer = await createOptimizer(raised, { ...options, tolerance: 0, maxIterations: 60 });
    expect((await optimizer.step(60)).evaluations).toBe(61 * 512);
    expect(optimizer.gpu?.positions.size).toBe(backend === 'webgpu' ? 512 * 4 * 4 : undefined);
    optimizer.dispose();
  });
});
