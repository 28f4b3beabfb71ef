import fc from 'fast-check';
import { createOptimizer, minimize } from 'swarmopt';
import { branin, cec2006, goldsteinPrice, hartman, rastrigin, sixHumpCamel } from 'swarmopt/functions';
import { expect, test } from 'vitest';
import { classicProblems } from '../functions/support.js';

const optionsOf = ({ bounds, data, constraints }, settings = {}, options = {}) => ({
  bounds,
  data,
  constraints,
  method: { name: 'direct', ...settings },
  polish: false,
  ...options,
});
const run = (problem, settings, options) =>
  minimize(problem.objective, optionsOf(problem, settings, options));
const toTarget = (problem, settings) =>
  run(problem, settings, { target: problem.optimum + 1e-4 * Math.abs(problem.optimum) });

test('takes the nine published numbers of evaluations', async () => {
  const results = await Promise.all(classicProblems().map((problem) => toTarget(problem)));
  expect(results.map(({ evaluations }) => evaluations)).toEqual([
    155, 145, 145, 199, 571, 191, 195, 285, 2967,
  ]);
  for (const { stop } of results) expect(stop).toBe('target');
});

test('the locally biased form is quicker where there are few minima', async () => {
  const { stop, evaluations } = await toTarget(hartman(6), { locallyBiased: true });
  expect(stop).toBe('target');
  expect(evaluations).toBeLessThan(571 * 0.6);
});

test('a larger epsilon refines less', async () => {
  const [coarse, fine] = await Promise.all(
    [0.1, 0].map((epsilon) => run(branin(), { epsilon }, { maxEvaluations: 1000 })),
  );
  expect(fine.value - branin().optimum).toBeLessThan(1e-10);
  expect(coarse.value - branin().optimum).toBeGreaterThan(1e-5);
});

test('the depth limit ends on the whole grid of that depth', async () => {
  const { stop, evaluations } = await run(branin(), { maxDepth: 3 }, { stallIterations: Infinity });
  expect([stop, evaluations]).toEqual(['converged', 27 ** 2]);
});

test('a tolerance ends the run once the leading rectangle is that small', async () => {
  const { stop, value } = await run(goldsteinPrice(), { epsilon: 0 }, { tolerance: 1e-5 });
  expect(stop).toBe('converged');
  expect(value).toBeCloseTo(3, 5);
});

test('the rectangles tile the box, and those selected are the potentially optimal ones', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 3 }),
      fc.nat(),
      fc.integer({ min: 1, max: 9 }),
      async (dimensions, shift, steps) => {
        const problem = rastrigin(dimensions, { shift });
        const optimizer = await createOptimizer(problem.objective, optionsOf(problem, { epsilon: 0 }));
        const { evaluations } = await optimizer.step(steps);
        const { rectangles, selected, hull } = await optimizer.inspect();
        optimizer.dispose();
        expect(rectangles).toHaveLength(evaluations);
        const volumes = rectangles.map(({ sides }) =>
          sides.reduce((product, side) => (product * side) / 10.24, 1),
        );
        expect(volumes.reduce((sum, volume) => sum + volume)).toBeCloseTo(1, 10);
        const holds = ({ centre, sides }) =>
          centre.every((at, d) => Math.abs(problem.solution[d] - at) < sides[d] / 2);
        expect(rectangles.filter(holds)).toHaveLength(1);

        // Definition 4.1 of the paper, by brute force.
        const isPotentiallyOptimal = (own) => {
          let [least, most] = [Number.MIN_VALUE, Infinity];
          for (const other of rectangles) {
            const rate = (own.value - other.value) / (own.size - other.size);
            if (other.size < own.size) least = Math.max(least, rate);
            else if (other.size > own.size) most = Math.min(most, rate);
            else if (other.value < own.value) return false;
          }
          return least <= most;
        };
        expect(new Set(selected)).toEqual(
          new Set([...rectangles.keys()].filter((i) => isPotentiallyOptimal(rectangles[i]))),
        );
        expect(hull).toEqual(selected.map((i) => ({ size: rectangles[i].size, merit: rectangles[i].value })));
      },
    ),
    { seed: 1, numRuns: 25 },
  );
});

test('a constant added to the objective does not make the search uniform', async () => {
  const { objective, bounds, optimum } = sixHumpCamel();
  const { value } = await run({ objective: (x) => objective(x) + 1e9, bounds }, {}, { maxEvaluations: 1500 });
  expect(value - 1e9 - optimum).toBeLessThan(0.02);
});

test('finds an island of finite values away from the centre', async () => {
  const objective = ([x, y]) => -Math.sqrt(0.04 - (x - 0.7) ** 2 - (y + 0.55) ** 2);
  const { value } = await run(
    {
      objective,
      bounds: [
        [-1, 1],
        [-1, 1],
      ],
    },
    {},
    { maxEvaluations: 2000 },
  );
  expect(value).toBeCloseTo(-0.2, 4);
});

test.each([
  ['g04', 1e-3],
  ['g08', 1e-3],
  ['g24', 1e-3],
  ['g11', 1e-2],
])('meets the constraints of %s within %d of its optimum', async (name, error) => {
  const problem = cec2006(name);
  const { feasible, value } = await run(problem, {}, { maxEvaluations: 10_000 });
  expect(feasible).toBe(true);
  expect(Math.abs(value / problem.optimum - 1)).toBeLessThan(error);
});

test('a plateau costs a bounded batch for each iteration', async () => {
  const { stop, evaluations, iterations } = await run({
    objective: () => 1,
    bounds: [
      [0, 1],
      [0, 1],
    ],
  });
  expect(stop).toBe('stalled');
  expect(evaluations).toBeLessThanOrEqual(1 + iterations * 32 * 4);
});

test('grows to a million evaluations, and stops at its cap with a warning', async () => {
  const problem = rastrigin(8, { shift: 1 });
  const unending = { maxEvaluations: 2e6, stallIterations: Infinity };
  const { stop, evaluations, warnings, details } = await run(problem, { maxRectangles: 1e6 }, unending);
  expect([stop, details.rectangles]).toEqual(['stalled', evaluations]);
  expect(evaluations).toBeGreaterThan(0.99e6);
  expect(evaluations).toBeLessThanOrEqual(1e6);
  expect(warnings.join()).toMatch(/1,000,000 rectangles.*maxRectangles/);
});

test('refuses an endless range, and more dimensions than its cap can start on', async () => {
  await expect(
    run({
      objective: () => 0,
      bounds: [
        [0, 1],
        [0, Infinity],
      ],
    }),
  ).rejects.toThrow(/\[0, Infinity\].*cmaes/);
  await expect(minimize(() => 0, { bounds: [0, 1], dimensions: 20_000, method: 'direct' })).rejects.toThrow(
    /40,001 rectangles/,
  );
});
