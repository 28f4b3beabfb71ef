/**
 * What a method brings to this back end. Its WGSL may define any of these, which mirror its reference:
 *
 * - `prepare(member)`: sets up private variables, at the start too; `this_key` is the member's key.
 * - `start(member, pack, genes) -> Pack`: sees, and may replace, each pack of a first point.
 * - `propose(member, pack) -> Pack`: the next point, pack by pack in order. The back end stores it.
 * - `accept(member, score) -> f32`: learns from the score and returns the motion, or NEVER.
 * - `settle(member)`: with `settles`, runs once all members have moved; it must leave `positions` alone.
 * - `finish(best: Report, improved: bool) -> f32`: runs on one thread a run, and returns the run's motion.
 *
 * From `accept` on, `vector(member, index)` and `vector_pack(member, pack)` give what the objective returned
 * beside the score. A kernel with a buffer named `model` leaves learning to the method's host update, and gets
 * the host's table there.
 * shaders/population.wgsl has the rest of what a kernel can read.
 */
import type { PopulationStage } from '../backend.js';
import type { SearchStart } from '../search.js';

export type KernelSetup<Settings> = PopulationStage<Settings>['setup'];

/** A plain number is an f32. */
export type Scalar = number | { u32: number };

/**
 * A buffer of packs laid out like `positions`, and indexed by `slot(member, pack)`. By default it holds a
 * point for each member, and is the reference's array of the same name.
 */
export interface Packs {
  name: string;
  /**
   * Several of the reference's arrays in one buffer, each with so many numbers for each member. An array's
   * name in capitals is its first pack: `name[slot(member, OLD_GRADIENTS + pack)]`.
   */
  arrays?: Readonly<Record<string, number>>;
  /** Set if each iteration makes it afresh. It is then no part of the state that is saved. */
  scratch?: boolean;
}

/**
 * `length` structs for each run. The struct is named like the array but capitalised; its fields are f32
 * unless listed in `whole`, and are the reference's arrays of the same names, in snake case.
 */
export interface Structs {
  name: string;
  length: number;
  fields: readonly string[];
  whole?: readonly string[];
  /** As in Packs. */
  scratch?: boolean;
}

/** A storage buffer. At most three, beside `positions`, fit the default limit of eight in a stage. */
export type StateBuffer =
  | Packs
  | Structs
  /** Read as `name.part[index]`. The lengths of all but the last are compiled in, so put the longest last. */
  | { name: string; parts: readonly Structs[] };

/**
 * A dispatch of the kernel's own entry point: of `threads` threads for each run (begin with `enter_thread`),
 * or of one workgroup of TEAM threads for each run (begin with `enter_group`).
 */
export interface KernelDispatch {
  entry: string;
  threads: number | 'team';
  /** Up to four whole numbers, read as `dispatch.argument`. */
  argument?: readonly number[];
}

export interface KernelPlan {
  source: string;
  /** Compiled in, so each set of values costs a compilation: switches, array lengths and fixed numbers. */
  constants: Record<string, Scalar | boolean>;
  /** Numbers that may differ from call to call. `firstInertia` is read as `settings.first_inertia`. */
  settings?: Record<string, Scalar>;
  buffers: readonly StateBuffer[];
  /** The arrays of a search's state that the host fills before the start. All else begins as zeros. */
  firstState?(start: SearchStart): Record<string, Float64Array>;
  /** Numbers that the kernel reads with `table(index)`. */
  table?: ArrayLike<number>;
  /** Set where the kernel handles genes one at a time; a Pack is then an f32. */
  unpacked?: boolean;
  settles?: boolean;
  /** Before the members move, in every iteration but the start. */
  before?: readonly KernelDispatch[];
  /** After they have moved and settled, and before the iteration is concluded. */
  after?: readonly KernelDispatch[];
  /** The operations that proposing one point takes, where that is far more than a few for each gene.
   * Infinity where they can't be counted. */
  cost?: number;
}

export type Kernel<Settings = never> = (setup: KernelSetup<Settings>) => KernelPlan;
