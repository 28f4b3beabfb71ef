/** Cuts an iteration into chunks, each one call of the kernel. How it is cut never changes a result. */
import { LANES } from '../../compiler/wasm/simd.js';
import { clamp } from '../../problem/space.js';
import type { StageOutline } from './outline.js';

/** The phases of an iteration, as bits. */
export const [BEFORE, MOVE, CONCLUDE] = [1, 2, 4];
/** Within a move: slices of one evaluation's sum. */
export const SLICE = 8;

/** One or more phases, over all runs or all blocks. */
export interface Phase {
  bits: number;
  units: number;
  /** The units in one chunk. */
  chunkUnits: number;
  chunks: number;
}

export interface Schedule {
  threads: number;
  /** Whether the threads share each evaluation, and not the phases. */
  sharesSums: boolean;
  blockTiles: number;
  phases: Phase[];
  /** How many iterations are too quick to be worth a look at the clock. */
  quickIterations: number;
}

/** Costs are counts of operations on a tile. The longest chunk takes some tens of microseconds. */
const LONGEST_CHUNK = 200_000;
/** Handing work to another thread costs about a tenth of this. */
const SHORTEST_SHARE = 12_000;
/** So that threads end together. */
const CHUNKS_A_THREAD = 4;
/** What a member takes whatever the method. */
const MEMBER_COST = 100;
/** A loop with no proven bound may run far longer than its estimate. */
const UNBOUNDED_MARGIN = 16;

function phaseOf(bits: number, units: number, unitCost: number, chunkCost: number): Phase {
  const chunkUnits = Math.max(Math.floor(chunkCost / unitCost), 1);
  return { bits, units, chunkUnits, chunks: Math.ceil(units / chunkUnits) };
}

/** `moveCost` is that of a tile's iteration, apart from the evaluation. */
export function scheduleOf(outline: StageOutline, moveCost: number): Schedule {
  const { setup, precision, runs, mostThreads } = outline;
  const { population, space } = setup;
  const { cost, hasLongSums, mayFault } = outline.objective;
  const tiles = Math.ceil(population / LANES);
  const sharesSums = hasLongSums && mostThreads > 1 && runs * tiles < CHUNKS_A_THREAD * mostThreads;
  const width = precision === 'double' ? 2 : 1;
  const tileCost = width * (cost + moveCost + MEMBER_COST);
  const total = runs * tiles * tileCost;
  const threads = Math.floor(
    clamp(Math.min(total / SHORTEST_SHARE, sharesSums ? Infinity : runs * tiles), 1, mostThreads),
  );
  const longest = LONGEST_CHUNK / (mayFault ? UNBOUNDED_MARGIN : 1);
  const share = Math.max(total / (threads * CHUNKS_A_THREAD), SHORTEST_SHARE / 2);
  const chunkCost = threads > 1 ? Math.min(share, longest) : longest;
  const blockTiles = clamp(Math.floor(chunkCost / tileCost), 1, tiles);
  const blocks = Math.ceil(tiles / blockTiles);
  const phases =
    blocks === 1
      ? [phaseOf(BEFORE | MOVE | CONCLUDE, runs, tiles * tileCost, chunkCost)]
      : [
          phaseOf(BEFORE, runs, MEMBER_COST * population, LONGEST_CHUNK),
          phaseOf(MOVE, runs * blocks, blockTiles * tileCost, chunkCost),
          phaseOf(CONCLUDE, runs, MEMBER_COST * (blocks + space.dimensions), LONGEST_CHUNK),
        ];
  return {
    threads,
    sharesSums,
    blockTiles,
    phases,
    quickIterations: mayFault ? 1 : Math.ceil(LONGEST_CHUNK / total),
  };
}
