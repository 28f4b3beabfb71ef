import { describe, test } from 'vitest';
import { CASES, compareSteps } from './one-step.js';

describe.each(['nsga2', 'moead'])('one step of %s equals the reference', (method) => {
  describe.each(['single', 'double'])('on wasm in %s precision', (precision) => {
    test.each(CASES)('%s', (_, objectives, options) =>
      compareSteps(objectives, { ...options, method, backend: 'wasm', precision }),
    );
  });

  // Its shaders are slow to compile, so the other cases are in test/slow.
  const [name, objectives, options] = CASES[1];
  test(`on webgpu: ${name}`, () => compareSteps(objectives, { ...options, method, backend: 'webgpu' }));
});
