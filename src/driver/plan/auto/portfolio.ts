/** Which strategies suit a problem, which go first, and how much a run with no limit may spend. */
import { isFixed } from '../../../problem/domain.js';
import { clamp } from '../../../problem/space.js';
import type { PlanContext } from '../plan.js';
import { type Attempt, type Standing, strategiesFor, type StrategyName } from './strategies.js';
import type { Facts } from './facts.js';
import { type Traits, traitsOf } from './traits.js';

/** Methods that need more members than one. */
const LEAST_POPULATION: Record<string, number> = { cmaes: 2, ga: 2, de: 4 };
/** Strategies whose methods have no population, and so no kernel. */
const SEQUENTIAL: readonly StrategyName[] = ['local', 'separable', 'mixed'];
/** The operations that a compiled run with no limit may take: a few seconds of one core. */
const USUAL_WORK = 8e9;
/** A search that would take more than this is left out of the opening, where local searches may settle it. */
const OPENING_WORK = 1e8;
/** Any problem with this few points has them all tried. */
const FEW_POINTS = 20_000;
/** Above this many variables, local searches are so much the cheapest that several go first. */
const MANY_VARIABLES = 30;
/** A kernel pays from this many variables or this cost on, until one evaluation is so costly that their number decides. */
const [FEW_VARIABLES, CHEAP, COSTLY] = [10, 2000, 5e5];
const FIRST: Standing = { tries: 0, evaluationsLeft: Infinity, isWide: false };

export class Portfolio {
  readonly traits: Traits;
  readonly strategies: Record<StrategyName, (standing: Standing) => Attempt>;
  /** Each strategy's part of the work, relative to the others', before any has shown what it can do. */
  readonly shares: Map<StrategyName, number>;

  constructor(
    private readonly context: PlanContext,
    private readonly facts: Facts,
  ) {
    this.traits = traitsOf(context, facts);
    this.strategies = strategiesFor(context, this.traits, facts.isOnGpu);
    const shares = Object.entries(sharesFor(this.traits)) as [StrategyName, number][];
    const usable = shares.filter(([name, share]) => share > 0 && this.canUse(name));
    // Every back end has a swarm, and a swarm of any size runs.
    this.shares = new Map(usable.length > 0 ? usable : [['pso', 1]]);
  }

  /** What a run with no limit may spend. Work can be counted only where the cost is known. */
  get usualBudget(): { evaluations: number; work: number } {
    const { size, kind, cost } = this.traits;
    const population = this.context.options.population ?? (this.facts.isOnGpu ? 1024 : 0);
    const wanted = kind === 'permutation' ? 1000 * size ** 2 : Math.min(30_000 * size, 400_000);
    const evaluations = Math.floor(Math.max(Math.min(wanted, 2e8 / size), 5000, 1000 * population));
    const isCounted = this.traits.hasKernels && this.traits.isFree;
    return {
      evaluations: isCounted ? clamp(size, 1, 50) * evaluations : evaluations,
      work: cost === undefined ? Infinity : USUAL_WORK,
    };
  }

  /** The attempt that tries every point, if `evaluations` and the usual work allow it. */
  enumeration(evaluations: number, hasSearched: boolean): Attempt | undefined {
    const { problem, options } = this.context;
    const { kind, size, cost } = this.traits;
    if ((kind !== 'discrete' && size > 0) || !this.canRun('grid')) return undefined;
    const { lower, upper } = problem.space;
    const points = problem.variables.map((variable, d) =>
      isFixed(variable) ? 1 : Math.round(upper[d] - lower[d]),
    );
    const total = points.reduce((product, count) => product * count, 1);
    const price = ((cost ?? Infinity) + 20 * size) / 2;
    // A search often reaches a target long before many points could all be tried.
    const isDue = hasSearched || options.target === undefined;
    const isQuick =
      isDue && this.traits.hasKernels && this.context.runCount * total * price <= USUAL_WORK / 2;
    if ((total > FEW_POINTS && !isQuick) || total + problem.starts.length > evaluations) return undefined;
    const population = options.population ?? (total > FEW_POINTS ? 8192 : this.facts.isOnGpu ? 256 : 128);
    return { method: { name: 'grid', points, population }, isFinal: true, price: 0 };
  }

  /** Whether the budget is so small that each point deserves a model's thought. */
  isScarce(evaluations: number): boolean {
    const { size, kind, hasChoices, isBounded } = this.traits;
    return (
      this.usesAnyMethod &&
      kind !== 'permutation' &&
      !hasChoices &&
      size <= 12 &&
      isBounded &&
      evaluations <= 100 + 20 * size
    );
  }

