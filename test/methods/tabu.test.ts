import fc from 'fast-check';
import { expect, test } from 'vitest';
import { maximize, minimize } from 'swarmopt';
import { uniform } from '../../src/random.js';
import { Neighbours } from '../../src/methods/tabu/moves.js';
import { planOf } from '../../src/methods/tabu/settings.js';
import { distinctEnds, inspections } from '../support/stepping.js';

const plain = { method: 'tabu', backend: 'wasm', seed: 1, maxEvaluations: 400_000 };
const bits = (dimensions) => ({ dimensions, bounds: { min: 0, max: 1, integer: true } });

function attacks(columns) {
  let pairs = 0;
  for (let i = 0; i < columns.length; i++)
    for (let j = 0; j < i; j++) if (Math.abs(columns[i] - columns[j]) === i - j) pairs++;
  return pairs;
}

test('every setting changes the run', async () => {
  const methods = [{}, { tenure: 9 }, { patience: 5 }].map((settings) => ({ name: 'tabu', ...settings }));
  expect(await distinctEnds(attacks, { permutation: 10, population: 4 }, methods, 60)).toBe(methods.length);
});

test('a scan of an ordering meets every reversal, swap and insertion', () => {
  const property = fc.property(fc.integer({ min: 2, max: 9 }), (n) => {
    const order = Array.from({ length: n }, (_, i) => i);
    const row = new Float64Array(n);
    const space = { dimensions: n, kinds: order.map(() => 'permutation'), lower: row, upper: row };
    const plan = planOf(space, {});
    const neighbours = new Neighbours(space, plan, Float64Array.from(order));
    const pairs = order.flatMap((i) => order.filter((j) => j !== i).map((j) => [i, j]));
    const expected = [
      pairs
        .filter(([i, j]) => i < j)
        .map(([i, j]) => order.toSpliced(i, j - i + 1, ...order.slice(i, j + 1).reverse())),
      pairs.map(([i, j]) => order.with(i, j).with(j, i)),
      pairs.map(([i, j]) => order.toSpliced(i, 1).toSpliced(j, 0, i)),
    ];
    expected.forEach((all, kind) => {
      const met = Array.from({ length: plan.scanLengths[kind] }, (_, cursor) => {
        const [move, into] = [{ kind }, new Float64Array(n)];
        neighbours.describe(move, 0, cursor, 0);
        neighbours.write(move, 0, into);
        return into.join();
      });
      expect(new Set(met)).toEqual(new Set(all.map(String)));
    });
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});

test('it climbs out of a minimum, and does not step straight back', async () => {
  const ones = (x) => x.reduce((sum, v) => sum + v);
  const options = {
    ...bits(12),
    x0: Array(12).fill(0),
    population: 1,
    method: { name: 'tabu', tenure: 1e6 },
  };
  const heights = (await inspections(ones, options, 40)).map(({ currentValues }) => currentValues[0]);
  expect(heights).toEqual(heights.toSorted((a, b) => a - b));
  expect(heights.at(-1)).toBeGreaterThan(0);
});

test('places 32 queens', async () => {
  const { x } = await minimize(attacks, { ...plain, permutation: 32, target: 0 });
  expect(attacks(x)).toBe(0);
});

test('fills a knapsack as well as dynamic programming does', async () => {
  const [weights, prices] = [1, 2].map((key) =>
    Array.from({ length: 40 }, (_, i) => 1 + Math.floor(99 * uniform(key, i))),
  );
  const best = Array(601).fill(0);
  weights.forEach((weight, i) => {
    for (let room = 600; room >= weight; room--)
      best[room] = Math.max(best[room], best[room - weight] + prices[i]);
  });
  const constraints = [{ A: [weights], b: [600], op: '<=' }];
  const total = (x, prices) => x.reduce((sum, taken, i) => sum + taken * prices[i], 0);
  const result = await maximize(total, {
    ...plain,
    ...bits(40),
    data: prices,
    constraints,
    target: best[600],
  });
  expect([result.value, result.feasible]).toEqual([best[600], true]);
});
