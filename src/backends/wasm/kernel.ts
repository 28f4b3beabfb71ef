/** What a method brings to this back end: functions that write its steps as IR, for one member. */
import type { Expression } from '../../compiler/ir.js';
import type { PopulationStage } from '../backend.js';
import type { Search } from '../search.js';
import type { KernelBuilder, Score, StateArray } from './builder.js';

export type KernelSetup<Settings> = PopulationStage<Settings>['setup'];

/** Learns from the score of the point just written, and gives the member's motion if it has one. */
export type Accept = (score: Score) => Expression | void;

export interface Steps {
  /** Writes the first point to `positions`. */
  start(): Accept | void;
  /** Writes the next point. */
  propose(): Accept | void;
  /** Once a run, before its members move, in every iteration but the start. */
  before?(): void;
  /**
   * Once a run, after they have moved; `best` is this iteration's best member. It may give the run's motion in
   * place of the members'.
   */
  finish?(improved: Expression, motion: Expression, best: Score & { member: Expression }): Expression | void;
  /** For resuming: arrays of the kernel's state that the reference does not keep. */
  ownState?(search: Search): Record<string, Float64Array>;
  /** For a method with a `hostUpdate`: where its table goes. */
  hostTable?: StateArray;
}

/** Declares the method's state. */
export type Kernel<Settings = never> = (builder: KernelBuilder, setup: KernelSetup<Settings>) => Steps;
