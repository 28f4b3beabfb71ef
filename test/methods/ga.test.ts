import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createOptimizer, maximize, minimize, minimizeMany } from 'swarmopt';
import { laminate, tour } from 'swarmopt/functions';
import { bell } from '../../src/methods/ga/draws.js';
import { Selection } from '../../src/methods/ga/selection.js';
import { gaSettings, recipeOf } from '../../src/methods/ga/settings.js';
import { record } from '../../src/problem/checks.js';
import { readDomain } from '../../src/problem/domain.js';
import { subkey } from '../../src/random.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const tilt = (x) => x.reduce((sum, v, i) => sum + v * Math.sin(i + 1), 0);
const base = { seed: 3, backend: 'cpu', polish: false };
const box = { bounds: [-4, 6], dimensions: 6 };
const letters = { bounds: { choices: [0, 1, 2, 3] }, dimensions: 8 };
const method = (settings) => ({ name: 'ga', ...settings });
const ascending = (numbers) => [...numbers].sort((a, b) => a - b);
const rowsOf = (genes, length) =>
  Array.from({ length: genes.length / length }, (_, i) => [...genes.subarray(i * length, (i + 1) * length)]);

async function statesOf(settings, steps, options = box, objective = tilt) {
  const all = { ...base, population: 24, ...options, method: method(settings) };
  const optimizer = await createOptimizer(objective, all);
  const states = [await optimizer.inspect()];
  while (states.length <= steps) states.push(await optimizer.step().then(() => optimizer.inspect()));
  optimizer.dispose();
  return states;
}

describe('selection', () => {
  function selectionOf(given, values, violations = values.map(() => 0)) {
    const settings = record(gaSettings)({ elites: 0, ...given }, 'ga');
    const recipe = recipeOf(readDomain(box).space, settings, values.length);
    const selection = new Selection(
      settings,
      recipe,
      Float64Array.from(values),
      Float64Array.from(violations),
    );
    selection.survey(0);
    return selection;
  }
  const slicesOf = ({ wheel }) => Array.from(wheel, (end, i) => end - (wheel[i - 1] ?? 0));
  const fitness = [0.62, 0.6, 0.65, 0.61, 0.57, 0.64].map((value) => -value);

  test('rank roulette gives shares 4, 2, 6, 3, 1, 5 of 21', () =>
    expect(slicesOf(selectionOf({ selection: 'rank' }, fitness))).toEqual([4, 2, 6, 3, 1, 5]));

  // The better of two draws has place r from the bottom with chance (2r − 1) / 36.
  test.each([
    [{ selection: 'rank' }, [4, 2, 6, 3, 1, 5], 21],
    [{ selection: 'roulette' }, [5, 3, 8, 4, 0, 7], 27],
    [{ tournamentSize: 2 }, [7, 3, 11, 5, 1, 9], 36],
  ])('%j picks parents in their shares', (settings, shares, total) => {
    const selection = selectionOf(settings, fitness);
    const counts = shares.map(() => 0);
    for (let child = 0; child < 40_000; child++) {
      selection.choose(0, subkey(1, child));
      counts[selection.chosen[1]]++;
    }
    shares.forEach((share, i) => expect(Math.abs(counts[i] / 40_000 - share / total)).toBeLessThan(0.01));
  });

  test('the roulette favours the feasible, then the less infeasible', () => {
    const selection = selectionOf(
      { selection: 'roulette' },
      [5, 7, -9, -9, -9, Infinity],
      [0, 0, 1, 2, 3, Infinity],
    );
    expect(slicesOf(selection).map((slice) => (slice - 1) / 2 ** 16)).toEqual([1, 0.5, 0.5, 0.25, 0, 0]);
  });

  test('with noTwins all parents differ', () =>
    fc.assert(
      fc.property(
        fc.constantFrom('tournament', 'roulette', 'rank'),
        fc.array(fc.integer({ min: -2, max: 2 }), { minLength: 4, maxLength: 7 }),
        fc.integer(),
        (name, values, key) => {
          const selection = selectionOf({ selection: name, noTwins: true, parents: 4, elites: 2 }, values);
          selection.choose(0, key);
          expect(new Set(selection.chosen).size).toBe(4);
          expect(Math.max(...selection.chosen)).toBeLessThan(values.length);
        },
      ),
      { seed: 1 },
    ));

  test.each([1, 5, 'all'])('with elites %s, none of that many best values worsens', async (elites) => {
    const states = await statesOf({ elites, mutationRate: 1, mutationScale: 1 }, 15, box, sphere);
    const bests = states.map(({ parentValues }) =>
      ascending(parentValues).slice(0, elites === 'all' ? 24 : elites),
    );
    bests
      .slice(1)
      .forEach((values, i) => values.forEach((value, k) => expect(value).toBeLessThanOrEqual(bests[i][k])));
  });

  test.each(['cpu', 'webgpu'])('roulette on Ackley − 100 follows the direction on %s', async (backend) => {
    const ackley = ([x, y]) =>
      -20 * Math.exp(-0.2 * Math.sqrt((x * x + y * y) / 2)) -
      Math.exp((Math.cos(2 * Math.PI * x) + Math.cos(2 * Math.PI * y)) / 2) +
      Math.E -
      80;
    // With no elite and no polish, only selection can lead the search.
    const options = { ...base, backend, bounds: [-3, 5], dimensions: 2, maxIterations: 80 };
    const settings = method({ selection: 'roulette', elites: 0, spread: 0.25 });
    let highest = -Infinity;
    for (let v = 4; v <= 5; v += 1e-3) highest = Math.max(highest, ackley([v, v]));
    expect((await minimize(ackley, { ...options, method: settings })).value).toBeCloseTo(-100, 1);
    expect((await maximize(ackley, { ...options, method: settings })).value).toBeCloseTo(highest, 1);
  });
});

