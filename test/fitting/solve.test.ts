import fc from 'fast-check';
import { solve } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { expectNear, expectRefusal } from './support.js';

const seed = 1;
const near = (values) => values.map((value) => expect.closeTo(value, 7));

test.each([
  ['x*exp(x) = 1', {}, { x: 0.5671432904097838 }],
  ['x^2 = 2e20', { bounds: [0, Infinity] }, { x: Math.SQRT2 * 1e10 }],
  ['x*1e-19 = 3e-38', {}, { x: 3e-19 }],
  ['log(x) = k', { data: { k: 50 } }, { x: Math.exp(50) }],
  ['x^2 = 4', { x0: { x: -1 } }, { x: -2 }],
  ['E - sin(E) = pi/2 - 1', {}, { E: Math.PI / 2 }],
  ['x = 2*e', {}, { x: 2 * Math.E }],
  [['x^2 = 4', 'y - x - 5'], { bounds: { x: [-5, 0] } }, { x: -2, y: 3 }],
  [[([x, y]) => x * y - 6, ([x, y]) => y - x - 1], { bounds: [0, 9], dimensions: 2 }, { 0: 2, 1: 3 }],
])('a root of %s', async (equations, options, root) => {
  const { x, solved, stop, warnings } = await solve(equations, { ...options, seed });
  expect([solved, stop, warnings]).toEqual([true, 'converged', []]);
  expect(Object.keys(x)).toEqual(Object.keys(root));
  expectNear(x, root, 1e-12);
});

test.each([
  ['x^2 = 0', (x) => x === 0],
  ['x*exp(-x) = 0', (x) => x === 0],
  ['max(x, 0) = 0', (x) => x <= 0],
  ['floor(x) = 3', (x) => x >= 3 && x < 4],
])('a flat or multiple root of %s', async (equation, holds) => {
  const { x, solved } = await solve(equation, { seed });
  expect([solved, holds(x.x)]).toEqual([true, true]);
});

describe('no root', () => {
  test('gives the nearest point and each residual', async () => {
    const result = await solve(['x = 1', 'x = 3'], { seed });
    expect(result).toMatchObject({ solved: false, stop: 'stalled', residuals: near([1, -1]) });
    expect(result.warnings).toEqual([expect.stringMatching(/^No root was found.*off by -?1.00/)]);
  });

  test.each(['exp(x) = 0', '1/x = 0', 'tanh(x) = 1', 'x^2 + 1e-12 = 0'])(
    '%s only nears one',
    async (equation) => {
      const { solved, warnings } = await solve(equation, { seed });
      expect([solved, warnings]).toEqual([false, [expect.stringMatching(/equalityTolerance/)]]);
      expect((await solve(equation, { seed, equalityTolerance: 1e-9 })).solved).toBe(true);
    },
  );

  test('within the bounds', async () =>
    expect(await solve('x = 3', { bounds: [0, 2], seed })).toMatchObject({ solved: false, x: { x: 2 } }));

  test.each([1, 7, 50, 3000])('within %i evaluations', async (maxEvaluations) => {
    let calls = 0;
    const result = await solve([([x]) => (calls++, x * x + 1)], {
      bounds: [-5, 5],
      maxEvaluations,
      backend: 'cpu',
      seed,
    });
    expect(result).toMatchObject({ solved: false, evaluations: calls });
    expect(calls).toBeLessThanOrEqual(maxEvaluations);
  });
});

describe('the distinct roots', () => {
  test('of a circle and a line', async () => {
    const { roots } = await solve(['x^2 + y^2 = 1', 'y = x'], { bounds: [-2, 2], roots: true, seed });
    const half = Math.SQRT1_2;
    expect(roots.map(({ x }) => Object.values(x))).toEqual([near([-half, -half]), near([half, half])]);
  });

  test.each([
    ['(x - 1)*(x - 1.0001)', [-5, 5], [1, 1.0001]],
    ['x^2 - 2*x + 1', [-5, 5], [1]],
    ['x*exp(-x)', undefined, [0]],
  ])('of %s', async (equation, bounds, expected) => {
    const { roots } = await solve(equation, { bounds, roots: true, seed });
    expect(roots.map(({ x }) => x.x)).toEqual(near(expected));
  });

  test('of any polynomial', () =>
    fc.assert(
      fc.asyncProperty(
        fc.uniqueArray(fc.integer({ min: -9, max: 9 }), { minLength: 1, maxLength: 6 }),
        async (zeros) => {
          const product = zeros.map((zero) => `(x - ${zero})`).join('*');
          const { roots } = await solve(product, { bounds: [-10, 10], roots: true, seed });
          expect(roots.map(({ x }) => x.x)).toEqual(near(zeros.toSorted((a, b) => a - b)));
        },
      ),
      { seed, numRuns: 8 },
    ));

  test('of a curve come with a warning', async () => {
    const { warnings } = await solve('x = y', { bounds: [0, 1], roots: true, seed });
    expect(warnings).toEqual([expect.stringMatching(/whole curve/)]);
  });
});

test.each(['auto', 'sa', 'pso'])('the trade equilibrium by %s', async (method) => {
  const equations = [1, 2].flatMap((k) => [
    `I${k} = (I1 + I2)*(w${k}/phi${k})^(1 - s)/((w1/phi1)^(1 - s) + (w2/phi2)^(1 - s))`,
    `I${k}/phi${k}*(s/(s - 1))^-s*((w1/phi1)^-s + (w2/phi2)^-s) = 1`,
  ]);
  const result = await solve(equations, {
    data: { s: 3, phi1: 1, phi2: 5 },
    bounds: [0.01, 10],
    method,
    seed,
  });
  const { I1, I2, w1, w2 } = result.x;
  expect(result).toMatchObject({
    solved: true,
    method: method === 'auto' ? 'de' : method,
    residuals: near([0, 0, 0, 0]),
  });
  expect([I2 / I1, w2 / w1]).toEqual(near([5, Math.sqrt(5)]));
});

test.each([
  [[], {}, 'invalid-objective', /all formulas or all functions/],
  ['x < 1', {}, 'invalid-objective', /not an equation/],
  ['1 = 1', {}, 'invalid-objective', /no unknown/],
  ['x*exp(x) = k', { bounds: { x: [0, 5] } }, 'syntax', /unknown name "k"/],
  ['x = 1', { constraints: ['x > 0'] }, 'invalid-option', /constraints/],
  ['x = 1', { bounds: { min: 0, max: 3, integer: true } }, 'unsupported', /real variables/],
  ['x501 = 1', {}, 'limit-exceeded', /limit of 500/],
  [[() => 'one'], { x0: [1] }, 'invalid-objective', /must return a number/],
])('bad input %#: %s', (equations, options, code, message) =>
  expectRefusal(solve(equations, options), code, message),
);
