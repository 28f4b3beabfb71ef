/** How much an `auto` run may spend, and when its answer counts as settled. */
import type { Stop } from '../../../backends/search.js';
import type { Agreement } from '../agreement.js';
import type { PlanContext, RunSummary } from '../plan.js';
import { NO_RESERVE, polishReserve } from '../polish.js';
import type { Portfolio } from './portfolio.js';
import type { Attempt } from './strategies.js';

export interface Spending {
  /** The operations so far, as far as they are known. */
  work: number;
  /** What had been spent when the best optimum was found. */
  gain: { evaluations: number; iterations: number; seconds: number; work: number };
  /** Once evaluations have been timed: how many a limit in seconds leaves time for. */
  affordable: number | undefined;
}

/** The searches that must end at the best optimum, and how many more at most where others ended elsewhere. */
const AGREEING = { least: 3, more: 5 };
/** Where searches disagree, a compiled run goes on for at least this many operations: a blink, for its user. */
const LEAST_WORK = 1e8;
/** A target says that something better is there, so a run with no limit tries this many times as long. */
const TARGET_PERSISTENCE = 5;
/** Under a limit in seconds, this many points of a black box are timed. Only this slow an evaluation alters the plan. */
const TIMING = { points: 3, seconds: 0.02 };
/** However costly the objective, a run with no limit may make this many evaluations: for each variable, unless it has a gradient. */
const LEAST_EVALUATIONS = 300;

export class Budget {
  /** Whether strategies are charged in operations. Under a limit on evaluations, those are what is scarce. */
  readonly countsWork: boolean;
  readonly deadline: number;
  /** A limit or a target is a reason to go on, unless the user has also said what convergence is. */
  readonly stopsByItself: boolean;
  private readonly most: { evaluations: number; work: number };
  private readonly reserved: number;

  constructor(
    private readonly context: PlanContext,
    private readonly portfolio: Portfolio,
  ) {
    const { maxIterations, maxEvaluations, maxSeconds, target, tolerance } = context.options;
    const { cost, polishes } = portfolio.traits;
    const limits = [maxIterations, maxEvaluations, maxSeconds].filter((limit) => limit !== undefined);
    const reserve = polishes ? polishReserve(context) : NO_RESERVE;
    const [usual, factor] = [portfolio.usualBudget, target === undefined ? 1 : TARGET_PERSISTENCE];
    this.countsWork = cost !== undefined && (maxEvaluations ?? Infinity) === Infinity;
    this.deadline = (maxSeconds ?? Infinity) * (1 - reserve.seconds);
    this.stopsByItself =
      tolerance === undefined ? !limits.some(Number.isFinite) && target === undefined : tolerance > 0;
    this.most =
      limits.length > 0
        ? { evaluations: maxEvaluations ?? Infinity, work: Infinity }
        : { evaluations: factor * usual.evaluations, work: factor * usual.work };
    this.reserved = maxEvaluations === undefined ? 0 : reserve.evaluations;
  }

  /** The evaluations to plan for. */
  total({ affordable = Infinity }: Spending): number {
    return Math.min(this.most.evaluations, affordable);
  }

  /** What the user's own limits leave, which is all that bounds trying every point. */
  allowed({ affordable = Infinity }: Spending, run: RunSummary): number {
    return Math.min(this.context.options.maxEvaluations ?? Infinity, affordable) - run.evaluations;
  }

  /** For the searches: what the last polish needs is kept back, unless every evaluation counts. */
  evaluationsLeft(spending: Spending, run: RunSummary): number {
    const reserved = this.portfolio.isScarce(this.total(spending)) ? 0 : this.reserved;
    return this.most.evaluations - reserved - run.evaluations;
  }

  evaluationsFor({ price, isOpenEnded }: Attempt, spending: Spending, run: RunSummary): number {
    const byWork = Math.max(
      (this.most.work - spending.work) / price,
      this.leastEvaluations - run.evaluations,
      1,
    );
    // A search with no length of its own may take as long as all before it, so that it can't starve the others.
    const fair = isOpenEnded && this.countsWork ? Math.max(spending.work, 3 * LEAST_WORK) / price : Infinity;
    return Math.min(
      this.evaluationsLeft(spending, run),
      Math.ceil(Math.min(byWork, Math.max(fair, LEAST_EVALUATIONS))),
    );
  }

  /** The attempt that times a few evaluations, if the plan could depend on that and it has not been made. */
  timing({ affordable }: Spending): Attempt | undefined {
    const { options, runCount } = this.context;
    const { size, cost } = this.portfolio.traits;
    if (affordable !== undefined || this.deadline === Infinity || cost !== undefined || runCount > 1)
      return undefined;
    if (options.maxIterations !== undefined || options.device || size === 0 || !this.portfolio.isScarce(0))
      return undefined;
    return { method: { name: 'random', population: TIMING.points }, maxIterations: 0, price: 0 };
  }

  affordable(run: RunSummary): number {
    const each = this.context.clock.seconds / run.evaluations;
    return each < TIMING.seconds ? Infinity : this.context.options.maxSeconds! / each;
  }

  /** A limit that leaves no room even to polish the latest search. */
  limitReached(spending: Spending, run: RunSummary): Stop | undefined {
    const { options, clock } = this.context;
    if (clock.seconds >= this.deadline) return 'max-seconds';
    if (options.maxIterations === 0) return 'max-iterations';
    const isSpent = spending.work >= this.most.work && run.evaluations >= this.leastEvaluations;
    return isSpent || this.evaluationsLeft(spending, run) <= 0 ? 'max-evaluations' : undefined;
  }

  /** Any other reason to make no more attempts. */
  verdict(
    { work, gain }: Spending,
    run: RunSummary,
    { hits, misses }: Agreement,
    isOpeningDone: boolean,
  ): Stop | undefined {
    const { options, clock } = this.context;
    const { maxIterations = Infinity, stallIterations = Infinity, stallSeconds = Infinity } = options;
    if (this.portfolio.traits.size === 0) return 'converged';
    if (run.iterations >= maxIterations) return 'max-iterations';
    if (run.iterations - gain.iterations >= stallIterations || clock.seconds - gain.seconds >= stallSeconds)
      return 'stalled';
    if (!this.stopsByItself) return undefined;
    const hasWaited =
      misses === 0 ||
      (this.countsWork
        ? work >= Math.max(2 * gain.work, LEAST_WORK)
        : run.evaluations >= 2 * gain.evaluations);
    return isOpeningDone && hasWaited && hits >= AGREEING.least + Math.min(misses, AGREEING.more)
      ? 'converged'
      : undefined;
  }

  private get leastEvaluations(): number {
    const { size, hasGradient } = this.portfolio.traits;
    return hasGradient ? LEAST_EVALUATIONS + 10 * size : LEAST_EVALUATIONS * size;
  }
}
