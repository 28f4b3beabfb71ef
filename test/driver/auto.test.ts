import { expect, test } from 'vitest';
import { createAskTell, createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { bbob, branin, cec2006, pressureVessel, rastrigin, shekel } from 'swarmopt/functions';
import { openDevice } from '../support/gpu.js';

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

test("details.minima lists Himmelblau's four minima, with the user's own values", async () => {
  const himmelblau = ([x, y]) => (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2;
  for (const method of ['auto', 'basin-hopping']) {
    const { details, x, value } = await minimize(himmelblau, { ...plane, method, maxEvaluations: 20_000 });
    expect(details.minima[0]).toMatchObject({ x, value });
    for (const minimum of details.minima) expect(minimum.value).toBe(himmelblau(minimum.x));
    const zeros = details.minima
      .filter((minimum) => minimum.value < 1e-6)
      .map((minimum) => minimum.x.map((v) => v.toFixed(2)).join());
    expect(zeros.sort()).toEqual(['-2.81,3.13', '-3.78,-3.28', '3.00,2.00', '3.58,-1.85']);
  }
});

test('the turned and reordered copies of a cluster are one minimum', async () => {
  const energy = (x) => {
    let sum = 0;
    for (let i = 0; i < 21; i += 3)
      for (let j = 0; j < i; j += 3) {
        const sixth = Math.hypot(x[i] - x[j], x[i + 1] - x[j + 1], x[i + 2] - x[j + 2]) ** -6;
        sum += 4 * (sixth * sixth - sixth);
      }
    return sum;
  };
  const { details } = await minimize(energy, {
    bounds: [-2, 2],
    dimensions: 21,
    method: 'basin-hopping',
    seed: 1,
  });
  const common = details.minima.filter(({ hits }) => hits > 2).map(({ value }) => value);
  // The four minima of seven Lennard-Jones atoms (Hoare and Pal 1971).
  expect(common.slice(0, 4)).toEqual(
    [-16.505, -15.935, -15.593, -15.533].map((value) => expect.closeTo(value, 3)),
  );
});

test('a separable sum is searched one variable at a time, as a black box too', async () => {
  let calls = 0;
  const eggs = (x) =>
    x.reduce((sum, v, i) => sum + (v - Math.cos(i)) ** 2 + 8 * Math.sin(4 * (v - Math.cos(i))) ** 2, 0);
  for (const objective of [eggs, (x) => (calls++, eggs(x))]) {
    const result = await minimize(objective, { ...plane, dimensions: 80, target: 1e-9 });
    expect([result.stop, searches(result)]).toEqual(['target', ['separable']]);
  }
  expect(calls).toBeLessThan(200 * 80);
});

test('with no target, it finds the best of 3 switches and their loads', async () => {
  // Only the second and third, loaded 0.7 and 0.3, cost 3 + 1 + 1.4 + 1.5; the first alone costs 7 + 1.
  const [on, load] = [{ min: 0, max: 1, integer: true }, [0, 1]];
  const result = await minimize('7*a + 3*b + c + p + 2*q + 5*r', {
    bounds: { a: on, b: on, c: on, p: load, q: load, r: load },
    constraints: ['p + q + r = 1', 'p <= a', 'q <= 0.7*b', 'r <= 0.5*c'],
    seed: 1,
  });
  expect(result).toMatchObject({ feasible: true, value: expect.closeTo(6.9, 6), x: { a: 0, b: 1, c: 1 } });
  expect(result.stages[0]).toMatchObject({ method: 'mixed-integer', value: expect.closeTo(6.9, 6) });
});

test('whole numbers under an equality are all tried, where compiled code can afford it', async () => {
  let least = Infinity;
  for (let a = 0; a <= 60; a++)
    for (let b = 0; b <= 60; b++)
      for (let c = 0; c <= 60; c++)
        if (97 * a + 211 * b + 389 * c === 9001) least = Math.min(least, 4 * a + 7 * b + 15 * c);
  const options = {
    bounds: { min: 0, max: 60, integer: true },
    constraints: ['97*x1 + 211*x2 + 389*x3 = 9001'],
  };
  expect(await minimize('4*x1 + 7*x2 + 15*x3', options)).toMatchObject({
    value: least,
    feasible: true,
    stop: 'converged',
    evaluations: 61 ** 3,
  });
});

test('a hardware GPU is filled with descents', async () => {
  const device = await openDevice();
  Object.defineProperty(device, 'adapterInfo', {
    value: { vendor: 'Any', description: 'hardware', isFallbackAdapter: false },
  });
  const wells = (x) => x.reduce((sum, v, i) => sum + Math.sin(3 * v + x[(i + 1) % 12]) + v * v, 0);
  const { stages } = await minimize(wells, {
    ...plane,
    dimensions: 12,
    device,
    maxIterations: 2,
    polish: false,
  });
  expect(stages[0]).toMatchObject({ method: 'basin-hopping', backend: 'webgpu', evaluations: 3 * 4096 });
  device.destroy();
});