describe('operators', () => {
  test('[0.01, 1.81] at 0.001 takes 11 bits, and every point is on their grid', async () => {
    const states = await statesOf({ resolution: 0.001 }, 5, { bounds: [0.01, 1.81], dimensions: 2 });
    expect(states[0].bits).toEqual([11, 11]);
    expect(states[0].steps[0]).toBeCloseTo(0.00088, 5);
    for (const gene of states.flatMap(({ positions }) => [...positions])) {
      const code = ((gene - 0.01) / 1.8) * 2047;
      expect(code).toBeCloseTo(Math.round(code), 8);
    }
    const [exact] = await statesOf({ resolution: [0.1, 0] }, 0, { bounds: [0.1, 0.8], dimensions: 2 });
    expect(exact.bits).toEqual([3, 0]);
  });

  test('flipping every bit gives the complement', async () => {
    const settings = { resolution: 1, mutationRate: 1, crossoverRate: 0, elites: 'all' };
    const [before, after] = await statesOf(settings, 1, { bounds: [0, 31], dimensions: 3 });
    expect(after.positions).toEqual(before.positions.map((code) => 31 - code));
  });

  test.each([
    [{ crossover: 'one-point' }, 1],
    [{ cuts: 3 }, 3],
  ])('%j changes parent %i times, between genes or within their bits', async (given, changes) => {
    const settings = { ...given, crossoverRate: 1, mutation: [], noTwins: true };
    for (const [coding, max, digits] of [
      [{}, 1, 1],
      [{ resolution: 1 }, 15, 4],
    ]) {
      const x0 = [Array(5).fill(0), Array(5).fill(max)];
      for (let seed = 0; seed < 10; seed++) {
        const options = { bounds: [0, max], x0, population: 2, seed };
        const [, { positions }] = await statesOf({ ...settings, ...coding }, 1, options);
        const chromosome = rowsOf(positions, 5)[0].map((gene) => gene.toString(2).padStart(digits, '0'));
        expect(chromosome.join('').match(/0+|1+/g)).toHaveLength(changes + 1);
      }
    }
  });

  test('the bell is the normal distribution', () => {
    const draws = Array.from({ length: 2 ** 15 }, (_, i) => bell(2 * i));
    for (const [z, share] of [
      [-2, 0.02275],
      [-1, 0.15866],
      [0, 0.5],
      [0.5, 0.69146],
      [1.5, 0.93319],
    ])
      expect(Math.abs(draws.filter((draw) => draw < z).length / 2 ** 15 - share)).toBeLessThan(0.003);
    expect(sphere(draws) / 2 ** 15).toBeCloseTo(1, 2);
  });

  test('every child of permutations is a permutation', () =>
    fc.assert(
      fc.asyncProperty(
        fc.integer({ min: 2, max: 40 }),
        fc.integer({ min: 1, max: 6 }),
        fc.nat(),
        async (permutation, population, seed) => {
          const settings = { mutation: ['swap', 'reversal'], crossoverRate: 0.9, rearrangementRate: 0.6 };
          for (const { positions } of await statesOf(settings, 3, { permutation, population, seed }))
            for (const row of rowsOf(positions, permutation)) expect(ascending(row)).toEqual([...row.keys()]);
        },
      ),
      { seed: 1, numRuns: 40 },
    ));

  test.each([
    ['add', 1],
    ['delete', -1],
  ])('%s changes the length by one, and empties stay at the front', async (mutation, change) => {
    const settings = { empty: 2, mutation, rearrangementRate: 1, crossoverRate: 0, elites: 'all' };
    const states = await statesOf(settings, 1, letters);
    const [before, after] = states.map(({ positions }) =>
      rowsOf(
        positions.map((gene) => Math.floor(gene + 0.5)),
        8,
      ).map((row) => row.join('')),
    );
    before.forEach((parent, i) => {
      for (const row of [parent, after[i]]) expect(row).toMatch(/^2*[013]*$/);
      const [old, young] = [parent, after[i]].map((row) => row.replaceAll('2', ''));
      expect(young.length).toBe(Math.min(Math.max(old.length + change, 0), 8));
      const [short, long] = change > 0 ? [old, young] : [young, old];
      expect(long).toMatch(new RegExp([...short].join('.?')));
    });
  });
});

