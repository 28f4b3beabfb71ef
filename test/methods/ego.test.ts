import { createOptimizer, minimize } from 'swarmopt';
import { branin, cec2006, hartman } from 'swarmopt/functions';
import { expect, test } from 'vitest';
import { logChanceBelowZero, logExpectedImprovement } from '../../src/methods/ego/improvement.js';
import { Kriging } from '../../src/methods/ego/kriging.js';
import { uniform } from '../../src/random.js';

const optionsOf = ({ bounds, data, constraints }, options = {}, settings = {}) => ({
  bounds,
  data,
  constraints,
  method: { name: 'ego', ...settings },
  polish: false,
  seed: 1,
  ...options,
});
const run = (problem, options, settings) =>
  minimize(problem.objective, optionsOf(problem, options, settings));
const withinOnePercent = ({ optimum }) => optimum + 0.01 * Math.abs(optimum);

test.each([
  [branin(), 40],
  [hartman(3), 50],
])('comes within a hundredth of $name in the median of 10 seeds', async (problem, maxEvaluations) => {
  let reached = 0;
  for (let seed = 0; seed < 10; seed++) {
    const { stop } = await run(problem, { seed, maxEvaluations, target: withinOnePercent(problem) });
    if (stop === 'target') reached++;
  }
  expect(reached).toBeGreaterThan(5);
});

test.each(['g06', 'g24'])('models the constraints of %s', async (name) => {
  const problem = cec2006(name);
  const { stop } = await run(problem, { maxEvaluations: 40, target: withinOnePercent(problem) });
  expect(stop).toBe('target');
});

test('the surrogate passes through the samples, and knows its error between them', async () => {
  const problem = branin();
  const optimizer = await createOptimizer(
    problem.objective,
    optionsOf(problem, { maxIterations: 1 }, { initialSamples: 40 }),
  );
  expect((await optimizer.inspect()).samples).toHaveLength(40);
  const { details } = await optimizer.step();
  const { samples } = await optimizer.inspect();
  optimizer.dispose();
  for (const { x, value } of samples) {
    expect(details.predict(x).mean).toBeCloseTo(value, 2);
    expect(details.predict(x).deviation).toBeLessThan(0.05);
  }
  const errors = Array.from({ length: 200 }, (_, i) => {
    const x = [-5 + 15 * uniform(1, i), 15 * uniform(2, i)];
    const { mean, deviation } = details.predict(x);
    return { error: Math.abs(mean - problem.objective(x)), deviation };
  });
  expect(errors.filter(({ error }) => error < 2).length).toBeGreaterThan(150);
  expect(errors.filter(({ error, deviation }) => error < 3 * deviation).length).toBeGreaterThan(180);
  expect(() => details.predict([1])).toThrow(/\[1\]/);
});

test('a variable that matters little gets a long length scale', async () => {
  const problem = {
    objective: ([x, y]) => Math.sin(9 * x) + 0.1 * y,
    bounds: [
      [0, 1],
      [0, 1],
    ],
  };
  const { lengthScales } = (await run(problem, { maxIterations: 0 }, { initialSamples: 30 })).details;
  expect(lengthScales[1]).toBeGreaterThan(8 * lengthScales[0]);
});

test('the model keeps to its size over a long run, which still improves', async () => {
  const problem = branin();
  const unending = { maxIterations: 100, tolerance: 0, stallIterations: Infinity };
  const optimizer = await createOptimizer(problem.objective, optionsOf(problem, unending, { modelSize: 24 }));
  const { value, iterations } = await optimizer.step(Infinity);
  const { samples } = await optimizer.inspect();
  optimizer.dispose();
  expect([iterations, samples.length, samples[0].value]).toEqual([100, 24, value]);
  expect(value - problem.optimum).toBeLessThan(1e-4);
});

test('ends by itself, soon, on an easy problem', async () => {
  const { stop, evaluations, value } = await run({ objective: ([x]) => (x - 0.3) ** 2, bounds: [[-1, 1]] });
  expect(stop).toBe('converged');
  expect(evaluations).toBeLessThan(40);
  expect(value).toBeLessThan(1e-6);
});

test('evaluates no whole-numbered point twice', async () => {
  const seen = [];
  const objective = ([a, b]) => (seen.push(`${a} ${b}`), (a - 2.2) ** 2 + (b - 0.9) ** 2);
  const variable = { min: 0, max: 3, integer: true };
  const { x, stop } = await run({ objective, bounds: [variable, variable] }, { tolerance: 0 });
  expect([x, stop, seen.length, new Set(seen).size]).toEqual([[2, 1], 'converged', 16, 16]);
});

test('steers away from where the objective has no value', async () => {
  const problem = {
    objective: ([x, y]) => (x + y < 0 ? NaN : (x - 0.5) ** 2 + (y - 0.4) ** 2),
    bounds: [
      [-1, 1],
      [-1, 1],
    ],
  };
  expect((await run(problem, { maxEvaluations: 40, target: 1e-3 })).stop).toBe('target');
});

test('refuses an endless range and too many variables', async () => {
  await expect(run({ objective: () => 0, bounds: [[-Infinity, 0]] })).rejects.toThrow(/finite range.*cmaes/);
  await expect(minimize(() => 0, { bounds: [0, 1], dimensions: 101, method: 'ego' })).rejects.toThrow(
    /at most 100/,
  );
});

test('expected improvement and chances equal their integrals, far into the tail', () => {
  for (const mean of [-7, -2, 0, 1, 5.9, 6.1, 20, 60]) {
    let [chance, improvement] = [0, 0];
    for (let gain = 5e-5; gain < 25; gain += 1e-4) {
      const mass = (1e-4 * Math.exp(-((gain + mean) ** 2) / 8)) / Math.sqrt(8 * Math.PI);
      chance += mass;
      improvement += gain * mass;
    }
    expect(logChanceBelowZero({ mean, deviation: 2 })).toBeCloseTo(Math.log(chance), 5);
    expect(logExpectedImprovement({ mean, deviation: 2 }, 0)).toBeCloseTo(Math.log(improvement), 5);
  }
});

test("the likelihood's gradient agrees with differences", () => {
  const points = Array.from({ length: 12 }, (_, i) => Float64Array.of(uniform(1, i), uniform(2, i)));
  const values = Float64Array.from(points, ([x, y]) => Math.sin(5 * x) + y * y);
  const model = (a, b) => new Kriging(points, values, Float64Array.of(0.3 * Math.exp(a), 0.8 * Math.exp(b)));
  const slopes = model(0, 0).misfitGradient();
  expect(slopes[0]).toBeCloseTo((model(1e-5, 0).misfit - model(-1e-5, 0).misfit) / 2e-5, 5);
  expect(slopes[1]).toBeCloseTo((model(0, 1e-5).misfit - model(0, -1e-5).misfit) / 2e-5, 5);
});
