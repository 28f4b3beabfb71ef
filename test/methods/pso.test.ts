import { expect, test } from 'vitest';
import { createOptimizer, minimize } from 'swarmopt';

const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);
const base = { bounds: [-4, 6], dimensions: 3, population: 27, seed: 3, backend: 'cpu', polish: false };

async function statesOf(settings, steps, options = {}) {
  const optimizer = await createOptimizer(sphere, {
    ...base,
    ...options,
    method: { name: 'pso', ...settings },
  });
  const states = [await optimizer.inspect()];
  while (states.length <= steps) states.push(await optimizer.step().then(() => optimizer.inspect()));
  return states;
}

test('every setting changes the run', async () => {
  const settings = [
    {},
    { inertia: 0.5 },
    { inertia: [0.5, 0.1] },
    { cognitive: 1 },
    { social: 1 },
    { constriction: true, social: 3 },
    { velocityLimit: 0.1 },
    { topology: 'ring' },
    { start: 'grid' },
    { start: 'halton' },
    { start: 'latin-hypercube' },
    { factors: 'shared' },
    { boundary: 'reflect' },
    { boundary: 'wrap' },
  ];
  const ends = await Promise.all(
    settings.map(async (setting) => (await statesOf(setting, 6)).at(-1).positions.join()),
  );
  expect(new Set(ends).size).toBe(settings.length);
});

test.each([
  ['clamp', (p) => Math.min(Math.max(p, -4), 6)],
  ['reflect', (p) => (p > 6 ? 12 - p : p < -4 ? -8 - p : p)],
  ['wrap', (p) => (p > 6 ? p - 10 : p < -4 ? p + 10 : p)],
])('with no pulls a particle coasts, and %s brings it back', async (boundary, confine) => {
  const [before, after] = await statesOf({ inertia: 2, cognitive: 0, social: 0, boundary }, 1);
  const free = before.positions.map((p, i) => p + 2 * before.velocities[i]);
  expect(free.some((p) => p > 6 || p < -4)).toBe(true);
  free.forEach((p, i) => expect(after.positions[i]).toBeCloseTo(confine(p), 12));
});

test("constriction scales a velocity by Clerc's 0.72984", async () => {
  // A lone particle starts at its own best, so nothing pulls it.
  const [before, after] = await statesOf({ constriction: true }, 1, { population: 1, x0: [1, 1, 1] });
  expect(after.velocities[0] / before.velocities[0]).toBeCloseTo(0.72984, 5);
});

test('start designs fill the box as their definitions say', async () => {
  const cells = async (start, levels, axes) => {
    const [{ positions }] = await statesOf({ start }, 0);
    return new Set(
      Array.from({ length: 27 }, (_, m) =>
        axes.map((d) => Math.floor(((positions[3 * m + d] + 4) / 10) * levels)).join(),
      ),
    ).size;
  };
  expect(await cells('grid', 3, [0, 1, 2])).toBe(27);
  expect(await cells('halton', 27, [1])).toBe(27);
  for (const d of [0, 1, 2]) expect(await cells('latin-hypercube', 27, [d])).toBe(27);
  const [{ positions }] = await statesOf({}, 0, {
    x0: [
      [1, 2, 3],
      [4, 5, 6],
    ],
  });
  expect(Array.from(positions.slice(0, 6))).toEqual([1, 2, 3, 4, 5, 6]);
});

test.each(['cpu', 'webgpu'])('known answers on %s', async (backend) => {
  const options = { method: 'pso', seed: 1, backend };
  const wavy = await minimize('(x - 3.14)^2 + (y - 2.72)^2 + sin(3*x + 1.41) + sin(4*y - 1.73)', {
    ...options,
    bounds: { x: [0, 5], y: [0, 5] },
  });
  expect(wavy).toMatchObject({
    value: expect.closeTo(-1.808352, 5),
    x: { x: expect.closeTo(3.185155, 5), y: expect.closeTo(3.129803, 5) },
  });
  const corner = await minimize('(x + y) * z', {
    ...options,
    bounds: { x: [1, 3], y: [2, 4] },
    data: { z: 10 },
  });
  expect(corner).toMatchObject({ value: 30, x: { x: 1, y: 2 } });
  const diverging = await minimize(sphere, {
    ...options,
    bounds: [0, 10],
    dimensions: 2,
    method: { name: 'pso', inertia: 2 },
    maxIterations: 2000,
  });
  expect(diverging.x).toEqual([0, 0]);
});
