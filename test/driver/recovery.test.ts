import { describe, expect, test } from 'vitest';
import { createOptimizer, minimize } from 'swarmopt';
import { openDevice } from '../support/gpu.js';
import { realDevice } from '../support/real-device.js';

const swarm = { bounds: [-5, 5], dimensions: 8, method: 'pso', population: 512, seed: 1, maxIterations: 200 };
const sphere = (x) => x.reduce((sum, v) => sum + v * v, 0);

describe.each(['auto', 'wasm', 'webgpu'])('on %s', (backend) => {
  test('an outer value that onProgress changes is not used stale', async () => {
    let centre = 1;
    const objective = (x) => x.reduce((sum, v) => sum + (v - centre) ** 2, -100 * centre);
    const onProgress = () => void (centre = 2);
    const result = await minimize(objective, { ...swarm, backend, onProgress, polish: false });
    expect(result.value).toBe(objective(result.x));
    expect(result.x).toEqual(result.x.map(() => expect.closeTo(2, 2)));
  });

  test('nor is one that changes between two steps', async () => {
    const weights = [1, 1];
    const objective = (x) => weights[0] * x[0] + weights[1] * x[1];
    const optimizer = await createOptimizer(objective, { ...swarm, backend });
    await optimizer.step(2);
    weights[1] = -3;
    await optimizer.step();
    const { positions, values } = await optimizer.readPopulation();
    optimizer.dispose();
    values.forEach((value, member) =>
      expect(value).toBeCloseTo(objective(positions.subarray(8 * member)), 4),
    );
  });

  test('the best point is scored again when a change makes every value worse', async () => {
    let floor = 0;
    const objective = (x) => floor + sphere(x);
    const onProgress = ({ iterations }) => void (floor = iterations > 0 ? 100 : 0);
    const { x, value } = await minimize(objective, {
      ...swarm,
      backend,
      onProgress,
      maxIterations: backend === 'auto' ? 200 : 20,
    });
    expect(value).toBe(100 + sphere(x));
  });

  test('a throw on a branch reaches the caller, with its point', async () => {
    const objective = (x) => {
      if (x[0] < -4.99) throw new RangeError(`too far: ${x[0]}`);
      return x[0];
    };
    const error = await minimize(objective, { ...swarm, backend }).catch((thrown) => thrown);
    expect(error).toMatchObject({
      code: 'objective-failed',
      cause: new RangeError(`too far: ${error.point[0]}`),
    });
  });

  test('scratch data ends as the reported point leaves it', async () => {
    const residuals = [0, 0];
    const objective = (x) => {
      for (let i = 0; i < 2; i++) residuals[i] = x[i] - i;
      return Math.hypot(residuals[0], residuals[1]);
    };
    const { x, backend: used } = await minimize(objective, {
      ...swarm,
      backend,
      maxIterations: backend === 'auto' ? 200 : 5,
    });
    expect(used).not.toBe('cpu');
    expect(residuals).toEqual([x[0], x[1] - 1]);
  });
});

test("a loop that passes the compiler's limit goes on with the user's own function", async () => {
  const limit = 200_000;
  const objective = (x) => {
    let rounds = 0;
    while (x[0] < -4.999 && rounds < limit) rounds += x[1] < 9 ? 1 : 2;
    return x[0] + rounds;
  };
  const result = await minimize(objective, {
    ...swarm,
    maxIterations: undefined,
    maxEvaluations: 70_000,
    target: -4.99899,
  });
  expect(result.warnings).toEqual([expect.stringMatching(/Running on cpu.*loop/)]);
  expect(result.value).toBeCloseTo(-4.999, 4);
  expect(result.evaluations).toBeLessThanOrEqual(70_000);
});

test('a small population of costly evaluations is compiled, and one of cheap ones is not', async () => {
  const rows = Float64Array.from({ length: 20_000 }, (_, i) => Math.sin(i));
  const options = { bounds: [-5, 5], method: 'de', population: 40, maxIterations: 30, polish: false };
  expect((await minimize(([a]) => rows.reduce((sum, row) => sum + (row - a) ** 2, 0), options)).backend).toBe(
    'wasm',
  );
  expect((await minimize(([a]) => (rows[7] - a) ** 2, options)).backend).toBe('cpu');
});

describe('a lost device', () => {
  async function losing(losses, options) {
    const optimizer = await createOptimizer(sphere, {
      ...swarm,
      maxIterations: 20,
      polish: false,
      ...options,
    });
    try {
      for (let loss = 0; loss < losses; loss++) {
        await optimizer.step(3);
        const { device } = optimizer.gpu;
        device.destroy();
        await device.lost;
      }
      return await optimizer.step(Infinity);
    } finally {
      optimizer.dispose();
    }
  }

  test('is replaced once on a named back end, and the run ends where it would have', async () => {
    const [unbroken, mended] = [
      await losing(0, { backend: 'webgpu' }),
      await losing(1, { backend: 'webgpu' }),
    ];
    expect(mended).toMatchObject({
      x: unbroken.x,
      iterations: 20,
      warnings: [expect.stringMatching(/lost/)],
    });
    const error = await losing(2, { backend: 'webgpu' }).catch((thrown) => thrown);
    expect(error.code).toBe('device-lost');
    expect(error.best.value).toBe(sphere(error.best.x));
  });

  test('does not end a run under auto, nor lift its budget', async () => {
    const result = await losing(1, {
      device: await openDevice(),
      maxIterations: undefined,
      maxEvaluations: 80_000,
      tolerance: 0,
    });
    expect(result).toMatchObject({
      stop: 'max-evaluations',
      evaluations: 80_000,
      warnings: [expect.stringMatching(/lost/)],
    });
    expect(result.stages[0].backend).toBe('wasm');
    expect(result.value).toBeLessThan(1e-4);
  });
});

test('a long run on a GPU goes on from a copy of its population, not from its start', async () => {
  const options = { ...swarm, backend: 'webgpu', maxIterations: 120, polish: false };
  const unbroken = await minimize(sphere, options);
  const gpu = await realDevice({ groupMs: 5, lostAt: 100 });
  const mended = await minimize(sphere, { ...options, device: gpu.device });
  expect(gpu.isLost).toBe(true);
  expect(mended.x).toEqual(unbroken.x);
  expect(mended.evaluations).toBeLessThan(1.5 * unbroken.evaluations);
});
