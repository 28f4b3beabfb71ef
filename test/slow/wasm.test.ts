import { describe, test } from 'vitest';
import { KERNELS } from '../../src/backends/wasm/kernels/index.js';
import { CASES } from '../kernels/cases/index.js';
import { compareInDouble, compareResumed } from '../support/wasm-cases.js';

describe.each(Object.keys(KERNELS))('%s', (method) => {
  describe.each(CASES[method])('$name', (entry) => {
    test('one step equals the reference to ten digits in double precision', () => compareInDouble(entry));

    test('a resumed run ends as the unbroken one', async () => {
      await compareResumed(entry, 'single', 2);
      await compareResumed(entry, 'double', 3);
    });
  });
});
