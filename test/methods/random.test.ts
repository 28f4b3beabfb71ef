import fc from 'fast-check';
import { expect, test } from 'vitest';
import { minimize } from 'swarmopt';
import { distinctEnds, inspections, rowsOf } from '../support/stepping.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const box = { bounds: [-4, 6], dimensions: 3, population: 20 };
const structured = (settings = {}) => ({ name: 'random', structured: true, ...settings });

test('every setting changes the run', async () => {
  const methods = ['random', structured(), structured({ moveLimit: 0.2 }), structured({ shrink: 0.5 })];
  expect(await distinctEnds(sphere, box, methods, 10)).toBe(methods.length);
});

test.each([
  ['integers', { bounds: [{ min: 1, max: 6, integer: true }] }],
  ['pairs of choices', { bounds: [{ choices: ['a', 'b'] }, { choices: [1, 2, 3] }] }],
  ['orderings', { permutation: 3 }],
])('plain search draws each of six %s equally often', async (_, options) => {
  const counts = new Map();
  const tally = (x) => counts.set(x.join(), (counts.get(x.join()) ?? 0) + 1).size;
  await minimize(tally, { ...options, method: 'random', backend: 'cpu', seed: 1, maxEvaluations: 6000 });
  expect(counts.size).toBe(6);
  // χ² with five degrees of freedom exceeds 20.5 once in a thousand.
  expect([...counts.values()].reduce((sum, count) => sum + (count - 1000) ** 2 / 1000, 0)).toBeLessThan(20.5);
});

test('the design has one point in each slice of every axis', () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 1, max: 100 }), async (seed, population) => {
      const options = { bounds: [0, 1], dimensions: 7, population, seed, method: structured() };
      const [{ positions }] = await inspections(sphere, options, 0);
      for (let d = 0; d < 7; d++) {
        const slices = rowsOf(positions, 7).map((genes) => Math.floor(genes[d] * population));
        expect(new Set(slices).size).toBe(population);
      }
    }),
    { seed: 1, numRuns: 30 },
  ));

test('the limits follow the best point, and shrink when it stays', async () => {
  const method = structured({ moveLimit: 0.1, shrink: 0.25 });
  const states = await inspections(sphere, { ...box, method, x0: [0, 0, 0] }, 3);
  states.slice(1).forEach(({ positions }, i) => {
    const farthest = Math.max(...positions.map(Math.abs)) / 0.25 ** i;
    expect(farthest).toBeGreaterThan(0.9);
    expect(farthest).toBeLessThanOrEqual(1);
  });
});

test('structured search converges, even far beyond its first box', async () => {
  const options = { bounds: [-Infinity, Infinity], dimensions: 4, backend: 'cpu', seed: 1, polish: false };
  const result = await minimize((x) => sphere(x.map((v) => v - 100)), { ...options, method: structured() });
  expect(result.stop).toBe('converged');
  expect(result.value).toBeLessThan(1e-12);
});

test('settings that would have no effect are refused', async () => {
  const plain = minimize(sphere, { ...box, method: { name: 'random', shrink: 0.5 } });
  await expect(plain).rejects.toThrow(/random.shrink needs structured: true/);
  await expect(minimize(sphere, { permutation: 4, method: structured() })).rejects.toThrow(/permutation/);
});
