import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createOptimizer, maximize, minimize, minimizeMany } from 'swarmopt';
import { laminate, tour } from 'swarmopt/functions';
import { readTsplib } from '../../bench/targets/tsplib.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const base = { seed: 1, backend: 'cpu', polish: false };
const scattered = tour(Array.from({ length: 30 }, (_, i) => [(i * i * 37) % 101, (i * 61) % 89]));
const { distances } = scattered.data;
const touring = { ...base, permutation: 30, data: scattered.data, population: 8 };
const aco = (settings = {}) => ({ method: { name: 'aco', ...settings } });

async function stateAfter(steps, objective, options) {
  const optimizer = await createOptimizer(objective, options);
  await optimizer.step(steps);
  return optimizer.inspect().finally(() => optimizer.dispose());
}

test.each([
  [
    scattered.objective,
    touring,
    [
      {},
      { ordering: 'tour' },
      { ordering: 'assignment' },
      { pheromoneWeight: 2 },
      { evaporation: 0.5 },
      { retrace: 1e-9 },
      { restartAfter: 2 },
      { distances },
      { distances, distanceWeight: 4 },
      { distances, candidates: 3 },
      { distances, localSearch: true },
    ],
  ],
  [
    sphere,
    { ...base, bounds: [-1, 2], dimensions: 3 },
    [{}, { archive: 9 }, { locality: 1 }, { deviation: 0.5 }],
  ],
])('every setting changes the run (%#)', async (objective, options, settings) => {
  const ends = await Promise.all(
    settings.map((one) => stateAfter(70, objective, { ...options, ...aco(one) })),
  );
  expect(new Set(ends.map(({ positions }) => positions.join())).size).toBe(settings.length);
});

test("the best tour's edges keep their pheromone both ways, and the rest evaporate down to the floor", async () => {
  const x0 = [0, 1, 2, 3, 4];
  // The distances keep the one ant to the ring.
  const ring = x0.map((i) => x0.map((j) => ([1, 4].includes(Math.abs(i - j)) ? 1 : 1000)));
  const options = {
    ...base,
    permutation: 5,
    x0,
    population: 1,
    ...aco({ distances: ring, evaporation: 0.5, retrace: 0.9 ** 5 }),
  };
  const row = async (steps) => [...(await stateAfter(steps, () => 0, options)).pheromones.subarray(0, 5)];
  expect(await row(2)).toEqual([0.25, 1, 0.25, 0.25, 1]);
  // τ_min = (1 − 0.9) / (0.9 · 2), with half of four candidates to go astray to.
  const floor = expect.closeTo(1 / 18, 7);
  expect(await row(9)).toEqual([floor, 1, floor, floor, 1]);
});

test('ants choose in proportion to nearness to the power β', async () => {
  const { positions } = await stateAfter(1, () => 0, {
    ...base,
    bounds: [{ choices: ['a', 'b', 'c'] }],
    population: 20_000,
    ...aco({ distances: [[2, 1, 4]], pheromoneWeight: 0 }),
  });
  const shares = [0, 1, 2].map((choice) => positions.filter((gene) => gene === choice).length / 20_000);
  expect(shares).toEqual([4, 16, 1].map((part) => expect.closeTo(part / 21, 2)));
});

test("neither the objective's scale and sign nor the distances' unit changes the search", async () => {
  const options = { ...touring, maxIterations: 30, ...aco({ distances }) };
  const plain = await minimize(scattered.objective, options);
  const tiny = distances.map((row) => row.map((distance) => distance * 2 ** -200));
  const changed = await maximize((x, data) => -(2 ** 70) * (scattered.objective(x, data) - 600), {
    ...options,
    ...aco({ distances: tiny }),
  });
  expect(changed.x).toEqual(plain.x);
});

