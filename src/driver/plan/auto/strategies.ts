/** The kinds of search that `auto` tries again and again, each time with more effort. */
import { usualPopulation } from '../../../methods/cmaes/strategy.js';
import { clamp } from '../../../problem/space.js';
import { grownPopulation, type PlanContext } from '../plan.js';
import { usualPolishCost } from '../polish.js';
import type { Traits } from './traits.js';

export type StrategyName =
  | 'local'
  | 'hopping'
  | 'separable'
  | 'mixed'
  | 'growing'
  | 'varied'
  | 'de'
  | 'pso'
  | 'ga'
  | 'sa'
  | 'tabu';

/** One search. */
export interface Attempt {
  /** As the `method` option would give it. */
  method: { name: string; population?: number; [setting: string]: unknown };
  /** 'best' is the best point so far, which makes it no independent search. A population draws its own. */
  start?: 'best' | 'random';
  /** Whether it ends at the bottom of its basin, and so needs no polish. */
  isFinal?: boolean;
  /** Whether it goes down a basin with kinks too, and so needs no refining. */
  copesWithKinks?: boolean;
  /** Whether a stall says only that the method does not suit the problem. */
  mayDecline?: boolean;
  /** Whether only its convergence ends it. */
  isOpenEnded?: boolean;
  maxIterations?: number;
  maxEvaluations?: number;
  /** About the operations that each evaluation takes, with the method's own work. */
  price: number;
}

/** How the run stands when an attempt is made. */
export interface Standing {
  /** The attempts of this strategy so far. */
  tries: number;
  evaluationsLeft: number;
  /** Whether a population should be large enough to fill a GPU. */
  isWide: boolean;
}

/** Efforts double this many times, and then begin again. */
const DOUBLINGS = 11;
/** A population is kept small enough to see this many generations. */
const LEAST_GENERATIONS = 150;
/** The members that fill a GPU, and the fewest that are worth waiting for one that the user names. */
const ON_GPU = { wide: 4096, least: 256 };
/** How much quicker than scalar code an evaluation is in a kernel: on the CPU's lanes and threads, and on a GPU. */
const SPEED_UP = { kernel: 2, gpu: 100 };
/** The operations of a gradient, in evaluations, and those of moving one gene. */
const [GRADIENT, MOVE] = [3, 40];
/** Stands for the operations of a black box. */
const UNKNOWN_COST = 1000;
/** Up to this many variables, `cmaes` and `basin-hopping` can afford a full matrix. */
const MOST_IN_FULL = 100;
/** Above this many variables, the full matrices of `sqp` cost more than its fewer steps save. */
const MOST_FOR_SQP = 500;

export function localMethodFor({ constraints, reals }: Traits): string {
  return constraints > 0 && reals <= MOST_FOR_SQP ? 'sqp' : 'bfgs';
}