test('every setting changes the run', async () => {
  const settings = [
    {},
    { resolution: 0.01 },
    { resolution: 0.01, mutation: 'gaussian' },
    { selection: 'roulette' },
    { selection: 'rank' },
    { tournamentSize: 2 },
    { elites: 0 },
    { elites: 4 },
    { elites: 'all' },
    { noTwins: true },
    ...['one-point', 'multi-point', 'uniform', 'multi-parent'].map((crossover) => ({ crossover })),
    { cuts: 3 },
    { parents: 4 },
    { spread: 0.2 },
    { crossoverRate: 0.4 },
    ...['reset', 'swap', 'reversal'].map((mutation) => ({ mutation })),
    { mutation: 'swap', rearrangementRate: 0.1 },
    { mutationRate: 0.3 },
    { mutationScale: 0.3 },
  ];
  const ends = await Promise.all(
    settings.map(async (setting) => (await statesOf(setting, 6)).at(-1).positions.join()),
  );
  expect(new Set(ends).size).toBe(settings.length);
});

test.each(['cpu', 'webgpu'])(
  'on %s it stops at the first window of small relative change',
  async (backend) => {
    const options = { ...base, ...box, backend, method: method({ window: 7 }), tolerance: 1e-4 };
    const { stop, iterations, history } = await minimize(
      (x) => x.reduce((sum, v) => sum + v * v, 10),
      options,
    );
    const bestAt = (at) => history.findLast(({ iteration }) => iteration <= at).value;
    const changeAt = (at) => (bestAt(at - 7) - bestAt(at)) / bestAt(at - 7) / 7;
    expect([stop, iterations % 7]).toEqual(['converged', 0]);
    expect(changeAt(iterations)).toBeLessThanOrEqual(1e-4);
    for (let at = 7; at < iterations; at += 7) expect(changeAt(at)).toBeGreaterThan(1e-4);
  },
);

test('runs side by side on webgpu equal the reference, ranks and wheel included', async () => {
  const options = {
    ...base,
    permutation: 9,
    population: 40,
    runs: 3,
    maxIterations: 6,
    method: method({ selection: 'rank', elites: 3 }),
  };
  const objective = (x) => x.reduce((sum, v, i) => sum + v * i * i, 0);
  const pointsOn = async (backend) =>
    (await minimizeMany(objective, { ...options, backend })).results.map(({ x }) => x);
  expect(await pointsOn('webgpu')).toEqual(await pointsOn('cpu'));
});

test('the defaults keep discrete values alive until the best mixed design shows', async () => {
  const { results } = await minimizeMany('n * t * h', {
    ...base,
    method: 'ga',
    bounds: { n: { min: 2, max: 12, integer: true }, t: { choices: [1.5, 2, 3, 5] }, h: [10, 40] },
    constraints: ['n * t * h^3 >= 600000', 'h <= 15 * t'],
    runs: 6,
  });
  // h ≤ 40 needs n·t ≥ 9.4, and the least such product that allows its height is 2 · 5.
  for (const { value } of results) expect(value).toBeCloseTo(10 * Math.cbrt(60_000), 1);
});

test('the defaults find the published laminate, and the way round a circle', async () => {
  const { objective, bounds, constraints, data } = laminate({ loadRatio: 0.5 });
  const plate = await minimize(objective, { ...base, method: 'ga', bounds, constraints, data });
  expect(plate.value).toBeCloseTo(-9998.2, 1);
  const round = tour(
    Array.from({ length: 20 }, (_, i) => [Math.cos(0.7 * Math.PI * i), Math.sin(0.7 * Math.PI * i)]),
  );
  const trip = await minimize(round.objective, { ...base, method: 'ga', permutation: 20, data: round.data });
  expect(trip.value).toBeCloseTo(40 * Math.sin(Math.PI / 20), 9);
});

test.each([
  [{ crossover: 'order' }, box, /order.*needs a permutation/],
  [{ crossover: 'uniform' }, { permutation: 5 }, /order.*for a permutation, not .uniform/],
  [{ mutation: 'gaussian' }, letters, /gaussian.*needs a real or integer/],
  [{ mutation: 'bit-flip' }, box, /ga.resolution/],
  [{ mutation: 'add' }, letters, /needs ga.empty/],
  [
    { mutation: 'swap' },
    {
      bounds: [
        [0, 1],
        [0, 2],
      ],
    },
    /all alike/,
  ],
  [{ empty: 4 }, letters, /from 0 to 3, not 4/],
  [{ empty: 0 }, box, /same two or more choices/],
  [{ resolution: 1e-12 }, box, /44 bits/],
  [{ resolution: 1e-7 }, { ...box, backend: 'webgpu' }, /22 bits of a variable, not 27/],
  [{ resolution: [1] }, box, /6: one for each variable/],
  [{ resolution: 1 }, { bounds: [0, Infinity] }, /finite bounds/],
  [{ crossover: 'uniform', cuts: 2 }, box, /ga.cuts 2 is for multi-point/],
  [{ noTwins: true, parents: 3 }, { ...box, population: 2 }, /at least 3.*not 2/],
])('%j is refused where it does not fit', (settings, options, message) =>
  expect(minimize(sphere, { ...base, ...options, method: method(settings) })).rejects.toThrow(message),
);
