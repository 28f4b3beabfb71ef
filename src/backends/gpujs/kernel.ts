/**
 * What a method brings to this back end. An iteration runs its `moving` draws, which write `positions`;
 * evaluates those; calls its GLSL's `accept` (see learn.glsl); and copies the points that it keeps.
 */
import { SwarmoptError } from '../../errors.js';
import type { PopulationStage } from '../backend.js';

/** Whole numbers and switches that are compiled in. Each set of values costs a compilation. */
export type Constants = Record<string, number | boolean>;

export interface Uniforms {
  floats: Record<string, number>;
  /** Of 32 bits. */
  wholes: Record<string, number>;
}

/** One kernel, drawn once. */
export interface KernelDraw {
  /** The function that gives a texel of the first of `writes`, and sets `second` and `third` for the others. */
  entry: string;
  sources: readonly string[];
  /** Comes first, and sees no constant, uniform or sheet. */
  preamble?: string;
  writes: readonly string[];
  /** Sheets that the GLSL reads under other names. */
  reads?: Record<string, string>;
  constants?: Constants;
  wholes?: Uniforms['wholes'];
  /** How many rows it writes, if not all. */
  rows?: number;
  /** Set to write a doubled sheet without exchanging it. */
  inPlace?: boolean;
}

/** The flags of population.glsl by which `accept` keeps a point. */
export const [TAKEN, BEST_YET] = [1, 2];

/** A sheet with a texel for each member or, with `genes`, for each of its packs. */
export interface StateSheet {
  /** It is then the reference's array of the same name. */
  genes?: boolean;
  /** The reference's arrays that its channels hold. */
  fields?: readonly string[];
  /** Set if it holds one whole number in halves, which is the reference's array of the same name. */
  whole?: boolean;
  doubled?: boolean;
  /** It takes the latest points of the members whose reports have this flag. */
  keeps?: number;
}

export interface KernelPlan extends Uniforms {
  /** The GLSL that has `accept`. */
  sources: readonly string[];
  constants: Constants;
  /** `memories`, and `notes` if `accept` needs more room, and any others. */
  sheets: Record<string, StateSheet>;
  /** Columns of constants, each with a number for each gene, that the GLSL reads with `table`. */
  table?: readonly ArrayLike<number>[];
  /** The draws that make the first points, and those of every later iteration. */
  starting: readonly KernelDraw[];
  moving: readonly KernelDraw[];
  /** Whether `accept` may return RESTORED. */
  restores?: boolean;
  /** Set if the run converges by its best value's change over so many iterations, not by its members' moves. */
  window?: number;
}

export type Kernel<Settings = never> = (setup: PopulationStage<Settings>['setup']) => KernelPlan;

export function unsupported(what: string, backends: string): SwarmoptError {
  return new SwarmoptError('unsupported', `The gpujs back end can't run ${what}. Use backend ${backends}.`);
}
