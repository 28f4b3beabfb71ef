/** Sizes submissions by the clock. A size is a number of parts: workgroups, or rows of a texture. */
import { estimateCost } from '../../compiler/cost.js';
import type { Program, Statement } from '../../compiler/ir.js';
import { blocksOf } from '../../compiler/walk.js';

/** The device's time for one submission: far short of a 2 s watchdog, and of a visible pause. */
const SUBMISSION_MS = 50;
/** Timings lag a few submissions behind, so this leaves room for a cost that has since grown by half. */
const UNSPLIT_MS = 66;
/** What a submission may take if all the time that seemed to be readbacks was in truth the device's. */
const LONGEST_MS = 95;
/** Shorter submissions than this would cost more to make than to run. */
const SHORTEST_MS = 2;
/** Operations that even a software adapter gets through within SUBMISSION_MS. */
const FIRST_OPERATIONS = 2e7;
/** No submission is more than this many times the largest that has been timed. */
const GROWTH = 8;
/** The weight that earlier timings keep when another is added. */
const MEMORY = 0.6;
/** A rough count of the operations that moving one gene takes. */
const GENE_COST = 40;

/**
 * The size of the first submissions, for parts of `members` members. It is a single part unless the cost can
 * be counted: `moveCost` is Infinity where it can't.
 */
export function firstSize(program: Program, members: number, moveCost = GENE_COST * program.inputs): number {
  const isCounted = (statement: Statement): boolean =>
    statement.kind !== 'while' &&
    (statement.kind !== 'for' || (statement.from.kind === 'constant' && statement.to.kind === 'constant')) &&
    blocksOf(statement).every((block) => block.every(isCounted));
  if (!program.body.every(isCounted)) return 1;
  return Math.max(1, Math.floor(FIRST_OPERATIONS / (members * (estimateCost(program) + moveCost))));
}

export class SubmissionTuner {
  /** Sums over the submissions so far, in which the latest weigh most. */
  private milliseconds = 0;
  /** The same with the readbacks left in. They vary, and only this is sure not to fall short. */
  private waitedMs = 0;
  private parts = 0;
  private largest = 0;
  /** What a single part takes. A GPU may run hundreds in that time, so nothing is gained by going below it. */
  private singleMs = 0;
  private totalMs = 0;
  private lastReturned = -Infinity;

  /** `readbackMs` is how long after its end a submission is heard of: 0.5 in Chrome, 100 in Firefox. */
  constructor(
    private readonly first: number,
    private readbackMs: number,
  ) {}

  /** Submissions to keep in flight, so that the device has work throughout a readback. */
  get depth(): number {
    return Math.max(3, 2 + Math.round(this.readbackMs / SUBMISSION_MS));
  }

  /** The parts that a submission should hold at most. */
  get safeSize(): number {
    return this.sizeFor(Math.max(SUBMISSION_MS, 2 * this.singleMs));
  }

  /** Up to this size, the rest of an iteration is not split. */
  get unsplitSize(): number {
    return this.sizeFor(Math.max(UNSPLIT_MS, 2 * this.singleMs));
  }

  /** What is worth submitting at once. It grows with the run, since all that is in flight at the stop is wasted. */
  get usefulSize(): number {
    const milliseconds = Math.max(SHORTEST_MS, this.readbackMs, this.totalMs / 8);
    return Math.min(this.sizeFor(milliseconds), this.safeSize);
  }

  /** Submissions must be recorded in order, with the times at which they were sent and heard of. */
  record(parts: number, sent: number, returned: number): void {
    this.readbackMs = Math.min(this.readbackMs, returned - sent);
    // The device begins a submission when it is sent, or when the one before it ends.
    const milliseconds = Math.max(0, returned - Math.max(sent + this.readbackMs, this.lastReturned));
    this.waitedMs = MEMORY * this.waitedMs + Math.max(0, returned - Math.max(sent, this.lastReturned));
    this.lastReturned = returned;
    this.totalMs += milliseconds;
    this.milliseconds = MEMORY * this.milliseconds + milliseconds;
    this.parts = MEMORY * this.parts + parts;
    this.largest = Math.max(this.largest, parts);
    this.singleMs =
      parts === 1
        ? this.milliseconds / this.parts
        : Math.min(this.singleMs, returned - sent - this.readbackMs);
  }

  private sizeFor(milliseconds: number): number {
    if (this.largest === 0) return this.first;
    const fitting = Math.round((milliseconds * this.parts) / this.milliseconds);
    const sure = Math.round((Math.max(LONGEST_MS, milliseconds) * this.parts) / this.waitedMs);
    return Math.max(1, Math.min(fitting, sure, GROWTH * this.largest));
  }
}
