import fc from 'fast-check';
import { createOptimizer, maximize, minimize } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { normal, uniform } from '../../src/random.js';

const DESCENTS = ['bfgs', 'newton', 'conjugate-gradient', 'gradient-descent'];
const quadratic = (x) => x[0] - x[1] + 2 * x[0] ** 2 + 2 * x[0] * x[1] + x[1] ** 2;
const rosenbrock = (x) => {
  let sum = 0;
  for (let i = 0; i < x.length - 1; i++) sum += 100 * (x[i + 1] - x[i] ** 2) ** 2 + (1 - x[i]) ** 2;
  return sum;
};
/** The same function, in a form that does not compile. */
function opaque(objective) {
  const seen = { calls: 0 };
  return (x) => (seen.calls++, objective(x));
}
const near = (values, digits = 9) => values.map((value) => expect.closeTo(value, digits));
const listOf = (length, entry) => Array.from({ length }, (_, d) => entry(d));

async function statesOf(objective, options, count) {
  const optimizer = await createOptimizer(objective, options);
  const states = [];
  for (let i = 0; i < count; i++) states.push((await optimizer.step(), await optimizer.inspect()));
  return states;
}

describe('on the textbook quadratic', () => {
  test.each([
    { name: 'bfgs' },
    { name: 'bfgs', memory: 3 },
    { name: 'conjugate-gradient' },
    { name: 'conjugate-gradient', formula: 'fletcher-reeves' },
  ])('%j takes two exact steps', async (settings) => {
    const options = { method: { ...settings, lineSearch: 'exact' }, x0: [0, 0] };
    const [first, second] = await statesOf(quadratic, options, 2);
    expect(first).toMatchObject({ point: near([-1, 1]), gradient: near([-1, -1]) });
    expect(first.direction[0] / first.direction[1]).toBe(-1);
    expect(second.point).toEqual(near([-1, 1.5]));
    expect(await minimize(quadratic, options)).toMatchObject({
      value: expect.closeTo(-1.25, 14),
      iterations: 2,
      stop: 'converged',
    });
  });

  test('bfgs then holds the inverse Hessian', async () => {
    const [, { inverseHessian }] = await statesOf(
      quadratic,
      { method: { name: 'bfgs', lineSearch: 'exact' }, x0: [0, 0] },
      2,
    );
    expect(inverseHessian).toEqual([near([0.5, -0.5]), near([-0.5, 1])]);
  });

  test('newton takes one step', async () => {
    const options = { method: 'newton', x0: [0, 0] };
    expect(await minimize(quadratic, options)).toMatchObject({
      x: near([-1, 1.5]),
      iterations: 1,
      stop: 'converged',
    });
    expect(await statesOf(quadratic, options, 1)).toMatchObject([
      { hessian: [near([4, 2]), near([2, 2])], safeguarded: false },
    ]);
  });

  test.each(['exact', 'golden', 'quadratic'])(
    'steepest descent zigzags with the %s search',
    async (lineSearch) => {
      const states = await statesOf(
        quadratic,
        { method: { name: 'gradient-descent', lineSearch }, x0: [0, 0] },
        3,
      );
      expect(states.map(({ point }) => point)).toEqual([
        near([-1, 1], 6),
        near([-0.8, 1.2], 6),
        near([-1, 1.4], 6),
      ]);
    },
  );

  test.each([
    [false, 0.1],
    [true, 0.1 * Math.SQRT1_2],
  ])('a fixed step, normalised: %s', async (normalised, move) => {
    const method = { name: 'gradient-descent', step: 0.1, normalised };
    expect(await statesOf(quadratic, { method, x0: [0, 0] }, 1)).toMatchObject([
      { point: near([-move, move]) },
    ]);
    expect((await minimize(quadratic, { method, x0: [0, 0] })).value).toBeCloseTo(-1.25, 12);
  });

  test('normalised descent first tries the length of its last step', async () => {
    const method = { name: 'gradient-descent', normalised: true };
    const [first, second] = await statesOf(quadratic, { method, x0: [0, 0] }, 2);
    expect(Math.hypot(...second.direction)).toBeCloseTo(Math.hypot(...first.point), 12);
  });
});

