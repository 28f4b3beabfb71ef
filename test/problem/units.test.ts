import fc from 'fast-check';
import { minimize } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { inUnits, units } from '../support/units.js';

const seed = 1;
const square = { x: [-1, 1], y: [-1, 1] };
const brief = { method: 'de', backend: 'cpu', maxIterations: 150, seed };

describe('a tuned circuit, whose equality is of size 1e-15', () => {
  const bounds = { L: [1e-7, 1e-4], C: [1e-11, 1e-8] };
  const log = [];

  test.each([
    ['a formula', 'L*C = 9e-15'],
    ['a function', { fn: ({ L, C }) => L * C, op: '=', value: 9e-15 }],
    [
      'a function that hides its constant and logs',
      { fn: ({ L, C }) => (log.push(L), L * C - 9e-15), op: '=' },
    ],
  ])('as %s', async (_, constraint) => {
    const result = await minimize('L*1e6 + C*1e9', { bounds, constraints: [constraint], ...brief });
    expect(result).toMatchObject({ feasible: true, value: expect.closeTo(6, 6) });
  });

  test('keeps the absolute meaning of a given tolerance', async () => {
    const options = { bounds, constraints: ['L*C = 9e-15'], equalityTolerance: 5e-15, ...brief };
    expect(await minimize('L*1e6 + C*1e9', options)).toMatchObject({
      feasible: true,
      value: expect.closeTo(4, 4),
    });
  });
});

describe('at a given point', () => {
  const at = (x, y, constraints, bounds = square) =>
    minimize('x + y', { bounds, x0: { x, y }, constraints, method: 'random', maxEvaluations: 1 });

  test.each([
    ['x + y = 1', 0.5, 0.5 + 5e-9, true],
    ['x + y = 1', 0.5, 0.5 + 2e-8, false],
    ['1000*(x + y) = 1000', 0.5, 0.5 + 1e-10, false],
    ['1e20*x + 1e20*y = 3e19', 0.1, 0.2 + 1e-16, true],
    ['x = 0', 1e-10, 0, true],
    ['x - y = 0', 1e-17, -2e-17, true],
    ['x - y = 0', 1e-9, 2e-9, false],
    ['x*y = 1e-30', 0, 0.5, false],
    ['x*y = 1e-30', 2.000000001e-30, 0.5, true],
    ['x^2 + y^2 = 1e-24', 0, 0, false],
    [{ A: [[1e-12, 1e-12]], b: [1e-12], op: '=' }, 0.5, 0.4, false],
  ])('%o at (%d, %d) is feasible: %s', async (constraint, x, y, feasible) =>
    expect((await at(x, y, [constraint])).feasible).toBe(feasible),
  );

  test('a large sum of whole numbers must still be exact', async () => {
    const whole = { min: 0, max: 1e10, integer: true };
    expect((await at(5e9, 5e9 + 1, ['x + y = 1e10'], { x: whole, y: whole })).feasible).toBe(false);
  });

  test("the violation is in the user's units", async () => {
    const { violation } = await at(1, 1, ['1e-20*x <= 0', '3e-10*y <= 0']);
    expect(violation).toBe(1e-20 + 3e-10);
  });
});

test.each(['cpu', 'wasm'])('on %s a large constraint does not hide a small one', async (backend) => {
  const constraints = ['1e20*(x^2 + y^2) = 0.5e20', '1e-20*(x - y) = 0'];
  const { x } = await minimize('x + y', { ...brief, bounds: square, constraints, backend, polish: false });
  expect(Math.abs(x.x)).toBeCloseTo(0.5, 3);
  expect(x.y).toBeCloseTo(x.x, 3);
});

test('the user is told of a constraint that f32 cannot hold', async () => {
  const options = { ...brief, backend: 'wasm', precision: 'single', maxIterations: 2, bounds: square };
  const { warnings } = await minimize('x + y', { ...options, constraints: ['1e-50*x >= 0'] });
  expect(warnings.join()).toMatch(/precision can't resolve constraint 1/);
});

test('a constraint may throw where the search never goes', async () => {
  const fn = ([x]) => {
    if (x < 0) throw new RangeError('negative');
    return x * x;
  };
  const constraints = [{ fn, op: '=', value: 4 }];
  const { x } = await minimize('x1', { x0: [2.5], constraints, method: 'sqp', backend: 'cpu' });
  expect(x[0]).toBeCloseTo(2, 7);
});

test.each([
  ['auto', 4],
  ['sqp', 12],
  ['bfgs', 6],
])('%s finds the same point when any variable or constraint is rescaled by 1e±20', (method, numRuns) =>
  fc.assert(
    fc.asyncProperty(units(3), units(3), async (sizes, factors) => {
      // On the circle where the sphere meets z = 1, x + 2y is least at (−1, −2), which x ≥ −0.5 cuts off.
      const relations = ['x^2 + y^2 + z^2 = 6', 'z = 1', 'x >= -0.5'];
      const { formula, relation, bounds, plain } = inUnits(sizes);
      const constraints = relations.map((text, j) => relation(text, factors[j]));
      const options = { bounds: bounds(-5, 5), constraints, method, seed, maxEvaluations: 10_000 };
      const { x, feasible } = await minimize(formula('x + 2*y + z'), options);
      expect(feasible).toBe(true);
      expect(plain(x)).toEqual([-0.5, -Math.sqrt(4.75), 1].map((value) => expect.closeTo(value, 6)));
    }),
    { seed, numRuns },
  ),
);

test.each(['cpu', 'wasm'])(
  'on %s a linear form that is mostly zeros reads the right variables',
  async (backend) => {
    const A = [
      [0, 2e-9, 0, 0, 1e-9],
      [0, 0, 0, 3, 0],
    ];
    const options = { ...brief, backend, bounds: [0, 4], dimensions: 5, polish: false };
    const constraints = [{ A, b: [6e-9, 3], op: '>=' }];
    const { x } = await minimize('x1 + x2 + x3 + x4 + x5', { ...options, maxIterations: 300, constraints });
    expect(x).toEqual([0, 3, 0, 1, 0].map((value) => expect.closeTo(value, 2)));
  },
);
