import fc from 'fast-check';
import { createOptimizer, minimize } from 'swarmopt';
import { expect, test } from 'vitest';

const parabola = ([x]) => x * x + x;
const optionsOf = (lipschitz, options = {}) => ({
  bounds: [[-2, 2]],
  method: { name: 'shubert', lipschitz },
  polish: false,
  ...options,
});

test('finds −0.25 at −0.5, and proves it to the tolerance', async () => {
  const { x, value, stop, details, warnings } = await minimize(parabola, optionsOf(5, { tolerance: 1e-4 }));
  expect(x[0]).toBeCloseTo(-0.5, 2);
  expect([stop, details.proven, warnings]).toEqual(['converged', true, []]);
  expect(details.lowerBound).toBeLessThanOrEqual(-0.25);
  expect(details.gap).toBe(value - details.lowerBound);
  expect(details.gap).toBeLessThanOrEqual(1e-4);
});

test('samples where the cones meet', async () => {
  const optimizer = await createOptimizer(parabola, optionsOf(5));
  // 2 − 5(x + 2) = 6 + 5(x − 2).
  expect((await optimizer.inspect()).teeth).toEqual([{ x: -0.4, bound: -6 }]);
  await optimizer.step();
  const { samples, teeth, lowerBound } = await optimizer.inspect();
  optimizer.dispose();
  expect(samples.map(({ x }) => x)).toEqual([-2, -0.4, 2]);
  expect(teeth).toHaveLength(2);
  expect(lowerBound).toBeCloseTo((-6 - 0.24) / 2, 12);
});

test('its bound holds wherever the run is stopped', async () => {
  const real = (min, max) => fc.double({ min, max, noNaN: true });
  const waves = fc.array(fc.tuple(real(0.1, 2), real(0.5, 9), real(0, 6)), { minLength: 1, maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(
      waves,
      real(-2, 2),
      fc.integer({ min: 1, max: 300 }),
      async (terms, start, maxIterations) => {
        const objective = ([x]) =>
          terms.reduce((sum, [height, rate, phase]) => sum + height * Math.sin(rate * x + phase), 0);
        const lipschitz = terms.reduce((sum, [height, rate]) => sum + height * rate, 0);
        const { details, warnings } = await minimize(
          objective,
          optionsOf(lipschitz, { maxIterations, x0: [start] }),
        );
        const scanned = Math.min(...Array.from({ length: 2001 }, (_, i) => objective([i / 500 - 2])));
        expect([details.proven, warnings]).toEqual([true, []]);
        expect(details.lowerBound).toBeLessThanOrEqual(scanned + 1e-12);
      },
    ),
    { seed: 1, numRuns: 40 },
  );
});

test('a slope equal to the constant contradicts nothing', async () => {
  const { x, evaluations, warnings } = await minimize(([v]) => 0.7 * Math.abs(v - 0.3), optionsOf(0.7));
  expect(x[0]).toBeCloseTo(0.3, 14);
  expect([evaluations, warnings]).toEqual([3, []]);
});

test('says so when the samples contradict the constant, and searches on', async () => {
  const { value, details, warnings } = await minimize(parabola, optionsOf(0.5, { tolerance: 1e-4 }));
  expect(warnings).toEqual([expect.stringMatching(/contradict lipschitz: 0\.5.*slope is 1\b/)]);
  expect(details).toEqual({ lowerBound: -Infinity, gap: Infinity, proven: false });
  expect(value).toBeCloseTo(-0.25, 4);
});

test.each([
  ['x1 >= 1', 1],
  ['(x1 - 1.3)^2 <= 0.0001', 1.29],
  ['x1^2 = 1', -1],
])('meets %s at %d', async (constraint, expected) => {
  const { x, feasible, stop } = await minimize(parabola, optionsOf(5, { constraints: [constraint] }));
  expect([feasible, stop]).toEqual([true, 'converged']);
  expect(x[0]).toBeCloseTo(expected, 3);
});

test('refuses to run without a constant, in two variables, or on an endless range', async () => {
  await expect(minimize(parabola, optionsOf(undefined))).rejects.toThrow(
    /lipschitz must be a bound on.*direct/,
  );
  await expect(minimize(parabola, optionsOf(0))).rejects.toThrow(/above 0, not 0/);
  await expect(
    minimize(
      parabola,
      optionsOf(5, {
        bounds: [
          [0, 1],
          [0, 1],
        ],
      }),
    ),
  ).rejects.toThrow(/one variable, not 2/);
  await expect(minimize(parabola, optionsOf(5, { bounds: [[0, Infinity]] }))).rejects.toThrow(/finite range/);
});
