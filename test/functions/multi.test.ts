import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { dtlz, hypervolume, igd, zdt } from 'swarmopt/functions';
import { REFERENCE, readReference } from './support.js';

const PROBLEMS = [
  ...[1, 2, 3, 4, 6].map((number) => zdt(number)),
  ...[1, 2, 3, 4, 7].map((number) => dtlz(number)),
];

describe.skipIf(!REFERENCE)('against pymoo', () => {
  test.each(PROBLEMS)('$name has its bounds and values', ({ name, objectives, data, bounds }) => {
    const { lower, upper, points } = JSON.parse(readReference('multi/values.json'))[name];
    expect(bounds).toEqual(lower.map((min, d) => [min, upper[d]]));
    for (const { x, f } of points)
      expect(objectives(x, data)).toEqual(f.map((value) => expect.closeTo(value, 9)));
  });

  test.each([
    ['zdt1', [1, 1], 2 / 3, 1e-3],
    ['zdt2', [1, 1], 1 / 3, 1e-3],
    ['dtlz1', [0.5, 0.5, 0.5], 0.125 * (5 / 6), 2e-3],
    ['dtlz2', [1, 1, 1], 1 - Math.PI / 6, 2e-2],
  ])("the volume under %s's front is just short of the closed form", (name, corner, whole, shortfall) => {
    const rows = readReference(`multi/${name}.txt`)
      .trim()
      .split('\n')
      .map((line) => line.split(' ').map(Number));
    expect(whole - hypervolume(rows, corner)).toSatisfy((gap) => gap > 0 && gap < shortfall);
  });
});

test.each([2, 5, 10])('with %i objectives, the fronts of DTLZ are a plane and a sphere', (count) => {
  const at = ({ objectives, data, bounds }) =>
    objectives(
      bounds.map((_, d) => (d < count - 1 ? 0.99 - d / 20 : 0.5)),
      data,
    );
  expect(at(dtlz(1, count)).reduce((a, b) => a + b)).toBeCloseTo(0.5, 12);
  for (const number of [2, 3, 4]) expect(Math.hypot(...at(dtlz(number, count)))).toBeCloseTo(1, 12);
});

test('hypervolume counts the cells that some point dominates', () => {
  const fronts = fc.integer({ min: 2, max: 5 }).chain((length) =>
    fc.array(fc.array(fc.nat(5), { minLength: length, maxLength: length }), {
      minLength: 1,
      maxLength: 12,
    }),
  );
  fc.assert(
    fc.property(fronts, (rows) => {
      const cells = Array.from({ length: 4 ** rows[0].length }, (_, cell) =>
        rows[0].map((_, k) => (cell >> (2 * k)) & 3),
      );
      const covered = cells.filter((cell) => rows.some((row) => row.every((value, k) => value <= cell[k])));
      expect(
        hypervolume(
          rows,
          rows[0].map(() => 4),
        ),
      ).toBe(covered.length);
    }),
    { seed: 1 },
  );
});

test("igd is the mean distance to the nearest point, and takes a result's front", () => {
  expect(
    igd(
      [{ values: [0, 0] }, { values: [10, 0] }],
      [
        [3, 4],
        [10, 1],
      ],
    ),
  ).toBe(3);
  expect(igd([], [[0, 0]])).toBe(Infinity);
  expect(hypervolume([], [1, 1])).toBe(0);
});

test('nonsense is refused', () => {
  expect(() => zdt(5)).toThrow('one of 1, 2, 3, 4, 6, not 5');
  expect(() => dtlz(2, 3, 2)).toThrow('The dimensions of dtlz2');
  expect(() => hypervolume([[1, NaN]], [2, 2])).toThrow('front[0][1]');
  expect(() => igd([[1, 2, 3]], [[1, 2]])).toThrow('front[0] must be 2 numbers');
});
