import { afterAll, expect, test } from 'vitest';
import { KERNELS } from '../../src/backends/webgpu/kernels/index.js';
import { sorting } from '../../src/backends/webgpu/kernels/sort.js';
import { ranking } from '../../src/problem/score.js';
import { openStage, stageOf } from '../support/engine.js';

const { pso } = KERNELS;
afterAll(() => void (KERNELS.pso = pso));

/** A stand-in kernel that only ranks its first points, and keeps their order in the state. */
function rankingKernel(population, wanted) {
  const { source, constants, settings, buffer, dispatches } = sorting(population, wanted);
  const hooks = `fn sort_score(index: u32) -> Score { return reports[member_slot(index)].score; }
    fn note_rank(index: u32, rank: u32) { notes[member_slot(index)].ranks = rank; }
    fn propose(member: u32, pack: u32) -> Pack { return leader(pack); }`;
  const notes = { name: 'notes', length: population, fields: ['ranks'], whole: ['ranks'] };
  const buffers = [{ ...buffer, scratch: false }, notes];
  return { source: source + hooks, constants, settings, buffers, after: dispatches };
}

test.each([
  [1, 1, 2],
  [37, 37, 5],
  [2300, 2300, 2],
  [10_300, 10_300, 1],
  [10_300, 1500, 2],
  [10_300, 7, 1],
])(
  'ranks %i scores with ties, violations and NaN, for the best %i, in %i runs',
  async (population, wanted, runs) => {
    KERNELS.pso = async () => () => rankingKernel(population, wanted);
    const stage = await stageOf('floor(20 * sqrt(x1))', {
      method: 'pso',
      backend: 'webgpu',
      bounds: [-1, 9],
      dimensions: 2,
      constraints: ['floor(x2) <= 5'],
      maxIterations: 0,
      population,
      runs,
    });
    const { states } = await (await openStage(stage)).finish();
    expect(states).toHaveLength(runs);
    for (const { ranked, ranks, values, violations } of states) {
      const order = [...ranking(values, violations)];
      expect([...ranked.subarray(0, wanted)]).toEqual(order.slice(0, wanted));
      expect(order.map((member) => Math.min(ranks[member], wanted))).toEqual(
        order.map((_, rank) => Math.min(rank, wanted)),
      );
    }
  },
);
