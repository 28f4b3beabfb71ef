import { describe, expect, test } from 'vitest';
import { subkey } from '../../src/random.js';
import { stageOf } from '../support/engine.js';
import { CASES } from './cases/index.js';
import { wavy } from './one-step.js';

/** Takes a reference through one iteration, with scores of this test's own. Returns its motion. */
function iterate(population, round) {
  const { positions, values, violations } = population.state;
  const dimensions = positions.length / values.length;
  population.propose(round);
  values.forEach((_, m) => (values[m] = wavy(positions.subarray(m * dimensions, (m + 1) * dimensions))));
  violations.fill(0);
  return population.accept(round);
}

describe.each(['pso', 'apso', 'de', 'ga', 'aco', 'sa', 'random', 'grid'])('%s', (method) => {
  test.each(CASES[method])('carries nothing outside its state: $name', async ({ objective, options }) => {
    const population = Math.min(options.population ?? 20, 20);
    const stage = await stageOf(objective, { ...options, population, backend: 'webgpu' });
    const setup = { ...stage.setup, ...stage.searches[0].start };
    const unbroken = stage.method.create(setup);
    const { positions, values } = unbroken.state;
    const { dimensions } = setup.space;
    let leader = { genes: new Float64Array(dimensions), value: Infinity, violation: Infinity };
    for (let iteration = 0; iteration < 7; iteration++) {
      const resumed = stage.method.create(setup);
      for (const [name, array] of Object.entries(resumed.state)) array.set(unbroken.state[name]);
      const round = { iteration, key: subkey(setup.key, iteration), slack: 0, leader };
      expect(iterate(resumed, round)).toBe(iterate(unbroken, round));
      expect(resumed.state).toEqual(unbroken.state);
      const best = values.indexOf(Math.min(...values));
      if (values[best] < leader.value)
        leader = {
          genes: positions.slice(best * dimensions, (best + 1) * dimensions),
          value: values[best],
          violation: 0,
        };
    }
  });
});
