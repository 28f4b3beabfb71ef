/** What `auto` can try on a problem. It looks at the variables, constraints and budgets, never at the objective. */
import { usualPopulation } from '../../../methods/cmaes/strategy.js';
import { continuousGenes, freeKinds, isFixed } from '../../../problem/domain.js';
import { clamp, isBounded } from '../../../problem/space.js';
import { grownPopulation, type PlanContext } from '../plan.js';
import { usualPolishCost } from '../polish.js';

export interface Attempt {
  /** As the `method` option would give it. */
  method: { name: string; population?: number; [setting: string]: unknown };
  /** Whether it starts from the best point so far, and so is no independent search. */
  isNear?: boolean;
  maxIterations?: number;
  maxEvaluations?: number;
}

/** A kind of search that is tried again and again. */
export interface Arm {
  /** Its part of the evaluations, relative to the other arms'. */
  share: number;
  /** The attempt after `tries` earlier ones, with `left` evaluations to spend. */
  attempt(tries: number, left: number): Attempt;
}

export type ArmName = 'growing' | 'varied' | 'de' | 'pso' | 'local' | 'ga' | 'sa';

/** Methods that need more members than one. */
const LEAST_POPULATION: Record<string, number> = { cmaes: 2, ga: 2, de: 4 };
/** On a back end that the user names, fewer members would spend their time waiting for it. */
const LEAST_ON_DEVICE = 256;
/** Efforts double this many times, and then begin again. */
const DOUBLINGS = 11;
/** A population is kept small enough to see this many generations. */
const LEAST_GENERATIONS = 150;
const MOST_ENUMERATED = 20_000;
/** Above this many variables, local searches are so much the cheapest that several go first. */
const MANY_VARIABLES = 30;
const LOCAL_OPENING = 8;

export class Portfolio {
  readonly arms = new Map<ArmName, Arm>();
  /** The variables that are free to move. */
  readonly size: number;
  readonly polishes: boolean;
  private readonly isPermutation: boolean;
  private readonly isReal: boolean;
  private readonly hasChoices: boolean;
  private readonly isOnDevice: boolean;
  /** Whether searches may be of methods that have no population and no kernel. */
  private readonly isFree: boolean;

  /** `offered` lists the methods of the back end that the user named. */
  constructor(
    private readonly context: PlanContext,
    private readonly offered: readonly string[] | undefined,
  ) {
    const { problem, options } = context;
    const kinds = freeKinds(problem);
    this.size = problem.variables.filter((variable) => !isFixed(variable)).length;
    this.isPermutation = problem.space.kinds[0] === 'permutation';
    this.isReal = kinds.size === 1 && kinds.has('real');
    this.hasChoices = kinds.has('choice');
    this.isOnDevice = offered !== undefined;
    this.isFree = !this.isOnDevice && options.population === undefined;
    this.polishes = options.polish !== false && continuousGenes(problem).length > 0;
    const all = this.allArms();
    for (const [name, share] of Object.entries(this.shares()) as [ArmName, number][])
      if (this.canRun(all[name](0, Infinity).method.name)) this.arms.set(name, { share, attempt: all[name] });
    // Every back end has a swarm, and a swarm of any size runs.
    if (this.arms.size === 0) this.arms.set('pso', { share: 1, attempt: all.pso });
  }

  /** The evaluations after which a run with no limit gives up: fewer where each must read many numbers. */
  get usualBudget(): number {
    const { options } = this.context;
    const { size } = this;
    const wanted = this.isPermutation ? 1000 * size ** 2 : Math.min(30_000 * size, 400_000);
    const numbers = 20 * size;
    const population = options.population ?? (this.isOnDevice ? 4 * LEAST_ON_DEVICE : 0);
    return Math.floor(Math.max(Math.min(wanted, 4e9 / numbers), 5000, 1000 * population));
  }

  /** The attempt that tries every point, if there are few enough. */
  enumeration(budget: number): Attempt | undefined {
    const { problem } = this.context;
    const { kinds, lower, upper } = problem.space;
    if (this.isPermutation || !this.canRun('grid')) return undefined;
    const points = problem.variables.map((variable, d) =>
      isFixed(variable) ? 1 : kinds[d] === 'real' ? Infinity : Math.round(upper[d] - lower[d]),
    );
    const total = points.reduce((product, count) => product * count, 1);
    if (total > MOST_ENUMERATED || total + problem.starts.length > budget) return undefined;
    return { method: { name: 'grid', points, population: this.population(128) } };
  }

