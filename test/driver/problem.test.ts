import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createOptimizer, minimize, SwarmoptError } from 'swarmopt';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const bounds = [-5, 5];

test.each([
  [{ bounds: [3, 1] }, /min is at most its max.*\[3, 1\]/],
  [{ bounds: [0, NaN] }, /NaN/],
  [{ bounds: [0, 1, 2] }, /\[0, 1, 2\]/],
  [{ bounds: [] }, /no variables/],
  [{ bounds: { min: 0.2, max: 0.8, integer: true } }, /no whole number/],
  [{ bounds: { min: 0, max: 1, log: true } }, /above 0/],
  [{ bounds: { a: { choices: [] } } }, /one or more/],
  [{}, /bounds/],
  [{ bounds, x0: [NaN] }, /x0\[0\].*NaN/],
  [{ bounds, x0: [9] }, /from -5 to 5, not 9/],
  [{ bounds: { speed: bounds }, x0: { sped: 1 } }, /Did you mean "speed"/],
  [{ bounds: [bounds], dimensions: 2 }, /dimensions must be 1/],
  [{ permutation: 3, x0: [0, 1, 1] }, /ordering/],
  [{ bounds, population: 0 }, /population.*not 0/],
  [{ bounds, population: 2.5 }, /2\.5/],
  [{ bounds, method: 'pso', population: 1e10 }, /limit.*would fit/],
  [{ bounds, dimensions: 1e9 }, /limit of 1,000,000/],
  [{ bounds, maxIteration: 5 }, /Did you mean "maxIterations"/],
  [{ bounds, method: 'spo' }, /Did you mean "pso"/],
  [{ bounds, method: { name: 'pso', constriction: true, social: 1 } }, /above 4/],
  [{ bounds, method: 'bfgs', backend: 'webgpu' }, /CPU only/],
  [{ bounds, backend: 'cuda' }, /"cuda"/],
  [{ bounds, constraints: [{ A: [[1, 2]], b: [1] }] }, /one for each variable/],
  [{ bounds, constraints: ['x1 <= y'] }, /y/],
  [{ bounds, constraints: [{ fn: () => undefined, op: '<=' }] }, /constraint must return a number/],
])('%j is refused', async (options, message) => {
  const error = await minimize(sphere, options).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(SwarmoptError);
  expect(error.message).toMatch(message);
});

test('an objective that returns nothing is refused', async () => {
  await expect(minimize(() => {}, { bounds })).rejects.toThrow(/gave undefined/);
  await expect(minimize(5, { bounds })).rejects.toThrow(/not 5/);
});

describe.each(['cpu', 'webgpu'])('on %s', (backend) => {
  const base = { method: 'pso', population: 64, seed: 1, backend };

  test('every kind of variable reaches the objective as its own value', async () => {
    const { x } = await minimize(
      (p, { price }) =>
        (Math.log10(p.rate) + 4) ** 2 +
        (p.size - 70) ** 2 +
        (p.free + 30) ** 2 +
        (p.half - 0.6) ** 2 +
        price[p.wood],
      {
        ...base,
        bounds: {
          rate: { min: 1e-8, max: 1, log: true },
          size: { min: 1, max: 100, integer: true, log: true },
          free: [-Infinity, Infinity],
          half: { min: 0.25, step: 0.5 },
          wood: { choices: ['oak', 'pine', 'teak'] },
        },
        data: { price: { oak: 3, pine: 1, teak: 9 } },
      },
    );
    expect(x).toEqual({
      rate: expect.closeTo(1e-4, 8),
      size: 70,
      free: expect.closeTo(-30, 5),
      half: 0.75,
      wood: 'pine',
    });
  });

  // The nearest point to the origin with x + y ≥ 2 (or = 2) is (1, 1).
  test.each([
    ['a formula', 'x1 + x2 >= 2'],
    ['an equality', 'x1 + x2 = 2'],
    ['a function', { fn: (x) => x[0] + x[1], op: '>=', value: 2 }],
    [
      'a matrix',
      {
        A: [
          [-1, -1],
          [1, 0],
        ],
        b: [-2, 4],
      },
    ],
  ])('a constraint as %s', async (_, constraint) => {
    for (const polish of [true, false]) {
      const result = await minimize(sphere, {
        ...base,
        bounds,
        dimensions: 2,
        constraints: [constraint],
        polish,
      });
      expect(result.feasible).toBe(true);
      expect(result.value).toBeCloseTo(2, polish ? 6 : 2);
    }
  });

  test('a penalty ranks by f + p·v − b·m + Δ·[v > 0] + Σ weights·violations', async () => {
    const penalty = { weight: 3, bonus: 0.5, jump: 7, weights: [1, 2] };
    const optimizer = await createOptimizer('x1^2', {
      ...base,
      bounds,
      constraints: ['x1 >= 1', 'x1 <= 3'],
      penalty,
    });
    const { positions, values } = await optimizer.readPopulation();
    optimizer.dispose();
    positions.forEach((x, i) => {
      const extra = x < 1 ? 4 * (1 - x) + 7 : x > 3 ? 5 * (x - 3) + 7 : -0.5 * Math.min(x - 1, 3 - x);
      expect(values[i]).toBeCloseTo(x * x + extra, 4);
    });
  });
});

test('any stepped variable gives only points of its grid', () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: -50, max: 50 }),
      fc.integer({ min: 1, max: 30 }),
      fc.integer({ min: 0, max: 6 }),
      async (first, step, steps) => {
        const seen = new Set();
        const variable = { min: first / 10, max: (first + steps * step) / 10, step: step / 10 };
        await minimize((x) => (seen.add(x[0]), 0), {
          bounds: variable,
          method: 'pso',
          population: 200,
          maxIterations: 0,
          seed: 1,
        });
        expect(seen).toEqual(new Set(Array.from({ length: steps + 1 }, (_, k) => (first + k * step) / 10)));
      },
    ),
    { seed: 1, numRuns: 60 },
  ));
