import fc from 'fast-check';
import { expect, test } from 'vitest';
import { exactDerivatives } from '../../src/calculus/exact.js';
import { compile } from '../../src/compiler/compile.js';
import { gradientProgram } from '../../src/compiler/derivative/gradient.js';
import { uniform } from '../../src/random.js';
import { openDevice } from '../support/gpu.js';
import { programArbitrary, samplePoint } from '../support/programs.js';
import { runOnDevice } from '../support/shader.js';
import { runInLanes } from '../support/wasm.js';

const simulation = {
  source:
    '([k, c]) => { let u = 1, v = 0, s = 0; for (let t = 0; t < 2000; t++) { v -= 0.0005 * (k * u + c * v); u += 0.0005 * v; if (u > 0.5) s += u * u / 1000; } return s; }',
  signature: { inputs: 2, data: [undefined] },
};

async function expectGradients(subjects, evaluate, tolerance) {
  for (const { source, signature } of subjects) {
    const scores = await compile([source], signature);
    let draws = 0;
    const points = Array.from({ length: 5 }, () =>
      samplePoint(signature, () => uniform(1, draws++)).map(Math.fround),
    );
    const found = await evaluate(gradientProgram(scores), points);
    points.forEach((point, i) => {
      const expected = new Float64Array(point.length);
      exactDerivatives(scores, 'dual').gradient(Float64Array.from(point), Float64Array.of(1), expected);
      const scale = Math.max(1, ...expected.map(Math.abs));
      if (Number.isFinite(scale + found[i][0]))
        expected.forEach((slope, d) =>
          expect(Math.abs(found[i][d + 2] - slope) / scale, source).toBeLessThan(tolerance),
        );
    });
  }
}

const generated = (smooth, numRuns) => fc.sample(programArbitrary({ smooth }), { seed: 2, numRuns });

test('lanes that part ways each get their own gradient', () =>
  expectGradients(
    [simulation, ...generated(false, 12)],
    (program, points) => runInLanes(program, points, 0, 'f64'),
    1e-10,
  ));

test('a shader holds the tape of a long simulation, and gives the gradients of generated functions', async () => {
  const device = await openDevice();
  await expectGradients(
    [simulation, ...generated(true, 3)],
    (program, points) => runOnDevice(device, program, points),
    2e-3,
  );
});
