import { describe, expect, test } from 'vitest';
import { checkOptimality, gradient, hessian, lineSearch } from '../../src/calculus/tools.js';

const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));
/** The same function, in a form that does not compile. */
const opaque = (objective) => async (x) => objective(x);
const valley = (x) => (1 - x[0]) ** 2 + 5 * (x[1] - x[0] ** 2) ** 2;

describe('gradient and hessian', () => {
  test.each([
    ['auto', 15],
    ['reverse', 15],
    ['dual', 15],
    ['complex-step', 15],
    ['central', 8],
    ['forward', 6],
    ['backward', 6],
  ])('%s: ln(ab + max(a, 2)) at (3, 2) has slopes of a third', async (method, digits) => {
    const third = expect.closeTo(1 / 3, digits);
    for (const objective of ['log(a*b + max(a, 2))', ({ a, b }) => Math.log(a * b + Math.max(a, 2))]) {
      expect(await gradient(objective, { a: 3, b: 2 }, { method })).toEqual({ a: third, b: third });
    }
  });

  test('data reach the objective, and any list of numbers is a point', async () => {
    const options = { data: { z: 10 } };
    expect(await gradient((x, { z }) => (x[0] + x[1]) * z, Float32Array.of(1, 2), options)).toEqual([10, 10]);
    expect(await hessian('z * x1^2', 3, options)).toEqual([[20]]);
  });

  test('an objective that does not compile gets differences, unless an exact method was named', async () => {
    expect(await gradient(opaque(valley), [2, 1])).toEqual(near([122, -30], 6));
    expect(await hessian(opaque(valley), [1, 1])).toEqual([near([42, -20], 4), near([-20, 10], 4)]);
    await expect(gradient(opaque(valley), [2, 1], { method: 'dual' })).rejects.toMatchObject({
      code: 'not-compilable',
    });
  });

  test('compiled code that is not the function is not trusted', async () => {
    const Math = { sin: (v) => 5 * v };
    expect(await gradient(new Function('Math', 'return (x) => Math.sin(x[0])')(Math), [1])).toEqual(
      near([5], 8),
    );
  });

  test('rounding in a sum that cancels is no reason to distrust compiled code', async () => {
    const objective = (x) => 1e8 * (x[0] ** 3 - x[1] * x[1] * x[1]);
    expect(await gradient(objective, [1.3, 1.3], { method: 'reverse' })).toEqual(near([5.07e8, -5.07e8], 6));
  });

  test('differences stay within the bounds', async () => {
    const seen = [];
    const objective = (x) => (seen.push(x[0]), x[0] ** 2);
    expect(await gradient(objective, [1], { bounds: [0, 1] })).toEqual(near([2], 7));
    expect(await hessian(objective, [1], { bounds: [0, 1] })).toEqual([near([2], 4)]);
    expect(Math.max(...seen)).toBe(1);
  });
});

describe.each([
  ['reverse', (objective) => objective],
  ['central', opaque],
])('checkOptimality by %s', (method, form) => {
  test('both conditions hold at the floor of the valley', async () => {
    expect(await checkOptimality(form(valley), [1, 1])).toEqual({
      firstOrder: true,
      secondOrder: true,
      kind: 'minimum',
      value: 0,
      gradient: near([0, 0], 8),
      hessian: [near([42, -20], 4), near([-20, 10], 4)],
      eigenvalues: near([26 - Math.sqrt(656), 26 + Math.sqrt(656)], 4),
      activeBounds: [],
      method,
    });
  });

  test.each([
    [(x) => x[0] ** 2 - x[1] ** 2, [0, 0], undefined, 'saddle', false],
    [(x) => -(x[0] ** 2) - x[1] ** 2, [0, 0], undefined, 'maximum', false],
    [(x) => x[0] ** 3 + x[1] ** 2, [0, 0], undefined, 'undecided', true],
    [(x) => 1e-20 * (x[0] ** 2 + x[1] ** 2), [1e-3, 0], undefined, 'not-stationary', true],
    [(x) => 1e20 * (x[0] ** 2 + x[1] ** 2), [1e-9, 0], undefined, 'minimum', true],
    [(x) => x[0] + (x[1] - 0.5) ** 2, [0, 0.5], [0, 1], 'minimum', true],
    [(x) => x[0] + (x[1] - 0.5) ** 2, [1, 0.5], [0, 1], 'not-stationary', true],
    [(x) => -(x[0] ** 2) - x[1] ** 2, [1, 1], [0, 1], 'minimum', true],
    [(x) => x[1] - x[0] ** 2, [0, 0], [0, 1], 'undecided', false],
    [(x) => x[0] ** 2 + 3 * x[0] * x[1] + x[1] ** 2, [0, 0], [0, 1], 'undecided', true],
  ])('%s at %j within %j is %s', async (objective, x, bounds, kind, secondOrder) => {
    const firstOrder = kind !== 'not-stationary';
    expect(await checkOptimality(form(objective), x, { bounds })).toMatchObject({
      kind,
      firstOrder,
      secondOrder,
    });
  });

  test('active bounds are named', async () => {
    const bounds = { b: [-1, 1], a: [2, 3] };
    const found = await checkOptimality(
      form(({ a, b }) => a + b * b),
      { a: 2, b: 0 },
      { bounds },
    );
    expect(found).toMatchObject({ kind: 'minimum', activeBounds: ['a'] });
  });
});