describe('settings', () => {
  test.each(['wolfe', 'exact', 'golden', 'quadratic', 'backtracking'])(
    'lineSearch %s solves Rosenbrock',
    async (lineSearch) => {
      for (const name of ['bfgs', 'newton']) {
        const result = await minimize(rosenbrock, {
          method: { name, lineSearch },
          x0: [-1.2, 1],
          bounds: [-2, 2],
        });
        expect(result.value).toBeLessThan(1e-18);
      }
    },
  );

  test.each(['reverse', 'dual', 'complex-step'])(
    '%s derivatives cost no evaluations',
    async (derivatives) => {
      const result = await minimize(rosenbrock, { method: { name: 'bfgs', derivatives }, x0: [-1.2, 1] });
      expect(result).toMatchObject({ x: near([1, 1]), warnings: [] });
      expect(result.evaluations).toBeLessThan(2 * result.iterations);
    },
  );

  test.each([
    ['forward', [1, 1]],
    ['backward', [-1, -1]],
    ['central', [1, -1, 1, -1]],
  ])('%s differences sample their side', async (derivatives, sides) => {
    const sums = [];
    const objective = (x) => (sums.push(x[0] + x[1]), quadratic(x));
    const { x } = await minimize(objective, { method: { name: 'bfgs', derivatives }, x0: [0, 0] });
    expect(sums.slice(1, 1 + sides.length).map(Math.sign)).toEqual(sides);
    expect(x).toEqual(near([-1, 1.5], 5));
  });

  test('an exact kind that cannot be had gives a warning and differences', async () => {
    const result = await minimize(opaque(quadratic), {
      method: { name: 'bfgs', derivatives: 'dual' },
      x0: [0, 0],
    });
    expect(result.warnings.join()).toMatch(/"dual".*finite differences/);
    expect(result.x).toEqual(near([-1, 1.5], 6));
  });

  test("newton takes its Hessian from the user's gradient", async () => {
    const gradient = (x) => [1 + 4 * x[0] + 2 * x[1], -1 + 2 * x[0] + 2 * x[1]];
    const [{ hessian }] = await statesOf(opaque(quadratic), { method: 'newton', x0: [0, 0], gradient }, 1);
    expect(hessian).toEqual([near([4, 2], 6), near([2, 2], 6)]);
  });

  test('the two conjugate-gradient formulas part ways off a quadratic', async () => {
    const run = (formula) =>
      minimize(rosenbrock, { method: { name: 'conjugate-gradient', formula }, x0: [-1.2, 1] });
    const results = [await run('polak-ribiere'), await run('fletcher-reeves')];
    for (const { value } of results) expect(value).toBeLessThan(1e-16);
    expect(results[0].evaluations).not.toBe(results[1].evaluations);
  });
});

// prettier-ignore
const HARD_CASES = [
  ['a start with no value', (x) => (x[0] < 0 ? NaN : (x[0] - 1) ** 2), { x0: [-3], bounds: [-5, 5] }, 0],
  ['a minimum at the edge of the values', (x) => (x[0] < 0 ? NaN : (x[0] + 1) ** 2 + (x[1] - 1) ** 2), { x0: [3, -3] }, 1],
  ['values up to overflow', (x) => Math.exp(x[0] * x[0]), { bounds: [[-100, 50]] }, 1],
  ['a start at a maximum', (x) => (x[0] ** 2 - 1) ** 2, { bounds: [[-2, 2]] }, 0],
  ['a start on a bound', (x) => x[0] ** 2 - 3, { x0: [4], bounds: [0, 4] }, -3],
  ['an infinite slope at a bound', (x) => Math.sqrt(x[0]) + (x[1] - 1) ** 2, { x0: [2, 3], bounds: [0, 5] }, 0],
  ['a tiny range', (x) => (x[0] / 1e-19 - 1) ** 2, { bounds: [[0, 1e-18]] }, 0],
  ['a tiny start', (x) => (x[0] / 1e-19 - 1) ** 2 + (x[1] - 2) ** 2, { x0: [3e-19, 1] }, 0],
  ['a start that is tiny by chance', (x) => (x[0] - 1) ** 2 + (x[1] - 2) ** 2, { x0: [3e-19, 1] }, 0],
  ['a far box', (x) => (x[0] - 1e9 - 0.3) ** 2 + (x[1] - 1e9 - 0.8) ** 2, { bounds: [1e9, 1e9 + 1], dimensions: 2 }, 0],
  ['1e12 added', (x) => 1e12 + (x[0] - 1) ** 2 + (x[1] + 2) ** 2, { bounds: [-5, 5], dimensions: 2 }, 1e12],
  ['unlike scales with no hint of them', (x) => (1e9 * x[0] - 1) ** 2 + (1e-9 * x[1] - 1) ** 2, { x0: [0, 0] }, 0],
];

