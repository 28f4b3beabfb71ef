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
 * A method with a model gets the host's table in a buffer named `model`.
 */
import type { PopulationStage } from '../backend.js';

export type KernelSetup<Settings> = PopulationStage<Settings>['setup'];

/** A number is an f32. */
export type Constant = number | boolean | { u32: number };

/**
 * `length` structs for each run. The struct is named like the array but capitalised; its fields are f32
 * unless listed in `whole`, and are the reference's arrays of the same names, in snake case.
 */
export interface Structs {
  name: string;
  length: number;
  fields: readonly string[];
  whole?: readonly string[];
}

/** A storage buffer. At most three, beside `positions`, fit the default limit of eight in a stage. */
export type StateBuffer =
  /** Packs laid out like `positions`. The reference's array has the same name. */
  | { name: string }
  | Structs
  /** Several arrays in one buffer, read as `name.part[index]`. Put the longest last. */
  | { name: string; parts: readonly Structs[] };

/**
 * A dispatch of the kernel's own entry point: of `threads` threads for each run (begin with `enter_thread`),
 * or of one workgroup of TEAM threads for each run (begin with `enter_group`).
 */
export interface Pass {
  entry: string;
  threads: number | 'team';
  /** Up to four whole numbers, read as `dispatch.argument`. */
  argument?: readonly number[];
}

export interface KernelPlan {
  source: string;
  constants: Record<string, Constant>;
  buffers: readonly StateBuffer[];
  /** Constants that the kernel reads with `table(index)`. */
  table?: ArrayLike<number>;
  /** Set where the kernel handles genes one at a time; a Pack is then an f32. */
  unpacked?: boolean;
  settles?: boolean;
  /** Before the members move, in every iteration but the start. */
  before?: readonly Pass[];
  /** After they have moved and settled, and before the iteration is concluded. */
  after?: readonly Pass[];
  /** The operations that proposing one point takes, where that is far more than a few for each gene. */
  cost?: number;
}

export type Kernel<Settings = never> = (setup: KernelSetup<Settings>) => KernelPlan;
