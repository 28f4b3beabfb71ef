import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { PROBLEMS } from '../../bench/targets/cec2006/index.js';

const folder = process.env.SWARMOPT_REFERENCE_DATA;

describe.skipIf(!folder)("the benchmark's CEC 2006 problems", () => {
  const published = folder ? JSON.parse(readFileSync(join(folder, 'cec2006', 'values.json'), 'utf8')) : {};

  test('are all there', () => expect(PROBLEMS.map(([name]) => name)).toEqual(Object.keys(published)));

  test.each(PROBLEMS)('%s has the bounds and the values that pygmo gives', (name, problem) => {
    const { lower, upper, best, points } = published[name];
    const { objective, bounds, inequalities = [], equalities = [] } = problem;
    expect(bounds).toEqual(lower.map((min, d) => [min, upper[d]]));
    expect(problem.best).toBe(best.f);
    for (const { x, f, g, h } of [best, ...points]) {
      const near = (value) => expect.closeTo(value, 8 - Math.log10(1 + Math.abs(value)));
      expect([objective, ...inequalities, ...equalities].map((fn) => fn(x))).toEqual(
        [f, ...g, ...h].map(near),
      );
    }
  });
});
