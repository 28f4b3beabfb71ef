import type { Structure } from '../../../compiler/structure.js';

/** What `auto` knows beside the variables, constraints and budgets. */
export interface Facts {
  /** The methods of the back end that the user named, unless that is `cpu`. */
  offered: readonly string[] | undefined;
  /** Whether that back end is a GPU. */
  isOnGpu: boolean;
  /** Absent where the problem is a black box. */
  compiled?: { cost: number; objective: Structure; constraints: Structure[] };
  /** Whether a large population would be placed on a hardware GPU. Asking takes time. */
  hasGpu?(): Promise<boolean>;
}
