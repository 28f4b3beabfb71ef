/** Where there are too few tiles to keep the threads busy, they share the slices of each evaluation's long sums. */
import { bindKernel, type BoundKernel } from '../../compiler/wasm/simd.js';
import { HEADER } from './assemble.js';
import type { SlicedSum } from './objective.js';
import { SLICE } from './schedule.js';
import { SLOT_BYTES } from './storage.js';
import { type Job, threadPool } from './threads.js';

/** A job for the calling thread alone, whose evaluations hand their slices to `job`. */
export function sharingSums(
  job: Job,
  objective: BoundKernel,
  sums: readonly SlicedSum[],
  header: number,
): Job {
  const ints = new Int32Array(job.memory.buffer);
  const slices = sums.at(-1)!.end;
  const phase = { bits: SLICE, units: slices, chunkUnits: 1, chunks: slices };
  const tell = (slot: number, value: number): number =>
    (ints[(header + slot * SLOT_BYTES) / ints.BYTES_PER_ELEMENT] = value);

  function evaluate(tileAt: number, runDataAt: number, scratch: number): void {
    tell(HEADER.sharedTile, tileAt);
    tell(HEADER.sharedRunData, runDataAt);
    tell(HEADER.sharedTotals, scratch);
    for (const { first, end } of sums)
      for (const pending = { first, end }; pending.first < pending.end;)
        threadPool.work(job, phase, pending, Infinity);
    objective(tileAt, runDataAt, scratch, scratch, slices, slices + 1);
  }

  return { ...job, run: bindKernel(job.kernel, job.memory, evaluate), scratches: job.scratches.slice(0, 1) };
}
