import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { cec2006, pressureVessel, rastrigin, tensionSpring } from 'swarmopt/functions';
import { distinctEnds, inspections, rowsOf } from '../support/stepping.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const box = { bounds: [-4, 6], dimensions: 3, population: 20 };
const open = { bounds: [-Infinity, Infinity], dimensions: 2 };
const de = (settings) => ({ name: 'de', ...settings });

test('every setting changes the run', async () => {
  const methods = [
    {},
    { strategy: 'best/1' },
    { strategy: 'current-to-pbest/1' },
    { strategy: 'current-to-pbest/1', guideShare: 0.5 },
    { weight: 0.5 },
    { weight: 0.7 },
    { crossoverRate: 0.9 },
    { crossoverRate: 0 },
    { start: 'halton' },
  ].map(de);
  expect(await distinctEnds(sphere, box, methods, 6)).toBe(methods.length);
});

/** Whether `trial` is base + 0.7 · (a − b) for one of `bases`, and two others that are neither `member` nor it. */
function isMutant(trial, parents, member, bases) {
  const others = [...parents.keys()].filter((other) => other !== member);
  return bases.some(({ genes, index }) =>
    others.some((a) =>
      others.some(
        (b) =>
          new Set([a, b, index]).size === 3 &&
          trial.every((gene, d) => Math.abs(genes[d] + 0.7 * (parents[a][d] - parents[b][d]) - gene) < 1e-9),
      ),
    ),
  );
}

test.each([
  ['rand/1', (parents, member) => parents.map((genes, index) => ({ genes, index })).toSpliced(member, 1)],
  ['best/1', (parents) => [{ genes: parents.toSorted((a, b) => sphere(a) - sphere(b))[0] }]],
  [
    'current-to-pbest/1',
    (parents, member) =>
      parents
        .toSorted((a, b) => sphere(a) - sphere(b))
        .slice(0, Math.round(parents.length / 4))
        .map((guide) => ({ genes: parents[member].map((gene, d) => gene + 0.7 * (guide[d] - gene)) })),
  ],
])('a trial of %s follows its formula, with distinct partners', (strategy, basesOf) =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 4, max: 9 }), async (seed, population) => {
      const share = strategy === 'current-to-pbest/1' && { guideShare: 0.25 };
      const method = de({ strategy, weight: 0.7, crossoverRate: 1, ...share });
      const [before, after] = await inspections(sphere, { ...open, method, population, seed }, 1);
      const parents = rowsOf(before.parents, 2);
      rowsOf(after.positions, 2).forEach((trial, member) =>
        expect(isMutant(trial, parents, member, basesOf(parents, member))).toBe(true),
      );
    }),
    { seed: 1, numRuns: 25 },
  ),
);

test.each([0, 0.3])('a crossover rate of %d changes one gene, and that share of the rest', async (rate) => {
  const options = { ...box, dimensions: 11, population: 500, method: de({ crossoverRate: rate }) };
  const [before, after] = await inspections(sphere, options, 1);
  const changed = after.positions.filter((gene, i) => gene !== before.parents[i]).length;
  expect((changed - 500) / 5000).toBeCloseTo(rate, rate === 0 ? 12 : 1.4);
});

test('a member keeps the better of parent and trial, and new rates only with a trial that wins', async () => {
  const [before, after] = await inspections(sphere, { ...box, population: 300, method: 'de' }, 1);
  after.parentValues.forEach((value, member) => {
    expect(value).toBe(Math.min(before.parentValues[member], after.values[member]));
    if (value < after.values[member])
      expect([after.weights[member], after.crossoverRates[member]]).toEqual([0.5, 0.9]);
  });
  expect(new Set(after.weights).size).toBeGreaterThan(3);
  expect(new Set(after.crossoverRates).size).toBeGreaterThan(3);
});

test.each([
  ['shifted Rastrigin', rastrigin(6, { shift: 1 })],
  ['g06', cec2006('g06')],
  ['g11', cec2006('g11')],
  ['the pressure vessel', pressureVessel()],
])('it solves %s with no polish', async (_, { objective, bounds, constraints, data, optimum }) => {
  const options = { bounds, constraints, data, method: 'de', backend: 'cpu', seed: 1, polish: false };
  const { value, feasible } = await minimize(objective, options);
  expect(feasible).toBe(true);
  expect(Math.abs(value - optimum)).toBeLessThan(1e-6 * Math.max(1, Math.abs(optimum)));
});

test('a winner that is feasible in f32 alone is restored nearby, even when x0 is feasible', async () => {
  const { objective, bounds, constraints, optimum } = tensionSpring();
  for (const x0 of [undefined, [0.06, 0.5, 12]]) {
    const options = { bounds, constraints, x0, method: 'de', backend: 'webgpu', seed: 1, polish: false };
    const { results } = await minimizeMany(objective, { ...options, runs: 4 });
    expect(results.some(({ stages }) => stages.length > 1)).toBe(true);
    for (const { feasible, value } of results) {
      expect(feasible).toBe(true);
      expect(value / optimum).toBeLessThan(1.001);
    }
  }
});

test('an endless slope leaves every gene finite', async () => {
  const method = de({ strategy: 'best/1', weight: 2 });
  const options = { ...open, method, population: 20, backend: 'cpu', seed: 1, polish: false };
  const { x } = await minimize((point) => point[0], { ...options, maxIterations: 3000 });
  expect(x[0]).toBeLessThan(-1e200);
  expect(x.every(Number.isFinite)).toBe(true);
});

test.each(['cpu', 'webgpu'])('members that the budget never reached rank last on %s', async (backend) => {
  const options = { ...box, method: 'de', backend, maxEvaluations: 3, polish: false };
  const optimizer = await createOptimizer(sphere, options);
  const { values } = await optimizer.readPopulation();
  optimizer.dispose();
  expect(values.filter((value) => value === Infinity)).toHaveLength(17);
});

test.each([
  [{ population: 3 }, /at least 4 for de with rand\/1, not 3/],
  [{ population: 2, strategy: 'best/1' }, /at least 3/],
  [{ guideShare: 0.2 }, /belongs to the strategy "current-to-pbest\/1"/],
  [{ crossoverRate: 1.5 }, /"adaptive" or a number from 0 to 1, not 1.5/],
])('%j is refused', (settings, message) =>
  expect(minimize(sphere, { ...box, method: de(settings) })).rejects.toThrow(message),
);
