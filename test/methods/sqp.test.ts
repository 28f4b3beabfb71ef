import fc from 'fast-check';
import { createOptimizer, minimize } from 'swarmopt';
import { describe, expect, test } from 'vitest';
import { optionsOf, PROBLEMS } from '../../bench/targets/cec2006/index.js';
import { QuadraticProgram } from '../../src/methods/sqp/quadratic-program.js';

const seed = 1;
const square = { bounds: [-5, 5], dimensions: 2 };

describe.each(['auto', 'forward'])('with %s derivatives', (derivatives) => {
  const method = { name: 'sqp', derivatives };

  // The numbered ones are Hock and Schittkowski's, with their published optima.
  test.each([
    ['problem 27', '0.01*(x1 - 1)^2 + (x2 - x1^2)^2', ['x1 + x3^2 + 1 = 0'], { x0: [2, 2, 2] }, 0.04],
    ['problem 39', '-x1', ['x2 = x1^3 + x3^2', 'x1^2 = x2 + x4^2'], { x0: [2, 2, 2, 2] }, -1],
    [
      'problem 71',
      'x1*x4*(x1 + x2 + x3) + x3',
      ['x1*x2*x3*x4 >= 25', 'x1^2 + x2^2 + x3^2 + x4^2 = 40'],
      { bounds: [1, 5], x0: [1, 5, 5, 1] },
      17.0140173,
    ],
    [
      'a start whose linearisation has no solution',
      'x1',
      ['x1^2 - x2 = 1', 'x1 - x3 = 0.5'],
      { bounds: [null, 0, 0].map((min) => [min, null]), x0: [-2, 3, 1] },
      1,
    ],
    ['a start where the constraint is level', 'x1 + x2', ['x1^2 + x2^2 = 2'], square, -2],
    ['a start that leads to a saddle', 'x1^2 + (x2 - 1)^2', ['x2 = x1^2'], square, 0.75],
    ['an equality given twice', 'x1 + 2*x2', ['x1^2 + x2^2 = 5', '3*x1^2 + 3*x2^2 = 15'], square, -5],
    [
      'two inequalities that leave only a line',
      'x1^2 + x2^2',
      ['0.3*x1 + 0.4*x2 <= 1', '0.3*x1 + 0.4*x2 >= 1'],
      square,
      4,
    ],
    ['a solution of size 1e-30', '(x2 - 0.5)^2', ['x1*x2 = 1e-30'], { bounds: [-1, 1], x0: [0.3, 0.9] }, 0],
    [
      'bounds that say nothing of scale',
      '(x1 - 1)^2 + (x2 - 0.3)^2 + (x3 - 5)^4',
      ['x1 + x2 <= 1.2'],
      { bounds: [1e9, 1, 1e4].map((max) => [0, max]) },
      0.005,
    ],
  ])('solves %s', async (_, objective, constraints, options, optimum) => {
    const result = await minimize(objective, { ...options, constraints, method, seed });
    expect(result).toMatchObject({ feasible: true, stop: 'converged', value: expect.closeTo(optimum, 7) });
    expect(result.iterations).toBeLessThan(120);
  });

  test('fits a table to margins that depend on each other', async () => {
    // With no bound in the way, each cell moves by its row's and its column's share of what they lack.
    const size = 5;
    const cells = Array.from({ length: size * size }, (_, i) => 2 + Math.sin(i * i));
    const lines = Array.from({ length: size }, (_, k) => [
      cells.map((_, i) => Number(Math.floor(i / size) === k)),
      cells.map((_, i) => Number(i % size === k)),
    ]).flat();
    const lack = lines.map((line) => 10 - line.reduce((sum, on, i) => sum + on * cells[i], 0));
    const overlap = (10 * size - cells.reduce((sum, cell) => sum + cell)) / size ** 2;
    const expected = cells.map(
      (cell, i) => cell + (lack[2 * Math.floor(i / size)] + lack[2 * (i % size) + 1]) / size - overlap,
    );
    const result = await minimize((x, data) => x.reduce((sum, v, i) => sum + (v - data[i]) ** 2, 0), {
      bounds: [0, 5],
      dimensions: cells.length,
      data: cells,
      constraints: [{ A: lines, b: lines.map(() => 10), op: '=' }],
      method,
      seed,
    });
    expect(result).toMatchObject({ feasible: true, x: expected.map((value) => expect.closeTo(value, 5)) });
    expect(result.iterations).toBeLessThan(20);
  });
});

