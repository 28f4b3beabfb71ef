/**
 * Ranks `length` scores of each run on the device, in the order of `ranking` in src/problem/score.ts and
 * with the slack of the iteration under way. A kernel that wants it:
 *
 * - adds `source`, `constants`, `settings` and `buffer` to its own, and `dispatches` to its `before` or `after`;
 * - defines `fn sort_score(index: u32) -> Score`, the score of each index of the run `now.run`;
 * - may define `fn note_rank(index: u32, rank: u32)`, whose last call for an index gives its rank, or some
 *   rank beyond the wanted ones;
 * - in any later dispatch or hook, reads `ranked(rank) -> u32` (rank 0 is the best) and `ranked_score(rank)`.
 *
 * The order lasts until the dispatches run again. Up to 1,024 scores take one dispatch, and 82,944 take three.
 */
import source from '../../../../shaders/sort.wgsl?raw';
import type { KernelDispatch, KernelPlan, Structs } from '../kernel.js';
import { GROUP, powerOfTwoFrom } from '../layout.js';
import { wholes } from '../uniforms.js';

/** Entries that a workgroup sorts by itself: 12 KiB of the 16 that every device has. */
const LARGEST_TILE = 1024;
/** Each entry searches all the stretches that its own is merged with. */
const MOST_MERGED = 9;

export interface Sorting extends Required<Pick<KernelPlan, 'source' | 'constants' | 'settings'>> {
  buffer: Structs;
  dispatches: KernelDispatch[];
}

/** Only the first `wanted` ranks can be read, and the others cost little. */
export function sorting(length: number, wanted = length): Sorting {
  const tile = Math.min(powerOfTwoFrom(Math.max(length, GROUP)), LARGEST_TILE);
  const tiles = Math.ceil(length / tile);
  let [merges, merged] = [0, 1];
  while (MOST_MERGED ** merges < tiles) merges++;
  while (merged ** merges < tiles) merged++;
  const dispatches = [{ entry: 'sort_tiles', threads: tiles * GROUP, argument: [merges % 2] }];
  for (let left = merges - 1, stretch = tile; left >= 0; left--, stretch *= merged)
    dispatches.push({
      entry: 'sort_merge',
      threads: length,
      argument: [left % 2, stretch, stretch * merged],
    });
  return {
    source,
    constants: wholes({ TILE: tile }),
    settings: wholes({ sortLength: length, sortWanted: wanted }),
    buffer: {
      name: 'order',
      length: 2 * length,
      fields: ['ranked', 'rankedValues', 'rankedViolations'],
      whole: ['ranked'],
      scratch: true,
    },
    dispatches,
  };
}