test('every ant builds an ordering, whatever the distances', async () => {
  const matrices = fc.integer({ min: 2, max: 9 }).chain((size) => {
    const row = fc.array(fc.constantFrom(0, 1e-300, 1, 2, 1e300), { minLength: size, maxLength: size });
    return fc.array(row, { minLength: size, maxLength: size });
  });
  const property = fc.asyncProperty(
    matrices,
    fc.constantFrom('tour', 'path', 'assignment', '2-opt'),
    async (matrix, way) => {
      const size = matrix.length;
      const mirrored = matrix.map((row, i) => row.map((entry, j) => (i < j ? entry : matrix[j][i])));
      const settings =
        way === '2-opt'
          ? { distances: mirrored, localSearch: true, candidates: 2 }
          : { distances: matrix, ordering: way };
      const options = {
        ...base,
        permutation: size,
        population: 4,
        ...aco({ ...settings, distanceWeight: 10 }),
      };
      const { positions } = await stateAfter(3, (x) => x[0], options);
      for (let ant = 0; ant < 4; ant++)
        expect([...positions.slice(ant * size, (ant + 1) * size).sort()]).toEqual([...matrix.keys()]);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test.each(['cpu', 'webgpu'])(
  '2-opt untangles a polygon at no evaluations, in each of several runs on %s',
  async (backend) => {
    const corners = Array.from({ length: 37 }, (_, i) => (2 * Math.PI * ((i * 10) % 37)) / 37);
    const { objective, data } = tour(corners.map((angle) => [Math.cos(angle), Math.sin(angle)]));
    const { results } = await minimizeMany(objective, {
      ...base,
      ...aco({ distances: data.distances, localSearch: true, distanceWeight: 0, candidates: 36 }),
      backend,
      data,
      permutation: 37,
      population: 1,
      maxIterations: 1,
      runs: 3,
    });
    for (const result of results)
      expect(result).toMatchObject({
        value: expect.closeTo(74 * Math.sin(Math.PI / 37), 10),
        evaluations: 2,
      });
  },
);

test.each(['cpu', 'webgpu'])('known answers on %s', async (backend) => {
  const misplaced = (x) => x.reduce((sum, item, place) => sum + Math.abs(item - ((7 * place) % 12)), 0);
  const placing = {
    ...base,
    ...aco({ ordering: 'assignment' }),
    backend,
    permutation: 12,
    target: 0,
    runs: 3,
  };
  expect((await minimizeMany(misplaced, placing)).reliability.rate).toBe(1);

  const { objective, bounds, data } = laminate();
  const stacking = await minimize(objective, { ...base, ...aco(), backend, bounds, data, target: -13518.6 });
  expect(stacking.value).toBeCloseTo(-13518.66, 1);
});

test.skipIf(!process.env.SWARMOPT_REFERENCE_DATA)('berlin52 on webgpu', async () => {
  const { cities, optimum } = readTsplib('berlin52');
  const { objective, data, permutation } = tour(cities, { rounded: true });
  const method = aco({ distances: data.distances, localSearch: true });
  const options = {
    ...base,
    ...method,
    backend: 'webgpu',
    data,
    permutation,
    target: optimum,
    maxIterations: 100,
  };
  expect((await minimize(objective, options)).value).toBe(7542);
});

test('the archive holds the best points seen, ranked, each with ξ times its mean distance from the rest', async () => {
  const options = {
    ...base,
    bounds: [-9, 9],
    population: 4,
    x0: [[5], [-2], [1], [4]],
    ...aco({ archive: 3, deviation: 0.5 }),
  };
  const state = await stateAfter(0, sphere, options);
  expect([...state.archive]).toEqual([1, -2, 4]);
  expect([...state.archiveValues]).toEqual([1, 4, 16]);
  expect([...state.spreads]).toEqual([1.5, 2.25, 2.25]);
});

test('an archive finds many integers and choices beside a real variable', async () => {
  const pairs = Array.from({ length: 8 }, () => [
    { min: -50, max: 50, integer: true },
    { choices: [9, 2, 7, 4] },
  ]);
  const wanted = [0.3, ...pairs.flatMap((_, i) => [5 * i, [9, 2, 7, 4][i % 4]])];
  const result = await minimize((x) => sphere(x.map((v, i) => v - wanted[i])), {
    ...base,
    ...aco(),
    bounds: [[-1, 1], ...pairs.flat()],
  });
  expect(result.x).toEqual([expect.closeTo(0.3, 5), ...wanted.slice(1)]);
});

const pair = { permutation: 2 };
test.each([
  [{ permutation: 2001 }, {}, /2,001 is past aco's limit of 2,000 items/],
  [{ permutation: 2000, runs: 5 }, {}, /at most 4 runs would fit/],
  [{ bounds: { choices: [...Array(3000).keys()] }, dimensions: 2000 }, {}, /limit of 4,194,304 trails/],
  [{ bounds: [0, 1], dimensions: 9000 }, { archive: 1000 }, /limit of 8,388,608 coordinates/],
  [pair, { distances: [[0, 1]] }, /rows of aco.distances must be 2, not 1/],
  [pair, { distances: [[0, 1], [1]] }, /distances\[1\] must be 2, not 1/],
  [
    pair,
    {
      distances: [
        [0, NaN],
        [1, 0],
      ],
    },
    /distances\[0\]\[1\] must be a finite number of at least 0, not NaN/,
  ],
  [
    pair,
    {
      distances: [
        [0, 2],
        [1, 0],
      ],
      localSearch: true,
    },
    /same both ways/,
  ],
  [pair, { localSearch: true }, /needs .* distances/],
  [pair, { candidates: 5 }, /candidates \(5\) .* needs distances/],
  [pair, { archive: 5 }, /archive \(5\) .* real and integer/],
  [pair, { evaporation: 1 }, /below 1, not 1/],
  [{ bounds: [0, 1] }, { evaporation: 0.1 }, /evaporation \(0.1\) would have no effect/],
])('what does not fit is refused (%#)', async (options, settings, message) => {
  await expect(minimizeMany((x) => x[0], { ...base, runs: 1, ...options, ...aco(settings) })).rejects.toThrow(
    message,
  );
});