  /** Whether the budget is so small that each point deserves a model's thought. */
  isScarce(budget: number): boolean {
    const isModelled = this.isFree && !this.isPermutation && !this.hasChoices && this.size <= 12;
    return isModelled && isBounded(this.context.problem.space) && budget <= 100 + 20 * this.size;
  }

  /** What is tried first, in order, before the arms take turns. */
  opening(budget: number): (ArmName | Attempt)[] {
    const { problem } = this.context;
    const { size } = this;
    const isLean = budget <= 1000 * size;
    let first: (ArmName | Attempt)[] = ['growing', 'local', 'de'];
    if (this.isScarce(budget)) first = [{ method: { name: 'ego' } }, 'local'];
    else if (!this.isReal) first = [];
    else if (size > MANY_VARIABLES) first = new Array<ArmName>(LOCAL_OPENING).fill('local');
    else if (isLean || problem.starts.length > 0) first = ['local', 'growing', 'de'];
    if (
      isLean &&
      !this.isScarce(budget) &&
      this.isFree &&
      this.isReal &&
      size <= 6 &&
      isBounded(problem.space)
    ) {
      const division = { method: { name: 'direct' }, maxEvaluations: Math.ceil(0.4 * budget) };
      first.splice(problem.starts.length > 0 ? 1 : 0, 0, division);
    }
    return first.filter((entry) => typeof entry !== 'string' || this.arms.has(entry));
  }

  /** Takes a new best point to the bottom of a basin that may not be smooth. */
  refinement(): Attempt | undefined {
    if (!this.isFree || !this.arms.has('growing') || continuousGenes(this.context.problem).length === 0)
      return undefined;
    return { method: { name: 'cmaes', step: 1e-3 }, isNear: true };
  }

  private shares(): Partial<Record<ArmName, number>> {
    if (this.isPermutation) return { sa: 3, ga: 1 };
    if (this.hasChoices) return { de: 4, ga: 2, sa: 2, varied: 1 };
    if (!this.isReal) return { de: 3, growing: 3, varied: 1, sa: 1, ga: 1 };
    return { growing: 9, de: 5, varied: 4, pso: 1, ...(this.isFree && this.polishes && { local: 1 }) };
  }

  private canRun(name: string): boolean {
    const { population = Infinity } = this.context.options;
    return (this.offered?.includes(name) ?? true) && population >= (LEAST_POPULATION[name] ?? 1);
  }

  /** The user's, if there is one; else `first` times `factor`, within what memory and the budget allow. */
  private population(first: number, factor = 1, left = Infinity): number {
    const fitting = clamp(left / LEAST_GENERATIONS / first, 1, factor);
    const wanted = Math.max(
      grownPopulation(this.context, first, fitting),
      this.isOnDevice ? LEAST_ON_DEVICE : 1,
    );
    return this.context.options.population ?? wanted;
  }

  private allArms(): Record<ArmName, Arm['attempt']> {
    const { size, isPermutation } = this;
    const usual = usualPopulation(this.context.problem.space);
    const effort = (tries: number): number => 2 ** (tries % DOUBLINGS);
    /** An effort is split evenly between more members and more iterations. */
    const evolving =
      (method: Attempt['method'], members: number, iterations: number): Arm['attempt'] =>
      (tries, left) => ({
        method: { ...method, population: this.population(members, Math.sqrt(effort(tries)), left) },
        maxIterations: Math.round(iterations * Math.sqrt(effort(tries))),
      });
    const members = clamp(2 * size + 10, 30, 60);
    const moves = isPermutation ? 10 * size ** 2 + 100 : 200 * size + 100;
    return {
      // These two are the regimes of BIPOP-CMA-ES (Hansen 2009), with a sequence in place of its random draws.
      growing: (tries, left) => ({
        method: { name: 'cmaes', population: this.population(usual, effort(tries), left) },
      }),
      varied: (tries, left) => {
        const [u, v] = [0.5698, 0.7549].map((stride) => (0.5 + tries * stride) % 1);
        const population = this.population(usual, 2 ** Math.floor(5 * u * u), left);
        return { method: { name: 'cmaes', population, step: 0.2 * 0.01 ** v }, isNear: tries % 4 === 3 };
      },
      de: evolving({ name: 'de' }, members, 100 + 40 * size),
      pso: evolving({ name: 'pso', topology: 'ring' }, members, 100 + 20 * size),
      ga: evolving({ name: 'ga' }, members, 100 + (isPermutation ? 30 : 10) * size),
      sa: (tries) => ({
        method: { name: 'sa', population: this.population(4) },
        maxIterations: moves * effort(tries),
      }),
      local: () => ({ method: { name: 'bfgs' }, maxEvaluations: 2 * usualPolishCost(size) }),
    };
  }
}
