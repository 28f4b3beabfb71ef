import { expect, test } from 'vitest';
import { maximize, minimize } from 'swarmopt';
import { distinctEnds } from '../support/stepping.js';

const hopping = (settings) => ({ name: 'basin-hopping', ...settings });
const plain = { method: 'basin-hopping', backend: 'wasm', precision: 'double', polish: false, seed: 1 };
const himmelblau = ([x, y]) => (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2;
const square = { bounds: [-5, 5], dimensions: 2 };

test('every setting changes the run', async () => {
  const wavy = (x) => x.reduce((sum, v, i) => sum + 0.1 * (v - i) ** 2 + Math.sin(3 * v), 0);
  const methods = [
    {},
    { memory: 2 },
    { step: 0.3 },
    { temperature: 100 },
    { patience: 0 },
    { start: 'halton' },
  ].map(hopping);
  expect(await distinctEnds(wavy, { ...square, dimensions: 3, population: 4 }, methods, 100)).toBe(
    methods.length,
  );
});

test.each(['cpu', 'wasm'])("lists Himmelblau's four minima once each on %s", async (backend) => {
  const { details } = await minimize(himmelblau, { ...plain, ...square, backend });
  expect(details.minima.map(({ x }) => x.map((v) => v.toFixed(3)).join()).toSorted()).toEqual([
    '-2.805,3.131',
    '-3.779,-3.283',
    '3.000,2.000',
    '3.584,-1.848',
  ]);
  for (const { hits } of details.minima) expect(hits).toBeGreaterThan(5);
});

test('finds the icosahedron of 13 Lennard-Jones atoms', async () => {
  function energy(x) {
    let sum = 0;
    for (let i = 0; i < x.length; i += 3) {
      for (let j = 0; j < i; j += 3) {
        const sixth = ((x[i] - x[j]) ** 2 + (x[i + 1] - x[j + 1]) ** 2 + (x[i + 2] - x[j + 2]) ** 2) ** -3;
        sum += 4 * (sixth * sixth - sixth);
      }
    }
    return sum;
  }
  const { value } = await minimize(energy, {
    ...plain,
    bounds: [-3, 3],
    dimensions: 39,
    maxEvaluations: 10_000,
  });
  expect(value).toBeCloseTo(-44.326801, 5);
});

test('follows kinks and bounds to the widest spread of seven points in a square', async () => {
  function leastDistance(x) {
    let least = Infinity;
    for (let i = 0; i < x.length; i += 2)
      for (let j = 0; j < i; j += 2) least = Math.min(least, Math.hypot(x[i] - x[j], x[i + 1] - x[j + 1]));
    return least;
  }
  const { value } = await maximize(leastDistance, {
    ...plain,
    bounds: [0, 1],
    dimensions: 14,
    maxEvaluations: 20_000,
  });
  expect(value).toBeCloseTo(4 - 2 * Math.sqrt(3), 8);
});

test('slides along a curved constraint', async () => {
  const constraints = [{ fn: (x) => Math.hypot(...x), op: '<=', value: 1 }];
  const options = {
    ...plain,
    backend: 'cpu',
    bounds: [-2, 2],
    dimensions: 9,
    constraints,
    population: 1,
    maxEvaluations: 1500,
  };
  const { value, feasible } = await minimize((x) => x.reduce((sum, v) => sum + v), options);
  expect(feasible).toBe(true);
  expect(value).toBeCloseTo(-3, 6);
});

test('the units of the value and of the variables change nothing', async () => {
  const run = (unit, size) =>
    minimize(([x, y], [unit, size]) => unit * (Math.sin((3 * x) / size) + Math.cos((x * y) / size / size)), {
      ...plain,
      backend: 'cpu',
      bounds: [-5 * size, 5 * size],
      dimensions: 2,
      data: [unit, size],
      maxIterations: 40,
    });
  const [usual, scaled] = [await run(1, 1), await run(2 ** -90, 2 ** 40)];
  expect(scaled.x.map((v) => v / 2 ** 40)).toEqual(usual.x);
});

test("descends Rosenbrock's valley by differences where the objective does not compile", async () => {
  let calls = 0;
  const valley = ([x, y]) => (calls++, 100 * (y - x * x) ** 2 + (1 - x) ** 2);
  const result = await minimize(valley, {
    ...plain,
    ...square,
    backend: 'cpu',
    population: 1,
    x0: [-1.2, 1],
    target: 1e-6,
  });
  expect(result.stop).toBe('target');
  expect(calls).toBeLessThan(400);
});

test('a full matrix for very many variables is refused', async () => {
  const options = { ...square, dimensions: 501, method: hopping({ memory: 'full' }) };
  await expect(minimize(himmelblau, options)).rejects.toThrow(/basin-hopping\.memory.*500 variables/);
});
