import fc from 'fast-check';
import { solve } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { inUnits, units } from '../support/units.js';
import { expectNear } from './support.js';

const seed = 1;
const near = (values) => values.map((value) => expect.closeTo(value, 7));

test.each([
  [['x*y = 2e-31', 'y = x + 0.4'], { bounds: [0, 1] }, { x: 5e-31, y: 0.4 }],
  [['3e-12/d = 1', 'V = 1e12*d'], {}, { d: 3e-12, V: 3 }],
  ['exp(1e20*x) = 2', {}, { x: Math.LN2 * 1e-20 }],
  [
    [([x, y]) => x * y - 2e-31, ([x, y]) => x + 0.4 - y],
    { bounds: [0, 1], dimensions: 2 },
    { 0: 5e-31, 1: 0.4 },
  ],
])('a tiny root of %s', async (equations, options, root) => {
  const { x, solved } = await solve(equations, { ...options, seed });
  expect(solved).toBe(true);
  expectNear(x, root, 1e-9);
});

test('the equilibria of a weak acid and its salt', async () => {
  // The constants are worked back from these concentrations.
  const [H, OH, B, A] = [1e-11, 1e-3, 0.05, 5e-8];
  const equations = ['H*OH = 1e-14', 'H*B/A = 1e-5', `A + B = ${A + B}`, `${OH + B - H} + H = OH + B`];
  const { x, solved } = await solve(equations, { bounds: [0, 1], seed });
  expect(solved).toBe(true);
  expectNear(x, { H, OH, B, A }, 1e-9);
});

test.each(['cos(x + pi/2) = 0', '1e20*(exp(x) - 1) = 0', '1 - cos(x) = 0', 'sqrt(x) = 0'])(
  '%s has a root at zero, where its terms cancel or vanish',
  async (equation) => {
    const { x, solved } = await solve(equation, { bounds: [-1, 1], seed });
    expect([solved, x.x]).toEqual([true, expect.closeTo(0, 14)]);
  },
);

test.each([
  [
    ['x*y = -2e-31', 'y = x + 0.4'],
    [0, 1],
  ],
  ['x^2 + 1e-30 = 0'],
  ['(x - 1e6)^2 + 0.001 = 0'],
  ['floor(x) = 0.5'],
  ['sin(x) = 2'],
  ['x = x + 1'],
  ['x/(x + 1) = 1'],
  ['sqrt(x^2 + 1) = x'],
  ['exp(-1e20*x) = 0'],
  [['x^2 - y = 1', 'x^2 - y = 2']],
  [['x = y', 'x - y = 1/x']],
])('%s has no root, however near rounding comes', async (equations, bounds) => {
  const options = { bounds, seed, method: 'de', maxIterations: 2, backend: 'cpu', maxEvaluations: 20_000 };
  expect((await solve(equations, options)).solved).toBe(false);
});

test.each([
  ['x^2 = 4e-22', [-1, 1], [-2e-11, 2e-11]],
  ['(x - 1e-12)*(x - 1e-6)*(x - 1)', [0, 2], [1e-12, 1e-6, 1]],
  ['(x + 1e9)*(x + 1e-9)', undefined, [-1e9, -1e-9]],
])('the roots of %s are told apart by their own size', async (equation, bounds, expected) => {
  const { roots } = await solve(equation, { bounds, roots: true, seed });
  expect(roots.map(({ x }, i) => x.x / expected[i])).toEqual(near(expected.map(() => 1)));
});

describe('rescaling any unknown or equation by 1e±20', () => {
  const solveIn = (equations, sizes, factors, reach, options = {}) => {
    const { relation, bounds } = inUnits(sizes);
    const rescaled = equations.map((text, i) => relation(text, factors[i]));
    return solve(rescaled, { bounds: bounds(-reach, reach), seed, ...options });
  };

  test('leaves a root the same, with bounds or without', () =>
    fc.assert(
      fc.asyncProperty(units(3), units(3), fc.constantFrom(5, Infinity), async (sizes, factors, reach) => {
        const equations = ['x^3 + x = 10', 'x*y = 6', 'z + exp(z - 1) = y - 1'];
        const { x, solved } = await solveIn(equations, sizes, factors, reach);
        expect([solved, inUnits(sizes).plain(x)]).toEqual([true, near([2, 3, 1])]);
      }),
      { seed, numRuns: 16 },
    ));

  test('leaves the list of roots the same', () =>
    fc.assert(
      fc.asyncProperty(units(2), units(2), async (sizes, factors) => {
        const { roots } = await solveIn(['x^2 + y^2 = 5', 'y = 2*x'], sizes, factors, 5, { roots: true });
        expect(roots.map(({ x }) => inUnits(sizes).plain(x))).toEqual([near([-1, -2]), near([1, 2])]);
      }),
      { seed, numRuns: 3 },
    ));
});

test('equations that are functions compile, with the names that a scope lends', async () => {
  const area = 6;
  const equations = [([x, y]) => x * y - area, ([x, y]) => y - x - 1];
  const options = { bounds: [0, 9], dimensions: 2, backend: 'wasm', scope: () => ({ area }), seed };
  expect(await solve(equations, options)).toMatchObject({ solved: true, backend: 'wasm', x: near([2, 3]) });
});

test('an equation that counts its calls sees them all', async () => {
  let calls = 0;
  const result = await solve([([x]) => (calls++, x * x - 2)], { bounds: [0, 9], roots: true, seed });
  expect(result.solved).toBe(true);
  expect(calls).toBeGreaterThanOrEqual(result.evaluations);
});
