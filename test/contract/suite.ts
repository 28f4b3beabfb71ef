import { describe, test } from 'vitest';
import { COMPILED_BACKENDS } from '../../src/backends/index.js';
import { METHODS } from '../../src/methods/index.js';
import { GUARANTEES } from './guarantees.js';
import { polishedIfCoarse, subjectOf } from './subjects.js';

/** Holds every method that `backend` lists, and 'auto', to every guarantee. `perform` can send the check elsewhere. */
export async function contractSuite(
  backend: string,
  perform = (guarantee, subject) => guarantee.check(subject),
) {
  const names =
    backend === 'cpu' ? METHODS.map(({ name }) => name) : (await COMPILED_BACKENDS[backend].load()).methods;
  describe.each([...names, 'auto'])(`%s on ${backend}`, (name) => {
    const subject = subjectOf(name, backend);
    for (const guarantee of GUARANTEES) {
      if (!(guarantee.applies?.(subject) ?? true)) continue;
      test(guarantee.name, () => perform(guarantee, subject));
      const polished = guarantee.needsAccuracy && polishedIfCoarse(subject);
      if (polished) test(`${guarantee.name}, polished`, () => perform(guarantee, polished));
    }
  });
}
