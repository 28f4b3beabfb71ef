/**
 * Ranks `length` scores of each run on the device, in the order of `ranking` in src/problem/score.ts and
 * with the slack of the iteration under way. A kernel that wants it:
 *
 * - adds `source`, `constants` and `buffer` to its own, and `passes` to its `before` or `after`;
 * - defines `fn sort_score(index: u32) -> Score`, the score of each index of the run `now.run`;
 * - in any later pass or hook, reads `ranked(rank) -> u32` (rank 0 is the best) and `ranked_score(rank)`.
 *
 * The order lasts until the passes run again, and is the state's array `ranked`. Up to 1,024 scores take
 * one dispatch, and 65,536 take 28.
 */
import source from '../../../../shaders/sort.wgsl?raw';
import type { KernelPlan, KernelDispatch, StateBuffer } from '../kernel.js';
import { GROUP } from '../layout.js';

/** Entries that a workgroup sorts by itself: 12 KiB of the 16 that every device has. */
const LARGEST_TILE = 1024;

export interface Sorting extends Pick<KernelPlan, 'source' | 'constants'> {
  buffer: StateBuffer;
  passes: KernelDispatch[];
}

export function sorting(length: number): Sorting {
  let padded = 2;
  while (padded < length) padded *= 2;
  const tile = Math.min(padded, LARGEST_TILE);
  const withinTiles = (firstBlock: number, lastBlock: number): KernelDispatch => ({
    entry: 'sort_tiles',
    threads: Math.ceil(length / tile) * GROUP,
    argument: [firstBlock, lastBlock],
  });
  const passes = [withinTiles(2, tile)];
  for (let block = 2 * tile; block <= padded; block *= 2) {
    for (let gap = block / 2; gap >= tile; gap /= 2)
      passes.push({ entry: 'sort_across', threads: padded / 2, argument: [block, gap] });
    passes.push(withinTiles(block, block));
  }
  return {
    source,
    constants: { SORT_LENGTH: { u32: length }, SORT_PAIRS: { u32: padded / 2 }, TILE: { u32: tile } },
    buffer: {
      name: 'order',
      length,
      fields: ['ranked', 'rankedValues', 'rankedViolations'],
      whole: ['ranked'],
    },
    passes,
  };
}