export function strategiesFor(
  context: PlanContext,
  traits: Traits,
  isOnGpu: boolean,
): Record<StrategyName, (standing: Standing) => Attempt> {
  const { size, reals, kind, constraints, hasGradient, cost = UNKNOWN_COST } = traits;
  const isKinked = (!traits.isSmooth || constraints > 0) && size <= MOST_IN_FULL;
  const hoppingWork = size * (isKinked || size <= 32 ? MOVE + 8 * size : 4 * MOVE);
  const effort = (tries: number): number => 2 ** (tries % DOUBLINGS);
  const usual = usualPopulation(context.problem.space);
  const members = clamp(2 * size + 10, 30, 60);

  /** The user's, if there is one; else `first` times `factor`, within what memory and the budget allow. */
  function population(first: number, factor: number, { evaluationsLeft, isWide }: Standing): number {
    const wanted = isWide ? Math.max(factor, ON_GPU.wide / first) : factor;
    const grown = grownPopulation(
      context,
      first,
      clamp(evaluationsLeft / LEAST_GENERATIONS / first, 1, wanted),
    );
    return context.options.population ?? Math.max(grown, isOnGpu ? ON_GPU.least : 1);
  }

  const inKernel = (operations: number, { isWide }: Standing): number =>
    operations / (isWide ? SPEED_UP.gpu : SPEED_UP.kernel);
  const stepWork = 20_000 + reals * (constraints > 0 ? 40 * reals : 200 + 10 * Math.min(reals, 30));
  const localPrice = hasGradient ? (1 + GRADIENT * (1 + constraints)) * cost + stepWork : cost + 1000;
  const cmaesPrice = cost + 300 * size + (size <= MOST_IN_FULL ? 15 * size ** 2 : 0);

  /** An effort is split evenly between more members and more iterations. */
  const evolving =
    (method: Attempt['method'], iterations: number) =>
    (standing: Standing): Attempt => ({
      method: { ...method, population: population(members, Math.sqrt(effort(standing.tries)), standing) },
      maxIterations: Math.round(iterations * Math.sqrt(effort(standing.tries))),
      price: inKernel(cost + MOVE * size, standing),
    });

  /** Each member is a search of its own, so an effort goes into their length. */
  const chains =
    (method: Attempt['method'], first: number, iterations: number, operations: number) =>
    (standing: Standing): Attempt => ({
      method: { ...method, population: population(first, 1, standing) },
      maxIterations: Math.round(iterations * effort(standing.tries)),
      price: inKernel(operations, standing),
    });

  return {
    local: () => ({
      method: { name: localMethodFor(traits) },
      start: 'random',
      isFinal: true,
      maxEvaluations: hasGradient ? 2 * usualPolishCost(size) : (12 * size + 60) * (size + 1),
      price: localPrice,
    }),
    // Limited memory does not converge on kinks, and a descent along them takes longer.
    hopping: chains(
      { name: 'basin-hopping', ...(isKinked && { memory: 'full' }) },
      4,
      (300 + 30 * size) * (isKinked ? 3 : 1),
      GRADIENT * cost + hoppingWork,
    ),
    separable: ({ tries }) => ({
      method: { name: 'separable', patience: 60 * effort(tries % 5) },
      start: 'random',
      mayDecline: true,
      price: cost + 10 * size + 2000,
    }),
    mixed: () => ({ method: { name: 'mixed-integer' }, start: 'random', isFinal: true, price: localPrice }),
    // These two are the regimes of BIPOP-CMA-ES (Hansen 2009), with a sequence in place of its random draws.
    growing: (standing) => ({
      method: {
        name: 'cmaes',
        population: population(usual, effort(standing.tries), { ...standing, isWide: false }),
      },
      isFinal: constraints === 0,
      copesWithKinks: true,
      isOpenEnded: true,
      price: cmaesPrice,
    }),
    varied(standing) {
      const [u, v] = [0.5698, 0.7549].map((stride) => (0.5 + standing.tries * stride) % 1);
      const own = population(usual, 2 ** Math.floor(5 * u * u), { ...standing, isWide: false });
      return {
        method: { name: 'cmaes', population: own, step: 0.2 * 0.01 ** v },
        start: standing.tries % 4 === 3 ? 'best' : undefined,
        isFinal: constraints === 0,
        copesWithKinks: true,
        isOpenEnded: true,
        price: cmaesPrice,
      };
    },
    de: evolving({ name: 'de' }, 100 + 40 * size),
    pso: evolving({ name: 'pso', topology: 'ring' }, 100 + 20 * size),
    ga: evolving({ name: 'ga' }, 100 + (kind === 'permutation' ? 30 : 10) * size),
    sa: chains(
      { name: 'sa' },
      4,
      kind === 'permutation' ? 10 * size ** 2 + 100 : 200 * size + 100,
      cost + MOVE * size,
    ),
    tabu: chains({ name: 'tabu' }, 8, 20 * size ** 2 + 100 * size + 200, (cost + 10 * size) / 2),
  };
}
