import { expect, test } from 'vitest';
import { createAskTell, maximize, minimize } from 'swarmopt';
import { METHODS } from '../../src/methods/index.js';
import { subjectOf } from '../contract/subjects.js';

const goldsteinPrice =
  '(1 + (x + y + 1)^2 * (19 - 14*x + 3*x^2 - 14*y + 6*x*y + 3*y^2)) * (30 + (2*x - 3*y)^2 * (18 - 32*x + 12*x^2 + 48*y - 36*x*y + 27*y^2))';
const square = { x: [-2, 2], y: [-2, 2] };

test.each(['cpu', 'webgpu'])(
  'a chain on %s runs under one budget, and reports each stage',
  async (backend) => {
    const method = ['grid', 'sa', 'bfgs'];
    const result = await minimize(goldsteinPrice, {
      bounds: square,
      method,
      backend,
      maxEvaluations: 6000,
      seed: 1,
    });
    expect(result.stages.map((stage) => [stage.method, stage.backend])).toEqual([
      ['grid', backend],
      ['sa', backend],
      ['bfgs', 'cpu'],
    ]);
    expect(result.stages.reduce((sum, { evaluations }) => sum + evaluations, 0)).toBe(result.evaluations);
    expect(result.evaluations).toBeLessThanOrEqual(6000);
    const values = result.stages.map(({ value }) => value);
    expect(values).toEqual(values.toSorted((a, b) => b - a));
    expect(result.value).toBeCloseTo(3, 9);
  },
);

test('a stage starts from the best point of the one before', async () => {
  const calls = [];
  const objective = (x) => (calls.push(x), (x[0] - 1) ** 2);
  const { stages } = await minimize(objective, {
    bounds: [-5, 5],
    method: ['random', 'nelder-mead'],
    maxIterations: 4,
    seed: 1,
  });
  expect((calls[stages[0].evaluations][0] - 1) ** 2).toBe(stages[0].value);
});

test('the polish keeps discrete variables and feasibility, and is never worse', async () => {
  const options = {
    bounds: { ...square, n: { min: 0, max: 9, integer: true } },
    constraints: ['x^2 + y^2 <= 0.81'],
    method: 'pso',
    seed: 1,
  };
  const objective = `${goldsteinPrice} + (n - 4.4)^2 - 0.16`;
  const rough = await minimize(objective, { ...options, maxIterations: 25, polish: false });
  const fine = await minimize(objective, { ...options, maxIterations: 25 });
  const discrete = (rough.x.n - 4.4) ** 2 - 0.16;
  expect(fine).toMatchObject({
    feasible: true,
    iterations: 25,
    value: expect.closeTo(7.577781 + discrete, 5),
  });
  expect(fine.x).toEqual({ x: expect.closeTo(0.030033, 5), y: expect.closeTo(-0.899499, 5), n: rough.x.n });
  expect(fine.value).toBeLessThan(rough.value);
});

test("details are in the user's sign and variables", async () => {
  const { details } = await maximize('-x^2 - x', {
    bounds: { x: [-2, 2] },
    method: { name: 'shubert', lipschitz: 5 },
  });
  expect(details.upperBound).toBeGreaterThanOrEqual(0.25);
  expect(details.upperBound).toBeLessThan(0.26);
  const bounds = { fixed: [2, 2], k: { min: 0.01, max: 100, log: true } };
  const surrogate = await maximize('fixed - ln(k)^2', { bounds, method: 'ego', maxEvaluations: 15, seed: 1 });
  expect(surrogate.details.predict({ fixed: 2, k: Math.E }).mean).toBeCloseTo(1, 0.5);
});

test.each([...METHODS.map(({ name }) => name), 'auto'])(
  'ask and tell with %s is the run that minimize makes',
  async (name) => {
    const objective = (x) => (x[0] - 1) ** 2 + Math.abs(x[0]);
    const options = {
      ...subjectOf(name, 'cpu').options,
      bounds: [-5, 5],
      constraints: ['x1 <= 4'],
      maxIterations: 6,
      polish: undefined,
    };
    const run = createAskTell(options);
    expect(() => run.tell([])).toThrow(/one for each point/);
    while (!run.done) run.tell(run.ask().map(objective));
    // It counts its calls, so that minimize can't compile it for derivatives either.
    let calls = 0;
    const direct = await minimize((x) => (calls++, objective(x)), options);
    expect(calls).toBe(direct.evaluations);
    expect(JSON.stringify({ ...run.result, seconds: 0 })).toBe(JSON.stringify({ ...direct, seconds: 0 }));
    expect(run.ask()).toEqual([]);
  },
);