describe.each([...DESCENTS, 'nelder-mead'])('%s', (method) => {
  test.each(HARD_CASES)('copes with %s', async (_, objective, options, optimum) => {
    for (const form of [objective, opaque(objective)]) {
      const { value, stop } = await minimize(form, { ...options, method, seed: 1 });
      expect(value - optimum).toBeLessThan(method === 'nelder-mead' ? 1e-4 : 1e-12);
      expect(stop).toBe('converged');
    }
  });

  test('ends by itself with tolerance 0, but never as converged', async () => {
    const result = await minimize(quadratic, { method, x0: [0, 0], tolerance: 0 });
    expect(result).toMatchObject({ value: expect.closeTo(-1.25, 14), stop: 'stalled' });
  });

  test('warns of an objective with no limit', async () => {
    const { stop, warnings } = await maximize((x) => x[0] + x[1], { method, x0: [2, 3] });
    expect([stop, warnings.join()]).toEqual(['stalled', expect.stringMatching(/without limit/)]);
  });

  test('finds the planted minimum of a quadratic in a box, and never leaves the box', async () => {
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 4 }), fc.integer(), async (n, key) => {
      const rows = listOf(n, (i) => listOf(n, (d) => normal(key, i * n + d)));
      const solution = listOf(n, (d) => [0, 1, 0.01, 0.6][Math.floor(4 * uniform(key, 100 + d))]);
      const pressure = solution.map((x) => (x === 0 ? 1 : x === 1 ? -1 : 0));
      const objective = (x) => {
        if (!x.every((v) => v >= 0 && v <= 1)) throw new Error(`${x} is out of bounds`);
        const gap = solution.map((v, d) => x[d] - v);
        const coupled = rows.map((row) => row.reduce((sum, entry, d) => sum + entry * gap[d], 0));
        return gap.reduce((sum, v, d) => sum + v * v + pressure[d] * v + coupled[d] ** 2, 0);
      };
      const x0 = listOf(n, (d) => Math.floor(3 * uniform(key, 200 + d)) / 2);
      const { value } = await minimize(objective, { method, bounds: [0, 1], x0 });
      expect(value).toBeLessThan(method === 'nelder-mead' ? 1e-3 : 1e-14);
    });
    await fc.assert(property, { seed: 4, numRuns: 12 });
  });
});

test('newton leaves a saddle that no axis leads down from', async () => {
  const { value } = await minimize((x) => x[0] * x[1] + x[0] ** 4 + x[1] ** 4, {
    method: 'newton',
    x0: [0, 0],
  });
  expect(value).toBeCloseTo(-1 / 8, 14);
});

describe('bfgs as a polish', () => {
  test('takes Rosenbrock from f32 accuracy to below 1e-16', async () => {
    for (const objective of [rosenbrock, opaque(rosenbrock)]) {
      for (const key of [1, 2, 3]) {
        const x0 = listOf(10, (d) => Math.fround(1 + 10 ** (-2 * key) * normal(key, d)));
        const { value, evaluations } = await minimize(objective, { method: 'bfgs', bounds: [-5, 10], x0 });
        expect(value).toBeLessThan(1e-16);
        expect(evaluations).toBeLessThan(1000);
      }
    }
  });

  test.each([
    ['flat', () => 3, 250],
    ['stepped', (x) => x.reduce((sum, v) => sum + Math.round(v) ** 2, 0), 500],
    ['kinked', (x) => x.reduce((most, v) => Math.max(most, Math.abs(v)), 0), 5000],
  ])('gives up on a %s objective', async (_, objective, most) => {
    const options = { method: 'bfgs', bounds: [-5, 5], x0: listOf(10, (d) => 0.4 * Math.sin(d + 1)) };
    expect((await minimize(opaque(objective), options)).evaluations).toBeLessThan(most);
    expect((await minimize(objective, options)).evaluations).toBeLessThan(most / 5);
  });

  test('does not take a narrow curved valley for kinks', async () => {
    const valley = (x) => 1e6 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2;
    for (const objective of [valley, opaque(valley)]) {
      expect((await minimize(objective, { method: 'bfgs', x0: [-1.2, 1] })).value).toBeLessThan(1e-10);
    }
  });

  test('solves 3,000 variables, half of them ending on bounds, in limited memory', async () => {
    const objective = (x) => {
      let sum = 0;
      for (let i = 0; i < x.length; i++) sum += (1 + (i % 50)) * (x[i] - (i % 2 === 0 ? 0.5 : 2)) ** 2;
      return sum;
    };
    const result = await minimize(objective, { method: 'bfgs', bounds: [-1, 1], dimensions: 3000 });
    expect(result.value).toBeCloseTo(1500 * 26, 8);
    expect(result.evaluations).toBeLessThan(200);
  });
});