describe('lineSearch', () => {
  const bowl = 'x1 - x2 + 2*x1^2 + 2*x1*x2 + x2^2';

  test.each(['quadratic', 'golden'])('%s finds the known steps', async (method) => {
    const wavy = 'sin(x1*x2) + exp(x2 + x3) - x3';
    const found = await lineSearch(wavy, [1, 2, 3], [0, -1, -1], { method, interval: [2, 4] });
    expect(found).toMatchObject({
      step: expect.closeTo(3.127046, 6),
      x: near([1, -1.127046, -0.127046], 6),
      converged: true,
    });
    expect(await lineSearch(bowl, [0, 0], [-1e-3, 1e-3], { method })).toMatchObject({
      x: near([-1, 1], 6),
      value: expect.closeTo(-1, 12),
    });
  });

  test('wolfe meets its conditions, and backtracking halves', async () => {
    const wolfe = await lineSearch(bowl, [0, 0], [-1, 1], { method: 'wolfe', step: 0.01, curvature: 0.1 });
    expect(Math.abs(2 * wolfe.step - 2)).toBeLessThanOrEqual(0.2);
    expect(wolfe.converged).toBe(true);
    const halved = await lineSearch(bowl, [0, 0], [-1, 1], { method: 'backtracking', step: 6 });
    expect(halved).toEqual({ step: 1.5, x: [-1.5, 1.5], value: -0.75, evaluations: 4, converged: true });
  });

  test.each(['quadratic', 'golden', 'wolfe'])(
    '%s stops at a bound, and owns up to an endless fall',
    async (method) => {
      const bounded = await lineSearch('-a', { a: 0 }, { a: 2 }, { method, bounds: [-1, 7] });
      expect(bounded).toMatchObject({ step: 3.5, x: { a: 7 }, converged: true });
      expect((await lineSearch('-a', { a: 0 }, { a: 2 }, { method })).converged).toBe(false);
    },
  );
});

test.each([
  [() => gradient(7, [1]), 'must be a function or a formula, not 7'],
  [() => gradient('x1', [1, NaN]), 'x[1] must be a finite number, not NaN'],
  [() => gradient('x1', []), 'x must be one or more numbers'],
  [() => gradient('x1', 'one'), 'not "one"'],
  [() => gradient('a + bb', { a: 1, b: 2 }), 'bb'],
  [() => gradient('x1', [1], { metod: 'dual' }), 'Did you mean "method"?'],
  [() => gradient('x1', [1], { method: 'complex' }), 'Did you mean "complex-step"?'],
  [() => gradient('x1', [2], { bounds: [0, 1] }), 'x[0] must be a finite number from 0 to 1, not 2'],
  [() => gradient('a', { a: 0 }, { bounds: { b: [0, 1] } }), 'bounds must be ranges for ["a"]'],
  [() => gradient('log(x1)', [-1]), 'The objective is NaN at [-1]'],
  [() => gradient(() => {}, [1]), 'gave undefined'],
  [() => gradient(() => Promise.reject(new Error('no licence')), [1]), 'failed at [1]: no licence'],
  [() => hessian('x1', new Float64Array(2001)), 'past the limit of 2,000'],
  [() => lineSearch('x1', [1], [0]), 'not all zero'],
  [() => lineSearch('a', { a: 1 }, { b: 1 }), 'direction names "b"'],
  [() => lineSearch('x1', [1], [1], { interval: [2, 1] }), 'low below high'],
  [() => lineSearch('x1', [1], [1], { method: 'wolfe' }), 'leads downhill'],
])('%s is refused', async (call, message) => {
  await expect(call()).rejects.toMatchObject({
    name: 'SwarmoptError',
    message: expect.stringContaining(message),
  });
});

test('a later call sees another length, other names and changed data', async () => {
  const squares = (x) => x.reduce((sum, v) => sum + v * v, 0);
  expect(await gradient(squares, [1, 2])).toEqual([2, 4]);
  expect(await gradient(squares, [1, 2, 3])).toEqual([2, 4, 6]);
  expect(await gradient('a - 2*b', { a: 0, b: 0 })).toEqual({ a: 1, b: -2 });
  expect(await gradient('a - 2*b', { b: 0, a: 0 })).toEqual({ a: 1, b: -2 });
  const [scaled, data] = [(x, { k }) => k * x[0], { k: 2 }];
  expect(await gradient(scaled, [0], { data })).toEqual([2]);
  data.k = 5;
  expect(await gradient(scaled, [0], { data })).toEqual([5]);
});
