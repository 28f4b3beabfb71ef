/** Why a program faulted. Its `fault` is `fuel < 0`, and the first cause sets how far below. */
import { op } from './build.js';
import { interpret } from './interpret.js';
import type { Program } from './ir.js';
import { childrenOf } from './walk.js';

/** The fuel after a loop has used it up or an array has outgrown its room, and after a `throw`. */
export const FAULTS = { limit: -1, thrown: -2 } as const;

/** Whether the source throws at these inputs. It does not if a limit was met first. */
export function throwsAt(program: Program, inputs: ArrayLike<number>, run = 0): boolean {
  if (!program.fault) return false;
  const [fuel] = childrenOf(program.fault);
  const asking = { ...program, outputs: [], fault: op('eq', fuel, FAULTS.thrown) };
  return !interpret(asking)(inputs, new Float64Array(0), run);
}
