import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createOptimizer, minimize } from 'swarmopt';
import { rastrigin, tour } from 'swarmopt/functions';
import { distinctEnds, inspections, rowsOf } from '../support/stepping.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const box = { bounds: [-4, 6], dimensions: 3, population: 20 };
const rough = { backend: 'cpu', seed: 1, polish: false };
const sa = (settings) => ({ name: 'sa', ...settings });
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function stateAfter(objective, options, iterations) {
  const optimizer = await createOptimizer(objective, { ...rough, ...options });
  await optimizer.step(iterations);
  return optimizer.inspect().finally(() => optimizer.dispose());
}

test('every setting changes the run', async () => {
  const methods = [
    {},
    { acceptance: 0.9 },
    { firstTemperature: 500 },
    { cooling: 0.5 },
    { finalTemperature: 0.01 },
    { neighbours: 'normal' },
    { step: 0.1 },
    { start: 'halton' },
  ].map(sa);
  expect(await distinctEnds(sphere, { ...box, maxIterations: 20 }, methods, 10)).toBe(methods.length);
});

test('the temperature falls geometrically from the first to the final', async () => {
  const method = sa({ firstTemperature: 1000, finalTemperature: 0.1 });
  const states = await inspections(sphere, { ...box, method, maxIterations: 4 }, 4);
  states.forEach(({ temperature }, i) => expect(temperature / 10 ** (3 - i)).toBeCloseTo(1, 12));
});

test.each(['cpu', 'webgpu'])('the first temperature gives the wanted acceptance on %s', async (backend) => {
  // Every difference is 7, so exp(−7/T) = 0.8.
  const options = {
    bounds: { x: { choices: [0, 7] } },
    method: sa({ acceptance: 0.8, cooling: 1 }),
    backend,
  };
  const { temperature } = await stateAfter('x', options, 100);
  expect(Math.exp(-7 / temperature)).toBeCloseTo(0.8, 6);
});

test("at a fixed temperature, choices are visited by Boltzmann's law", async () => {
  const method = sa({ firstTemperature: 2, cooling: 1 });
  const options = { bounds: [{ choices: [0, 3, 1] }], method, population: 3000 };
  const { currentValues } = await stateAfter((x) => x[0], options, 30);
  const sum = 1 + Math.exp(-3 / 2) + Math.exp(-1 / 2);
  for (const energy of [0, 3, 1]) {
    const share = currentValues.filter((value) => value === energy).length / 3000;
    expect(Math.abs(share - Math.exp(-energy / 2) / sum)).toBeLessThan(0.03);
  }
});

test('at a fixed temperature T, the mean value in a bowl is about T/2 a dimension', async () => {
  const options = { ...box, population: 400, method: sa({ firstTemperature: 0.2, cooling: 1 }) };
  const { currentValues } = await stateAfter(sphere, options, 300);
  expect(Math.abs(mean(currentValues) - 0.3)).toBeLessThan(0.05);
});

test('a chain moves to its neighbour or stays, and remembers its best', async () => {
  const states = await inspections(sphere, { ...box, method: 'sa' }, 30);
  const [before, last] = states.slice(-2);
  rowsOf(last.currents, 3).forEach((current, member) => {
    expect([rowsOf(before.currents, 3)[member], rowsOf(last.positions, 3)[member]]).toContainEqual(current);
    expect(last.bestValues[member]).toBe(Math.min(...states.map(({ values }) => values[member])));
    expect(sphere(rowsOf(last.bests, 3)[member])).toBe(last.bestValues[member]);
  });
});

test("a permutation's neighbour is its current ordering with one stretch reversed", () =>
  fc.assert(
    fc.asyncProperty(fc.nat(), fc.integer({ min: 2, max: 12 }), async (seed, permutation) => {
      const [before, after] = await inspections((x) => x[0], { permutation, method: 'sa', seed }, 1);
      rowsOf(after.positions, permutation).forEach((neighbour, member) => {
        const current = rowsOf(before.currents, permutation)[member];
        const differs = (city, i) => city !== current[i];
        const [first, end] = [neighbour.findIndex(differs), neighbour.findLastIndex(differs) + 1];
        expect(end - first).toBeGreaterThan(1);
        expect(neighbour.slice(first, end)).toEqual(current.slice(first, end).toReversed());
      });
    }),
    { seed: 1, numRuns: 25 },
  ));

test('it goes round a regular polygon', async () => {
  const corners = Array.from({ length: 20 }, (_, i) =>
    [Math.cos, Math.sin].map((f) => f((Math.PI * i) / 10)),
  );
  const { objective, data, permutation } = tour(corners);
  const { value } = await minimize(objective, { ...rough, data, permutation, method: 'sa' });
  expect(value).toBeCloseTo(40 * Math.sin(Math.PI / 20), 10);
});

test('it resolves the optimum of shifted Rastrigin with no polish', async () => {
  const { objective, bounds, data } = rastrigin(6, { shift: 1 });
  expect((await minimize(objective, { ...rough, bounds, data, method: 'sa' })).value).toBeLessThan(1e-6);
});

test('a chain that begins outside the constraints enters them, and stays', async () => {
  const options = { ...box, method: 'sa', constraints: ['x1 + x2 + x3 >= 12'] };
  const { currents } = await stateAfter(sphere, options, 200);
  for (const [a, b, c] of rowsOf(currents, 3)) expect(a + b + c).toBeGreaterThanOrEqual(12);
});

test('a hot run goes on with no new best, and one with no limit ends once it is cold', async () => {
  const options = { ...box, ...rough, population: 2, method: 'sa', x0: [0, 0, 0] };
  expect(await minimize(sphere, options)).toMatchObject({ stop: 'max-iterations', iterations: 1500 });
  const unlimited = await minimize(sphere, { ...options, maxIterations: Infinity });
  expect(unlimited).toMatchObject({ stop: 'converged', iterations: 1501 });
});

test.each([
  [{ acceptance: 0.5, firstTemperature: 1 }, box, /sa.acceptance or sa.firstTemperature, not both/],
  [{ cooling: 0.5, finalTemperature: 1 }, box, /sa.cooling or sa.finalTemperature, not both/],
  [{ firstTemperature: 1, finalTemperature: 2 }, box, /at most the first, 1, not 2/],
  [{ acceptance: 1 }, box, /above 0 and at most 0.999, not 1/],
  [{ step: 0.1 }, { permutation: 5 }, /left out for a permutation/],
])('%j is refused', (settings, options, message) =>
  expect(minimize(sphere, { ...options, method: sa(settings) })).rejects.toThrow(message),
);
