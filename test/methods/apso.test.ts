import { expect, test } from 'vitest';
import { createOptimizer, minimize, minimizeMany } from 'swarmopt';
import { rastrigin, schwefel } from 'swarmopt/functions';
import { nextPhase } from '../../src/methods/apso.js';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const base = { bounds: [-4, 6], dimensions: 3, population: 20, seed: 3, backend: 'cpu', polish: false };

async function statesOf(settings, steps, options = {}) {
  const optimizer = await createOptimizer(sphere, {
    ...base,
    ...options,
    method: { name: 'apso', ...settings },
  });
  const states = [await optimizer.inspect()];
  while (states.length <= steps) states.push(await optimizer.step().then(() => optimizer.inspect()));
  optimizer.dispose();
  return states;
}

test('every setting changes the run', async () => {
  const settings = [
    {},
    { velocityLimit: 0.1 },
    { sample: 5 },
    { elitistLearning: false },
    { learningRate: [0.5, 0.1] },
    { learningRate: [1, 1] },
    { start: 'halton' },
  ];
  const ends = await Promise.all(
    settings.map(async (one) => (await statesOf(one, 30)).at(-1).positions.join()),
  );
  expect(new Set(ends).size).toBe(settings.length);
});

test.each([
  [0, [3, 3, 3, 3]],
  [0.25, [2, 2, 3, 3]],
  [0.35, [2, 2, 2, 2]],
  [0.45, [1, 2, 2, 1]],
  [0.55, [1, 2, 2, 1]],
  [0.65, [1, 1, 1, 1]],
  [0.75, [1, 1, 4, 4]],
  [1, [4, 4, 4, 4]],
])('the rule base takes states 1 to 4, at a factor of %f, to %j', (factor, states) => {
  expect([0, 1, 2, 3].map((phase) => nextPhase(factor, phase) + 1)).toEqual(states);
});

// Particles at 0, 1, 2 and 6 have mean distances 9/3, 7/3, 7/3 and 15/3.
test.each([
  [1, 0, 0.4, 'convergence', 0],
  [0, 0.25, 0.56083, 'exploitation', 1],
  [6, 1, 0.89976, 'jumping-out', -1],
])('with the best particle at %d the factor is %f', async (best, factor, inertia, state, sign) => {
  const optimizer = await createOptimizer((x) => Math.abs(x[0] - best), {
    ...base,
    method: 'apso',
    dimensions: 1,
    population: 4,
    x0: [[0], [1], [2], [6]],
  });
  const seen = await optimizer.inspect();
  expect(seen.factor[0]).toBeCloseTo(factor, 12);
  expect(seen.inertia[0]).toBeCloseTo(inertia, 4);
  expect(seen.evolutionaryState).toBe(state);
  expect(Math.sign(seen.cognitive[0] - seen.social[0])).toBe(sign);
  expect(seen.cognitive[0] + seen.social[0]).toBeCloseTo(4, 12);
});

test('in convergence one particle in twenty tries the leader with one variable changed', async () => {
  const states = await statesOf({}, 25, { population: 60 });
  const row = (genes, member) => genes.slice(3 * member, 3 * member + 3);
  const learning = states.slice(1).filter((after, i) => {
    const before = states[i];
    const leader = row(before.bests, before.bestValues.indexOf(Math.min(...before.bestValues)));
    const worst = before.values.indexOf(Math.max(...before.values.slice(0, 20)));
    const changes = [0, 20, 40].map(
      (first) => row(after.positions, first + worst).filter((v, d) => v !== leader[d]).length,
    );
    expect(changes.every((changed) => changed === 1)).toBe(before.evolutionaryState === 'convergence');
    return changes[0] === 1;
  });
  expect(learning.length).toBeGreaterThan(5);
});

test.each(['cpu', 'webgpu'])(
  'a swarm at rest converges once learning has had its turn, on %s',
  async (backend) => {
    const options = { ...base, backend, method: 'apso', stallIterations: Infinity, tolerance: 1e-4 };
    const result = await minimize(sphere, options);
    expect(result.stop).toBe('converged');
    expect(result.iterations).toBeGreaterThan(250);
    expect(result.evaluations).toBe(20 * (result.iterations + 1));
    expect(result.value).toBeLessThan(1e-8);
  },
);

test.each([rastrigin, schwefel].map((make) => make(30, { shift: 1 })))(
  'it beats pso on shifted $name',
  async ({ objective, bounds, data }) => {
    const options = { ...base, bounds, data, dimensions: 30, maxEvaluations: 20_000, runs: 3 };
    const middle = async (method) =>
      (await minimizeMany(objective, { ...options, method })).results
        .map(({ value }) => value)
        .sort((a, b) => a - b)[1];
    expect(await middle('apso')).toBeLessThan(await middle('pso'));
  },
);
