import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byMerit } from '../../src/methods/multi/nsga2.js';
import { firstFront, ranksOf, sortedBy } from '../../src/methods/multi/ranking.js';
import { subproblemsOf } from '../../src/methods/multi/weights.js';
import { thin } from '../../src/pareto/thinning.js';
import { uniform } from '../../src/random.js';
import { dominates } from './support.js';

const vectorsOf = (rows) => ({ numbers: Float64Array.from(rows.flat()), length: rows[0].length });

/** Peels off the points that none of the rest dominates, again and again. */
function bruteForce(rows) {
  const ranks = [];
  for (let rank = 0, left = [...rows.keys()]; left.length > 0; rank++) {
    const front = left.filter((a) => !left.some((b) => dominates(rows[b], rows[a])));
    for (const point of front) ranks[point] = rank;
    left = left.filter((point) => !front.includes(point));
  }
  return ranks;
}

/** Few levels give many ties and repeats. */
const populations = fc
  .tuple(fc.constantFrom(2, 3, 3, 4, 7), fc.constantFrom(1, 3, 10, 1000))
  .chain(([length, levels]) => {
    const value = fc.oneof(
      { arbitrary: fc.integer({ min: -levels, max: levels }), weight: 20 },
      fc.constantFrom(-0, 1e308, -1e308),
    );
    return fc.array(fc.array(value, { minLength: length, maxLength: length }), {
      minLength: 1,
      maxLength: 120,
      size: 'max',
    });
  });

test('ranks equal those of a brute-force sort, ties and duplicates included', () => {
  fc.assert(
    fc.property(populations, (rows) => {
      const [vectors, all, expected] = [vectorsOf(rows), [...rows.keys()], bruteForce(rows)];
      expect([...ranksOf(vectors, sortedBy(vectors, all, 0))]).toEqual(expected);
      const distinct = new Set(rows.filter((_, point) => expected[point] === 0).map(String));
      expect(
        firstFront(vectors, all)
          .map((point) => String(rows[point]))
          .sort(),
      ).toEqual([...distinct].sort());
    }),
    { seed: 1, numRuns: 200 },
  );
});

test.each([2, 3])(
  'ranking one front of %i objectives reads each value a logarithmic number of times',
  (length) => {
    function readsEach(size) {
      const rows = Array.from({ length: size }, (_, i) =>
        Array.from({ length: length - 1 }, (_, k) => uniform(i, k)),
      );
      const plain = vectorsOf(rows.map((row) => [...row, -row.reduce((a, b) => a + b)]));
      let reads = 0;
      const numbers = new Proxy(plain.numbers, { get: (target, key) => (reads++, target[key]) });
      expect(Math.max(...ranksOf({ numbers, length }, sortedBy(plain, [...rows.keys()], 0)))).toBe(0);
      return reads / size;
    }
    expect(readsEach(2000)).toBeLessThan(1.6 * readsEach(200));
  },
);

test('nsga2 orders by front, then crowding, then repeats, then violation', () => {
  const rows = [
    [0, 0],
    [5, 5],
    [1, 8],
    [0, 10],
    [10, 0],
    [2, 4],
    [2, 4],
    [0, 0],
    [0, 0],
  ];
  const excesses = Float64Array.of(Infinity, 0, 0, 0, 0, 0, 0, 2, 1);
  // [2, 4] has the distance 0.9 + 0.8, and [1, 8] has 0.2 + 0.6.
  expect(byMerit({ ...vectorsOf(rows), excesses })).toEqual([3, 4, 5, 2, 1, 6, 8, 7, 0]);
});

test.each([
  [2, 2],
  [2, 700],
  [3, 66],
  [3, 1000],
  [10, 4],
  [10, 100],
])('moead with %i objectives has %i distinct directions', (length, population) => {
  const { weights, neighbours, count } = subproblemsOf(population, length, 10);
  const rows = Array.from({ length: population }, (_, member) =>
    String(weights.subarray(member * length, (member + 1) * length)),
  );
  expect(new Set(rows).size).toBeGreaterThanOrEqual(0.99 * population);
  rows.forEach((_, member) => expect(neighbours[member * count]).toBe(member));
});

test('thinning gives exactly the size asked for, in order, with the best of each objective', () => {
  fc.assert(
    fc.property(populations, fc.integer({ min: 1, max: 30 }), (points, size) => {
      const rows = points.map((row) =>
        row.with(-1, -row.slice(0, -1).reduce((sum, value) => sum + value / 8, 0)),
      );
      const vectors = vectorsOf(rows);
      const front = firstFront(vectors, [...rows.keys()]);
      const kept = thin(vectors, front, size);
      expect(kept).toEqual(front.filter((point) => kept.includes(point)));
      expect(kept).toHaveLength(Math.min(size, front.length));
      const least = (list, k) => Math.min(...list.map((point) => rows[point][k])) + 0;
      for (let k = 0; size >= vectors.length && k < vectors.length; k++)
        expect(least(kept, k)).toBe(least(front, k));
    }),
    { seed: 1, numRuns: 200 },
  );
});
