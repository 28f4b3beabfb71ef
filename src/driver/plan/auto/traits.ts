/** What `auto` knows of a problem before it searches. */
import { continuousGenes, freeGenes, freeKinds } from '../../../problem/domain.js';
import { isBounded } from '../../../problem/space.js';
import type { PlanContext } from '../plan.js';
import type { Facts } from './facts.js';

export interface Traits {
  /** The variables that are free to move, and the real ones among them. */
  size: number;
  reals: number;
  kind: 'real' | 'mixed' | 'discrete' | 'permutation';
  hasChoices: boolean;
  isBounded: boolean;
  /** The constraints that a local method can follow; a penalty hides them in the value. */
  constraints: number;
  hasEqualities: boolean;
  /** The operations in an evaluation; absent for a black box. */
  cost: number | undefined;
  /** Whether a gradient costs no calls of the objective, and says something. */
  hasGradient: boolean;
  /** These three are true only where the compiler has proved them. */
  isSmooth: boolean;
  isSeparable: boolean;
  hasLinearConstraints: boolean;
  /** Whether it may use methods that have no population or no kernel. */
  isFree: boolean;
  /** Whether its populations may run in kernels. */
  hasKernels: boolean;
  polishes: boolean;
}

export function traitsOf({ problem, options, backends }: PlanContext, { compiled, isOnGpu }: Facts): Traits {
  const size = freeGenes(problem).length;
  const reals = continuousGenes(problem).length;
  const isPermutation = problem.space.kinds[0] === 'permutation';
  const outputs = compiled ? [compiled.objective, ...compiled.constraints] : [];
  return {
    size,
    reals,
    kind: isPermutation ? 'permutation' : reals === size ? 'real' : reals > 0 ? 'mixed' : 'discrete',
    hasChoices: freeKinds(problem).has('choice'),
    isBounded: isBounded(problem.space),
    constraints: problem.penalty ? 0 : problem.constraints.length,
    hasEqualities: problem.constraints.some(({ equality }) => equality),
    cost: compiled?.cost,
    hasGradient: problem.gradient !== undefined || compiled?.objective.hasSlope === true,
    isSmooth: outputs.length > 0 && outputs.every(({ smoothness }) => smoothness === 'smooth'),
    isSeparable: compiled?.objective.isSeparable === true && problem.constraints.length === 0,
    hasLinearConstraints: compiled?.constraints.every(({ isLinear }) => isLinear) === true,
    isFree: !isOnGpu && options.population === undefined,
    hasKernels: compiled !== undefined && (backends.isAny || backends.named !== undefined),
    polishes: options.polish !== false && reals > 0,
  };
}