  /** What is tried first, in order, before the strategies take turns. */
  opening(evaluations: number, stopsByItself: boolean): (StrategyName | Attempt)[] {
    const { size, kind, isBounded, isSeparable, hasGradient, constraints, cost } = this.traits;
    const hasStart = this.context.problem.starts.length > 0;
    const isLean = evaluations <= 1000 * size;
    let first: (StrategyName | Attempt)[];
    if (this.isScarce(evaluations)) first = [{ method: { name: 'ego' }, price: 0 }, 'local'];
    else if (kind !== 'real') first = [kind === 'mixed' ? 'mixed' : 'tabu'];
    else {
      const hops = hasGradient && constraints === 0;
      const broad: StrategyName[] = hops ? ['hopping', 'growing'] : ['growing'];
      // A run that stops by itself needs the evidence of an unlike method.
      if (stopsByItself) broad.push('de');
      const isAffordable = (name: StrategyName): boolean =>
        cost === undefined
          ? size <= MANY_VARIABLES
          : 500 * size * this.strategies[name](FIRST).price <= OPENING_WORK;
      const affordable = broad.filter(isAffordable);
      // A black box may be separable too, and the search for that gives up quickly if it is not.
      const maySeparate = isSeparable || (cost === undefined && !isLean && !hasGradient);
      // Descents in a kernel are the quickest way to a target, but only single ones can agree and end a run early.
      const hopsFirst =
        hops &&
        !stopsByItself &&
        !isLean &&
        cost !== undefined &&
        cost < COSTLY &&
        (size > FEW_VARIABLES || cost > CHEAP);
      const descents = affordable.length > 0 ? 1 : cost === undefined ? 7 : 3;
      first = maySeparate ? ['separable'] : [];
      first.push(
        ...(hopsFirst
          ? (['hopping'] as const)
          : [...new Array<StrategyName>(descents).fill('local'), ...affordable]),
      );
      if (isLean && this.usesAnyMethod && size <= 6 && isBounded)
        first.splice(hasStart ? 1 : 0, 0, {
          method: { name: 'direct' },
          maxEvaluations: Math.ceil(0.4 * evaluations),
          price: 0,
        });
    }
    return first.filter((entry) => typeof entry !== 'string' || this.canUse(entry));
  }

  /** Takes a new best point to the bottom of a basin that may not be smooth. */
  refinement(): Attempt | undefined {
    const { isFree, isSmooth, reals } = this.traits;
    if (!isFree || isSmooth || reals === 0 || !this.shares.has('growing')) return undefined;
    if (this.shares.has('hopping')) return { ...this.strategies.hopping(FIRST), start: 'best' };
    return { ...this.strategies.growing(FIRST), method: { name: 'cmaes', step: 1e-3 }, start: 'best' };
  }

  private get usesAnyMethod(): boolean {
    return this.traits.isFree && !this.facts.offered;
  }

  private canUse(name: StrategyName): boolean {
    const { isFree, polishes, isBounded } = this.traits;
    if (name === 'separable') return isFree && isBounded && this.context.problem.constraints.length === 0;
    return SEQUENTIAL.includes(name)
      ? isFree && polishes
      : this.canRun(this.strategies[name](FIRST).method.name);
  }

  private canRun(method: string): boolean {
    const { population = Infinity } = this.context.options;
    return (this.facts.offered?.includes(method) ?? true) && population >= (LEAST_POPULATION[method] ?? 1);
  }
}

function sharesFor({
  kind,
  hasChoices,
  hasGradient,
  isSmooth,
  isSeparable,
  hasLinearConstraints,
  hasEqualities,
  constraints,
  size,
}: Traits): Partial<Record<StrategyName, number>> {
  if (kind === 'permutation') return { tabu: 10, sa: 4, ga: 1 };
  if (kind === 'discrete') return { tabu: 16, sa: 2, de: 2, ga: 1, growing: hasChoices ? 0 : 1 };
  if (kind === 'mixed') return { mixed: 16, de: 4, growing: hasChoices ? 0 : 3, tabu: 2, varied: 1, ga: 1 };
  if (!hasGradient) return { growing: 9, varied: 4, de: 3, local: 3, pso: 0.5 };
  // A local method stays exactly on linear constraints, where a population can only close in on them.
  if (constraints > 0) {
    const local = (isSmooth ? 8 : 4) * (hasLinearConstraints ? 2 : 1);
    return { local, hopping: hasEqualities ? 0 : isSmooth ? 2 : 8, de: 4, growing: 2, varied: 1 };
  }
  const learning = size <= 100 ? 1 : 0.2;
  return {
    hopping: 10,
    separable: isSeparable ? 10 : 0,
    de: 4,
    local: 1,
    growing: 2 * learning,
    varied: learning,
  };
}
