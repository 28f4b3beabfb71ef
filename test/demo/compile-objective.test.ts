// The demo's browser tests run both shaders.
import fc from 'fast-check';
import { compileObjective } from 'swarmopt';
import { expect, it } from 'vitest';

it('evaluates the objective and its violation, with its data', async () => {
  const { evaluate, dimensions } = await compileObjective('k*x^2 + y', {
    bounds: { x: [-9, 9], y: [-9, 9] },
    data: { k: 3 },
    constraints: ['x + y <= 1'],
  });
  expect(dimensions).toBe(2);
  const coordinate = fc.double({ min: -9, max: 9, noNaN: true });
  const property = fc.property(coordinate, coordinate, (x, y) => {
    const { value, violation } = evaluate([x, y]);
    expect(value).toBeCloseTo(3 * x * x + y, 10);
    expect(violation).toBeCloseTo(Math.max(x + y - 1, 0), 10);
  });
  fc.assert(property, { seed: 6 });
  expect(() => evaluate([1])).toThrow(/array of 2 numbers/);
});

it('refuses text that does not parse, and a point too long for a shader', async () => {
  await expect(compileObjective('x1 +', { bounds: [0, 1] })).rejects.toMatchObject({ code: 'syntax' });
  await expect(compileObjective('x1', { bounds: [0, 1], dimensions: 2001 })).rejects.toMatchObject({
    code: 'limit-exceeded',
  });
});
