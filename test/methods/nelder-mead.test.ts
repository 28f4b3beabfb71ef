import { createOptimizer, minimize } from 'swarmopt';
import { expect, test } from 'vitest';

const rosenbrock = (x) => 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2;
const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);

async function traced(objective, options) {
  const points = [];
  const result = await minimize((x) => (points.push([...x]), objective(x)), {
    method: 'nelder-mead',
    ...options,
  });
  return { ...result, points };
}

const near = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 12)));

test.each([undefined, [-5, 5]])('follows fminsearch on Rosenbrock, with bounds %j', async (bounds) => {
  const { points, x, value, evaluations, iterations, stop } = await traced(rosenbrock, {
    x0: [-1.2, 1],
    bounds,
  });
  // prettier-ignore
  expect(points.slice(0, 12)).toEqual(near([
    [-1.2, 1], [-1.26, 1], [-1.2, 1.05], [-1.14, 1.05], [-1.08, 1.075], [-1.08, 1.125],
    [-1.02, 1.1875], [-0.96, 1.15], [-1.02, 1.125], [-1.02, 1.175], [-1.065, 1.1], [-1.125, 1.1],
  ]));
  expect({ evaluations, iterations, stop }).toEqual({ evaluations: 159, iterations: 85, stop: 'converged' });
  expect([x]).toEqual(near([[1.00002202178357, 1.00004221975177]]));
  expect(value / 8.1776611974e-10).toBeCloseTo(1, 8);
});

test('shows its simplex and the move taken', async () => {
  const optimizer = await createOptimizer(rosenbrock, { method: 'nelder-mead', x0: [-1.2, 1] });
  const states = [];
  for (let i = 0; i < 6; i++) states.push((await optimizer.step(), await optimizer.inspect()));
  expect(states.map(({ move }) => move)).toEqual([
    'start',
    'expand',
    'reflect',
    'contract-outside',
    'contract-inside',
    'contract-inside',
  ]);
  expect(states[1].simplex).toEqual(
    near([
      [-1.08, 1.075],
      [-1.2, 1.05],
      [-1.2, 1],
    ]),
  );
  expect(states[1].values).toEqual(states[1].simplex.map(rosenbrock));
});

test('steps 0.00025 from a zero', async () => {
  const { points } = await traced((x) => sphere(x) + x[0], { x0: [0, 2], maxEvaluations: 3 });
  expect(points).toEqual(
    near([
      [0, 2],
      [0.00025, 2],
      [0, 2.1],
    ]),
  );
});

test.each([
  ['reflection', { reflection: 0.5 }, (x) => x[0], [0, 1, -0.5]],
  ['expansion', { expansion: 3 }, (x) => x[0], [0, 1, -1, -3]],
  ['contraction', { contraction: 0.25 }, (x) => x[0] ** 2, [0, 1, -1, 0.25]],
  ['shrink', { shrink: 0.25 }, (x) => (x[0] === 0 ? 0 : 1), [0, 1, -1, 0.5, 0.25]],
])('takes a given simplex and %s', async (_, settings, objective, expected) => {
  const method = { name: 'nelder-mead', simplex: [[0], [1]], ...settings };
  const { points } = await traced(objective, { method, bounds: [[-9, 9]], maxEvaluations: expected.length });
  expect(points.flat()).toEqual(expected);
});

test.each([
  [
    [
      [0, 0],
      [1, 0],
    ],
    /3 points/,
  ],
  [
    [
      [0, 0],
      [1, 0],
      [0, 7],
    ],
    /simplex\[2\] must be within the bounds, not \[0, 7\]/,
  ],
  [
    [
      [0, 0],
      [1, 1],
      [2, 2],
    ],
    /enclose a volume/,
  ],
])('refuses the simplex %j', async (simplex, message) => {
  const options = { method: { name: 'nelder-mead', simplex }, bounds: [-5, 5], dimensions: 2 };
  await expect(minimize(sphere, options)).rejects.toThrow(message);
});

test('adaptive coefficients solve 30 dimensions, where the usual ones stop short', async () => {
  const x0 = Array.from({ length: 30 }, (_, d) => 1 + d / 10);
  const run = (adaptive) =>
    minimize(sphere, { method: { name: 'nelder-mead', adaptive }, x0, maxEvaluations: 15_000 });
  expect((await run(true)).value).toBeLessThan(1e-6);
  expect((await run(false)).value).toBeGreaterThan(1e-3);
});

test("a restart escapes McKinnon's collapse", async () => {
  const mcKinnon = ([x, y]) => (x < 0 ? 360 : 6) * x * x + y + y * y;
  const simplex = [
    [0, 0],
    [1, 1],
    [(1 + Math.sqrt(33)) / 8, (1 - Math.sqrt(33)) / 8],
  ];
  const run = (restarts) =>
    minimize(mcKinnon, { method: { name: 'nelder-mead', simplex, restarts }, x0: [0, 0] });
  expect((await run(0)).value).toBe(0);
  expect((await run(1)).value).toBeCloseTo(-0.25, 6);
});

test('does not collapse on a bound that the minimum lies just inside', async () => {
  const objective = (x) => (x[0] - 0.01) ** 2 + (x[1] - 0.99) ** 2;
  for (const x0 of [
    [1, 0],
    [0, 1],
    [0.9, 0.5],
  ]) {
    const { value } = await minimize(objective, { method: 'nelder-mead', bounds: [0, 1], x0 });
    expect(value).toBeLessThan(1e-7);
  }
});
