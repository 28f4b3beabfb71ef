import { afterAll, expect, test } from 'vitest';
import 'swarmopt';
import { KERNELS } from '../../src/backends/webgpu/kernels/index.js';
import { sorting } from '../../src/backends/webgpu/kernels/sort.js';
import { Driver } from '../../src/driver/driver.js';
import { readOptions } from '../../src/problem/options.js';
import { readProblem } from '../../src/problem/problem.js';
import { ranking } from '../../src/problem/score.js';
import { perform } from '../../src/task.js';

// A stand-in kernel that only ranks its first points.
const { pso } = KERNELS;
afterAll(() => void (KERNELS.pso = pso));
KERNELS.pso =
  async () =>
  ({ population }) => {
    const { source, constants, buffer, passes } = sorting(population);
    const hooks = `fn sort_score(index: u32) -> Score { return reports[member_slot(index)].score; }
    fn propose(member: u32, pack: u32) -> Pack { return leader(pack); }`;
    return { source: source + hooks, constants, buffers: [buffer], after: passes };
  };

test.each([
  [1, 2],
  [37, 5],
  [2300, 2],
])('ranks %i scores with ties, violations and NaN in each of %i runs', async (population, runs) => {
  const options = readOptions({
    method: 'pso',
    backend: 'webgpu',
    bounds: [-1, 9],
    dimensions: 2,
    constraints: ['floor(x2) <= 5'],
    population,
    seed: 1,
  });
  const problem = readProblem('floor(20 * sqrt(x1))', options, 1);
  const driver = await perform(Driver.create({ problem, options, runs }));
  await perform(driver.advance(0));
  for (let run = 0; run < runs; run++) {
    const { ranked, values, violations } = await perform(driver.current.engine.readState(run));
    expect([...ranked]).toEqual([...ranking(values, violations)]);
  }
  driver.dispose();
});
