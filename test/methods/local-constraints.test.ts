import { minimize } from 'swarmopt';
import { cec2006, tensionSpring } from 'swarmopt/functions';
import { describe, expect, test } from 'vitest';

const METHODS = ['bfgs', 'newton', 'conjugate-gradient', 'gradient-descent', 'nelder-mead'];
const PROBLEMS = [...['g01', 'g04', 'g06', 'g07', 'g08', 'g09', 'g11', 'g24'].map(cec2006), tensionSpring()];

/** Options that start up to half a percent of each range from the solution, as a swarm would. */
function nearSolution({ bounds, constraints, solution }) {
  const x0 = solution.map((x, d) => {
    const [min, max] = bounds[d];
    return Math.min(Math.max(x + 0.005 * Math.sin(3 * d + 1) * (max - min), min), max);
  });
  return { bounds, constraints, x0 };
}

describe.each(['auto', 'central', 'opaque'])('bfgs with %s derivatives', (kind) => {
  test.each(PROBLEMS)('polishes $name', async (problem) => {
    const objective = kind === 'opaque' ? (x) => problem.objective(x) : problem.objective;
    const method = { name: 'bfgs', derivatives: kind === 'central' ? kind : 'auto' };
    const result = await minimize(objective, { ...nearSolution(problem), method });
    expect(result).toMatchObject({ feasible: true, stop: 'converged' });
    // An equality's tolerance lets a feasible point lie slightly below the optimum.
    expect(result.value / problem.optimum).toBeCloseTo(1, problem.name === 'g11' ? 7 : 9);
    expect(result.evaluations).toBeLessThan(kind === 'auto' ? 300 : 2000);
  });
});

describe.each(METHODS)('%s', (method) => {
  test.each(['g04', 'g06', 'g09', 'g11'].map(cec2006))(
    'solves $name from the centre of its bounds',
    async (problem) => {
      const { objective, bounds, constraints, optimum } = problem;
      const { feasible, value } = await minimize(objective, { bounds, constraints, method });
      expect(feasible).toBe(true);
      expect(value / optimum).toBeCloseTo(1, 7);
    },
  );

  test('meets an equality whose gradient vanishes at the start', async () => {
    const result = await minimize('x1 + x2', { x0: [0, 0], constraints: ['x1^2 + x2^2 = 2'], method });
    expect(result).toMatchObject({ feasible: true, value: expect.closeTo(-2, 7) });
  });

  test('holds an objective that falls faster than a penalty rises', async () => {
    const options = {
      x0: [10, 10, 10],
      bounds: [0, Infinity],
      constraints: ['x1 + 2*x2 + 2*x3 <= 72'],
      method,
    };
    expect(await minimize('-x1*x2*x3', options)).toMatchObject({
      feasible: true,
      value: expect.closeTo(-3456, 6),
    });
  });

  test('gives up on constraints that contradict each other', async () => {
    const options = { bounds: [-5, 5], dimensions: 2, constraints: ['x2 >= x1 + 1', 'x1 >= x2'], method };
    const result = await minimize('x1^2 + x2^2', options);
    expect(result).toMatchObject({ feasible: false, violation: expect.closeTo(1, 6), stop: 'stalled' });
  });

  test('has a feasible point to show when the budget ends the run', async () => {
    const problem = cec2006('g07');
    const options = { ...nearSolution(problem), method, maxEvaluations: method === 'newton' ? 600 : 300 };
    expect(await minimize((x) => problem.objective(x), options)).toMatchObject({ feasible: true });
  });
});

test('bfgs projects 300 variables onto a simplex', async () => {
  // Only the last three targets, 1, 0.8 and 0.6, stay above the threshold (2.4 − 1)/3.
  const target = Array.from({ length: 300 }, (_, d) => (d < 297 ? 0.3 * Math.sin(d) : 1 - 0.2 * (d - 297)));
  const { x, feasible } = await minimize(
    (point, data) => point.reduce((sum, v, d) => sum + (v - data.target[d]) ** 2, 0),
    {
      method: 'bfgs',
      bounds: [0, 1],
      dimensions: 300,
      data: { target },
      constraints: [{ A: [target.map(() => 1)], b: [1], op: '=' }],
    },
  );
  expect(feasible).toBe(true);
  expect(x).toEqual(target.map((value) => expect.closeTo(Math.max(value - 1.4 / 3, 0), 7)));
});