test.each(PROBLEMS.filter(([name]) => /03|05|10|14|15|22/.test(name)))(
  'reaches the best known value of %s from the centre, at the edge of the tolerance',
  async (_, problem) => {
    const result = await minimize(problem.objective, { ...optionsOf(problem), method: 'sqp', seed });
    expect(result).toMatchObject({ feasible: true, stop: 'target' });
  },
);

test('gives up soon on constraints that contradict each other', async () => {
  const constraints = ['x2 >= x1 + 1', 'x1 >= x2'];
  const result = await minimize('x1^2 + x2^2', { ...square, constraints, method: 'sqp', seed });
  expect(result).toMatchObject({ feasible: false, violation: expect.closeTo(1, 6), stop: 'stalled' });
  expect(result.evaluations).toBeLessThan(100);
});

test('warns of an objective that falls without limit', async () => {
  const { warnings } = await minimize('x1 + x2', {
    x0: [0, 0],
    constraints: ['x1 = x2'],
    method: 'sqp',
    seed,
  });
  expect(warnings.join()).toMatch(/without limit/);
});

test('has a feasible point to show when the budget ends the run', async () => {
  const options = {
    x0: [2, 2, 2],
    constraints: ['x1 + x3^2 + 1 = 0'],
    method: 'sqp',
    maxEvaluations: 18,
    seed,
  };
  const result = await minimize('0.01*(x1 - 1)^2 + (x2 - x1^2)^2', options);
  expect(result).toMatchObject({ feasible: true, stop: 'max-evaluations' });
});

test('notices when a constraint that has seemed linear bends', async () => {
  const constraints = ['x1 <= 4', 'x2 <= 4', 'x1 + x2 + max(x1 - 2, 0)^2 <= 7'];
  // Along the last, 3·x1 + x2 is 7 + 2·x1 − (x1 − 2)², which is greatest at x1 = 3.
  const { x } = await minimize('-3*x1 - x2', { ...square, x0: [-4, -4], constraints, method: 'sqp', seed });
  expect(x).toEqual([expect.closeTo(3, 5), expect.closeTo(3, 5)]);
});

test('shows its multipliers', async () => {
  const optimizer = await createOptimizer('x1^2 + x2^2', {
    ...square,
    constraints: ['x1 + x2 = 2'],
    method: 'sqp',
  });
  await optimizer.step(2);
  expect(await optimizer.inspect()).toMatchObject({ multipliers: [expect.closeTo(-2, 6)] });
  optimizer.dispose();
});

test('refuses more variables than its matrix allows', () =>
  expect(minimize((x) => x[0], { bounds: [0, 1], dimensions: 2001, method: 'sqp' })).rejects.toMatchObject({
    code: 'limit-exceeded',
  }));

test('the quadratic program meets the optimality conditions, also when solved again', () => {
  const vector = fc.array(fc.integer({ min: -3, max: 3 }), { minLength: 4, maxLength: 4 });
  const margin = fc.constantFrom(0, 1, Infinity);
  const conditions = fc.array(
    fc.tuple(
      vector.filter((normal) => normal.some(Boolean)),
      margin,
      margin,
    ),
    { maxLength: 9 },
  );
  const diagonal = Float64Array.of(1, 0.1, 3, 20);
  const along = (slopes, step) => slopes.reduce((sum, slope, d) => sum + slope * step[d], 0);
  fc.assert(
    fc.property(conditions, vector, vector, vector, (drawn, inside, ...gradients) => {
      // All rows admit `inside`, and many pass through it, so they are often degenerate.
      const rows = drawn.map(([normal, below, above], id) => {
        const slopes = normal.map((entry) => entry / Math.hypot(...normal));
        const level = along(slopes, inside);
        return { id, axes: [0, 1, 2, 3], slopes, low: level - below, high: level + above, rounding: 1e-15 };
      });
      const program = new QuadraticProgram(diagonal);
      for (const gradient of gradients) {
        const { step } = program.solve(Float64Array.from(gradient), rows, 1e-13);
        const force = gradient.map((slope, d) => slope + step[d] / diagonal[d] ** 2);
        for (const { row, side, multiplier } of program.active) {
          expect(along(row.slopes, step)).toBeCloseTo(side > 0 ? row.high : row.low, 8);
          if (row.low < row.high) expect(multiplier).toBeGreaterThanOrEqual(0);
          row.slopes.forEach((slope, d) => (force[d] += side * multiplier * slope));
        }
        expect(Math.hypot(...force)).toBeLessThan(1e-7);
        for (const { slopes, low, high } of rows)
          expect(Math.max(along(slopes, step) - high, low - along(slopes, step))).toBeLessThan(1e-8);
      }
    }),
    { seed, numRuns: 300 },
  );
});
