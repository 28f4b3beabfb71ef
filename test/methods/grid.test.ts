import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimize } from 'swarmopt';
import { KERNELS } from '../../src/backends/webgpu/kernels/index.js';
import { grid } from '../../src/methods/grid.js';
import { readDomain } from '../../src/problem/domain.js';
import { inspections, rowsOf } from '../support/stepping.js';

const sum = (x) => x.reduce((total, v) => total + v, 0);

async function visit(points, options) {
  const visited = [];
  const method = { name: 'grid', points };
  const result = await minimize((x) => visited.push(x), {
    method,
    backend: 'cpu',
    polish: false,
    ...options,
  });
  return { visited, result };
}

test('the starts and then every point are tried once, whatever the population', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.integer({ min: 2, max: 5 }), { minLength: 1, maxLength: 4 }),
      fc.integer({ min: 2, max: 40 }),
      fc.integer({ min: 0, max: 2 }),
      async (points, population, startCount) => {
        const starts = [0.25, 0.5].slice(0, startCount).map((gene) => points.map(() => gene));
        const bounds = points.map((count) => [0, count - 1]);
        const { visited, result } = await visit(points, {
          bounds,
          population,
          x0: startCount ? starts : undefined,
        });
        const product = points.reduce(
          (rows, count) => [...Array(count).keys()].flatMap((k) => rows.map((row) => [...row, k])),
          [[]],
        );
        expect(visited).toEqual([...starts, ...product]);
        expect(result.stop).toBe('converged');
      },
    ),
    { seed: 1, numRuns: 40 },
  ));

test.each([
  [{ min: 2, max: 4, integer: true }, 5, [2, 3, 4]],
  [{ min: 0, max: 10, integer: true }, 4, [0, 3, 7, 10]],
  [{ min: 0, max: 0.3, step: 0.1 }, 9, [0, 0.1, 0.2, 0.3]],
  [{ choices: ['a', 'b', 'c'] }, 2, ['a', 'b', 'c']],
  [{ min: 1, max: 100, log: true }, 3, [1, expect.closeTo(10, 10), expect.closeTo(100, 10)]],
  [[2, 5], 1, [3.5]],
])('the axis of %j with %d points', async (variable, points, values) => {
  const { visited } = await visit(points, { bounds: [variable, [7, 7]] });
  expect(visited).toEqual(values.map((value) => [value, 7]));
});

test.each([
  [{ bounds: [0, 1], dimensions: 2 }, [357, 357]],
  [{ bounds: [0, 1], dimensions: 5 }, [10, 10, 10, 10, 10]],
  [{ bounds: [0, 1], dimensions: 3, maxEvaluations: 2000 }, [12, 12, 12]],
  [{ bounds: [[0, 1], { min: 1, max: 4, integer: true }] }, [32_000, 4]],
])('the default grid for %j is the finest within the budget', async (options, points) => {
  expect((await inspections(sum, { ...options, method: 'grid' }, 0))[0].points).toEqual(points);
});

test('6 points in each of 8 dimensions stream through a small population', async () => {
  const x = [0, 5, 2, 3, 1, 4, 0, 5];
  const result = await minimize(
    (point, { best }) => point.reduce((total, v, d) => total + (v - best[d]) ** 2, 0),
    {
      bounds: [0, 5],
      dimensions: 8,
      data: { best: x },
      method: { name: 'grid', points: 6 },
      population: 10_000,
      backend: 'webgpu',
      polish: false,
    },
  );
  expect(result).toMatchObject({ x, value: 0, stop: 'converged', evaluations: 6 ** 8 });
});

const LONG = { points: [99_991, 7, 1_000_003, 1201], population: 250_000 };
const longBounds = LONG.points.map((count) => [0, count - 1]);

/** The digits of a member's point in the long grid, which has one start, by exact arithmetic. */
function digitsAt(iteration, member) {
  let rest = BigInt(iteration) * BigInt(LONG.population) + BigInt(member - 1);
  return LONG.points.map(BigInt).map((base) => Number([rest % base, (rest /= base)][0]));
}

// Iteration 17,179 holds point 2³²; the other is near the end of the 8.4e14 points.
test.each([17_179, 3_300_000_000])('points beyond 2³² are right in iteration %d', async (iteration) => {
  const { population, points } = LONG;
  const { space, starts } = readDomain({ bounds: longBounds, x0: [0, 0, 0, 0] });
  const reference = grid.create({ settings: { points }, space, starts, population, horizon: 1 });
  reference.propose({ iteration });

  // No test can wait that long, so the kernel is told that its first step is that iteration.
  const sound = KERNELS.grid;
  const genuine = await sound();
  KERNELS.grid = async () => (setup) => {
    const plan = genuine(setup);
    return { ...plan, source: plan.source.replace('now.iteration', `(now.iteration + ${iteration - 1}u)`) };
  };
  const options = { bounds: longBounds, x0: [0, 0, 0, 0], population, method: { name: 'grid', points } };
  const [, kernel] = await inspections(sum, { ...options, backend: 'webgpu' }, 1).finally(
    () => (KERNELS.grid = sound),
  );
  for (const { positions } of [reference.state, kernel]) {
    const rows = rowsOf(positions, 4);
    for (const member of [0, 1, 65_536, 217_296, 217_297, population - 1])
      expect(rows[member]).toEqual(digitsAt(iteration, member));
  }
});

test.each([
  [{ points: 20 }, 30, /1.07e\+39 points is past the limit of 1.00e\+15; at most 3 points along each/],
  [{}, 2000, /two points along each of at most 49 variables would fit/],
  [{}, 30, /past the default limit of 16,777,216. Set points: 2/],
  [{ points: 10, population: 2 }, 10, /a population of 3 or more would fit/],
  [{ points: [3, 3] }, 3, /one for each variable, not \[3, 3\]/],
  [{ points: 0 }, 1, /whole number from 1/],
])('%j in %d dimensions is refused', (settings, dimensions, message) =>
  expect(
    minimize(sum, { bounds: [0, 1], dimensions, method: { name: 'grid', ...settings } }),
  ).rejects.toThrow(message),
);
