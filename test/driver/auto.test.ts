import { expect, test } from 'vitest';
import { createAskTell, createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { bbob, branin, cec2006, pressureVessel, rastrigin, shekel } from 'swarmopt/functions';

const bowl = (x) => x.reduce((sum, v, i) => sum + (v - 0.01 * i) ** 2, 0);
const plane = { bounds: [-5, 5], dimensions: 2, seed: 1 };
const searches = ({ stages }) => stages.filter(({ polish }) => !polish).map(({ method }) => method);

function solve({ objective, bounds, data, constraints }, options = {}) {
  return minimize(objective, { bounds, data, constraints, seed: 1, ...options });
}

test('it stops once searches agree, and works harder where they do not', async () => {
  const easy = await minimize(bowl, plane);
  expect(easy).toMatchObject({ method: 'auto', stop: 'converged', warnings: [] });
  expect(easy.value).toBeLessThan(1e-20);
  expect(easy.evaluations).toBeLessThan(6000);
  const hard = await solve(rastrigin(2));
  expect(hard.value).toBeLessThan(1e-12);
  expect(hard.evaluations).toBeGreaterThan(3 * easy.evaluations);
});

test.each([
  ['Shekel 10', shekel(10)],
  ['g06', cec2006('g06')],
  ['g11, an equality', cec2006('g11')],
  ['the pressure vessel, of steps and reals', pressureVessel()],
])('it solves %s with no settings', async (_, problem) => {
  const { value, feasible } = await solve(problem);
  expect(feasible).toBe(true);
  expect(value / problem.optimum).toBeCloseTo(1, 6);
});

// Separable and multimodal, ill-conditioned and rotated, and a few peaks with no order.
test.each([3, 10, 21])('it reaches the target on 5-D BBOB f%i, and stops there', async (fn) => {
  const problem = bbob(fn, 1, 5);
  const { stop, evaluations } = await solve(problem, {
    target: problem.optimum + 1e-8,
    maxEvaluations: 300_000,
  });
  expect(stop).toBe('target');
  expect(evaluations).toBeLessThan(200_000);
});

test('x0 alone is enough, and is tried first', async () => {
  const calls = [];
  const valley = (x) => (calls.push(x), 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2);
  expect((await minimize(valley, { x0: [-1.2, 1], seed: 1 })).value).toBeLessThan(1e-15);
  expect(calls[0]).toEqual([-1.2, 1]);
});

test('many smooth variables take only local searches', async () => {
  const coupled = (x) => bowl(x) + (x[1] - x[0] - 0.01) ** 2;
  const result = await minimize(coupled, { ...plane, dimensions: 300 });
  expect(new Set(searches(result))).toEqual(new Set(['bfgs']));
  expect(result.value).toBeLessThan(1e-20);
});

test('it suits the kinds of variable', async () => {
  const ring = (x) =>
    x.reduce((sum, v, i) => sum + Math.abs(Math.sin((Math.PI * (v - x[(i + 1) % 12])) / 12)), 0);
  expect((await minimize(ring, { permutation: 12, seed: 1 })).value).toBeCloseTo(
    12 * Math.sin(Math.PI / 12),
    12,
  );

  const few = { n: { min: -4, max: 5, integer: true }, colour: { choices: ['red', 'green', 'blue'] } };
  const needle = await minimize(({ n, colour }) => (n === 3 && colour === 'blue' ? 0 : 1), { bounds: few });
  expect(needle).toMatchObject({ value: 0, evaluations: 30, stop: 'converged' });

  const word = (x) => x.filter((letter, i) => letter !== 'abcdefabcdef'[i]).length;
  const spelt = await minimize(word, { bounds: { choices: [...'abcdef'] }, dimensions: 12, seed: 1 });
  expect(spelt.x.join('')).toBe('abcdefabcdef');
});

test('a small budget goes to a surrogate', async () => {
  const problem = branin();
  const result = await solve(problem, { maxEvaluations: 40 });
  expect(searches(result)[0]).toBe('ego');
  expect(result.value - problem.optimum).toBeLessThan(0.01);
});

test('a budget is used up, with the stages reported in bounded space', async () => {
  const result = await minimize(bowl, { ...plane, dimensions: 1, maxEvaluations: 150_000, polish: false });
  expect(result).toMatchObject({ stop: 'max-evaluations', evaluations: 150_000 });
  expect(result.stages).toHaveLength(64);
  expect(result.stages.reduce((sum, { evaluations }) => sum + evaluations, 0)).toBe(150_000);
  expect(new Set(result.stages.map(({ method }) => method))).toEqual(
    new Set(['separable', 'basin-hopping', 'cmaes', 'de', 'restarts']),
  );
});

test.each([
  [{ maxIterations: 500 }, 'max-iterations'],
  [{ maxSeconds: 0.05 }, 'max-seconds'],
  [{ maxSeconds: 0 }, 'max-seconds'],
  [{ maxEvaluations: 1e12, stallIterations: 400 }, 'stalled'],
  [{ maxEvaluations: 1e12, stallSeconds: 0.05 }, 'stalled'],
  [{ maxEvaluations: 1e12, tolerance: 1e-8 }, 'converged'],
  [{ target: -1 }, 'max-evaluations'],
])('%j ends it as %s', async (options, stop) => {
  const result = await minimize(bowl, { ...plane, dimensions: 1, ...options });
  expect(result.stop).toBe(stop);
  expect(result.value).toBe(bowl(result.x));
});

test.each([1, 3, 50])('every search has the population of %i that was asked for', async (population) => {
  const result = await minimize(bowl, { ...plane, population, maxIterations: 600 });
  for (const { evaluations, iterations } of result.stages.filter(({ polish }) => !polish))
    expect(evaluations).toBe(population * (iterations + 1));
});

test('on a named back end, every search runs there', async () => {
  const result = await solve(rastrigin(4), { backend: 'wasm', maxEvaluations: 200_000 });
  expect(new Set(result.stages.filter(({ polish }) => !polish).map(({ backend }) => backend))).toEqual(
    new Set(['wasm']),
  );
  expect(result.value).toBeLessThan(1e-12);
});

test('each of many runs is the run that its seed makes alone', async () => {
  const { objective, bounds, data } = shekel(5);
  const options = { bounds, data, backend: 'cpu' };
  const { results } = await minimizeMany(objective, { ...options, seed: 1, runs: 3 });
  for (const result of results) {
    const alone = await minimize(objective, { ...options, seed: result.seed });
    expect({ ...result, seconds: 0 }).toEqual({ ...alone, seconds: 0 });
  }
});

test('stepping and ask/tell go through the restarts as minimize does', async () => {
  // It counts its calls, so that it is a black box to all three.
  let calls = 0;
  const objective = (x) => (calls++, bowl(x));
  const whole = { ...(await minimize(objective, plane)), seconds: 0 };
  const optimizer = await createOptimizer(objective, plane);
  while (!optimizer.done) await optimizer.step(7);
  expect({ ...(await optimizer.step()), seconds: 0 }).toEqual(whole);
  optimizer.dispose();
  const asked = createAskTell(plane);
  while (!asked.done) asked.tell(asked.ask().map(objective));
  expect({ ...asked.result, seconds: 0 }).toEqual(whole);
  expect(calls).toBe(3 * whole.evaluations);
});
