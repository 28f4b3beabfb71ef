/** `method: 'auto'`: restarts a portfolio of searches. Each run decides for itself what to try, and when to stop. */
import type { Stop } from '../../../backends/search.js';
import { outranks } from '../../../problem/score.js';
import { type Task, wait } from '../../../task.js';
import { type Agreement, counted, isNewBest, NO_AGREEMENT, type Optimum } from '../agreement.js';
import type { Outcome, Plan, PlanContext, RunSummary, StageRequest } from '../plan.js';
import { withPolish } from '../polish.js';
import { type Accounts, charged, credited, nextStrategy } from './accounts.js';
import { Budget, type Spending } from './budget.js';
import { Portfolio } from './portfolio.js';
import { Requests } from './requests.js';
import { type Attempt, localMethodFor, type StrategyName } from './strategies.js';
import type { Facts } from './facts.js';

/** Where an attempt ended. One that began from the best point is not independent. */
interface Ending extends Optimum {
  isIndependent: boolean;
  isFalselyFeasible: boolean;
}

interface AutoState extends Spending {
  /** How many attempts of the opening have been made. */
  opened: number;
  accounts: Accounts;
  agreement: Agreement;
  /** What the latest attempt still needs, and the strategy that pays for it. */
  unpolished: Ending | undefined;
  needsRefining: boolean;
  strategy: StrategyName | undefined;
  /** Whether a population has begun from `x0`. */
  hasUsedStart: boolean;
  isEnumerated: boolean;
  /** Set by a search that ends the whole run. */
  stop: Stop | undefined;
}

interface AutoRequest extends StageRequest {
  purpose: 'timing' | 'enumeration' | 'opening' | 'turn' | 'polish' | 'refinement';
  attempt: Attempt;
  strategy: StrategyName | undefined;
}

/** The operations after which a run is long enough to look for a GPU. */
const WORK_BEFORE_GPU = 3e8;
/** An attempt is charged at least this much, for what setting it up costs. */
const LEAST_CHARGE = { evaluationsEachVariable: 10, operations: 1e6 };

export function autoPlan(context: PlanContext, facts: Facts): Plan {
  const portfolio = new Portfolio(context, facts);
  const { traits } = portfolio;
  return withPolish(
    context,
    new AutoPlan(context, facts, portfolio),
    traits.polishes,
    localMethodFor(traits),
  );
}

class AutoPlan implements Plan<AutoState> {
  readonly initial: AutoState = {
    opened: 0,
    accounts: {},
    agreement: NO_AGREEMENT,
    work: 0,
    gain: { evaluations: 0, iterations: 0, seconds: 0, work: 0 },
    affordable: undefined,
    unpolished: undefined,
    needsRefining: false,
    strategy: undefined,
    hasUsedStart: false,
    isEnumerated: false,
    stop: undefined,
  };
  private readonly budget: Budget;
  private readonly requests: Requests;
  private hasGpu: boolean | undefined;

  constructor(
    private readonly context: PlanContext,
    private readonly facts: Facts,
    private readonly portfolio: Portfolio,
  ) {
    this.budget = new Budget(context, portfolio);
    this.requests = new Requests(context, this.budget.deadline);
  }

  *next(state: AutoState, run: RunSummary): Task<AutoRequest | Stop> {
    const { budget, portfolio } = this;
    const ask = (
      purpose: AutoRequest['purpose'],
      attempt: Attempt,
      strategy = state.strategy,
    ): Task<AutoRequest> => this.request(state, run, { purpose, attempt, strategy });
    const hasBegun = run.stagesEnded > 0;
    const timing = budget.timing(state);
    if (state.isEnumerated) return state.stop!;
    const limit = hasBegun ? budget.limitReached(state, run) : undefined;
    if (limit) return limit;
    if (timing) return yield* ask('timing', timing);
    const enumeration = portfolio.enumeration(budget.allowed(state, run), state.opened > 0);
    if (enumeration) return yield* ask('enumeration', enumeration);
    if (state.unpolished) return yield* ask('polish', this.polish());

    const opening = portfolio.opening(budget.total(state), budget.stopsByItself)[state.opened];
    const stop = hasBegun
      ? (state.stop ?? budget.verdict(state, run, state.agreement, opening === undefined))
      : undefined;
    if (stop) return stop;
    if (state.needsRefining) return yield* ask('refinement', portfolio.refinement()!);
    if (typeof opening === 'object')
      return yield* this.request(state, run, { purpose: 'opening', attempt: opening, strategy: undefined });

    const [evaluationsLeft, isWide] = [budget.evaluationsLeft(state, run), yield* this.isWide(state)];
    const attemptOf = (name: StrategyName): Attempt =>
      portfolio.strategies[name]({ tries: state.accounts[name]?.tries ?? 0, evaluationsLeft, isWide });
    // Half of an attempt's likely cost counts as spent, so that a costly one waits until the run is long enough.
    const name =
      opening ??
      nextStrategy(state.accounts, portfolio.shares, (one) => this.likelyCharge(attemptOf(one)) / 2);
    return yield* ask(opening ? 'opening' : 'turn', attemptOf(name), name);
  }

  after(
    before: AutoState,
    run: RunSummary,
    outcome: Outcome,
    { purpose, attempt, strategy, starts }: AutoRequest,
  ): AutoState {
    const { problem, options } = this.context;
    if (purpose === 'timing') return { ...before, affordable: this.budget.affordable(run) };
    if (purpose === 'enumeration') return { ...before, isEnumerated: true, stop: outcome.stop };
    const isLocal = attempt.start === 'random';
    const hasStalled =
      outcome.stop === 'stalled' &&
      !isLocal &&
      (options.stallIterations ?? options.stallSeconds) !== undefined;
    const charge = this.charge(attempt, outcome.evaluations);
    const state: AutoState = {
      ...before,
      opened: before.opened + Number(purpose === 'opening'),
      accounts: strategy
        ? charged(before.accounts, strategy, charge, purpose === 'opening' || purpose === 'turn')
        : before.accounts,
      work: before.work + LEAST_CHARGE.operations + outcome.evaluations * attempt.price,
      unpolished: undefined,
      needsRefining: false,
      strategy,
      hasUsedStart: before.hasUsedStart || (starts === problem.starts && !isLocal),
      stop: hasStalled ? 'stalled' : undefined,
    };
    if (attempt.mayDecline && outcome.stop === 'stalled') return state;
    const { genes, value, violation, fall, isFalselyFeasible } = outcome;
    const found = {
      genes,
      value,
      violation,
      fall,
      isFalselyFeasible,
      isIndependent: attempt.start !== 'best',
    };
    const { unpolished } = before;
    if (unpolished) {
      const polished =
        unpolished.isFalselyFeasible || outranks(found, unpolished)
          ? { ...unpolished, genes, value, violation }
          : unpolished;
      return this.judged({ ...state, stop: before.stop }, run, polished, true);
    }
    const needsPolish =
      this.portfolio.traits.polishes && value < Infinity && (!attempt.isFinal || isFalselyFeasible);
    return needsPolish
      ? { ...state, unpolished: found }
      : this.judged(state, run, found, !attempt.copesWithKinks);
  }

  /** Takes note of where an attempt has ended. */
  private judged(state: AutoState, run: RunSummary, found: Ending, mayBeRough: boolean): AutoState {
    const { problem, clock } = this.context;
    const { agreement, accounts, strategy, work } = state;
    const isGain = isNewBest(agreement, found, problem.space);
    return {
      ...state,
      agreement: counted(agreement, found, problem.space, found.isIndependent),
      accounts: strategy && found.isIndependent ? credited(accounts, strategy, found) : accounts,
      gain: isGain
        ? { evaluations: run.evaluations, iterations: run.iterations, seconds: clock.seconds, work }
        : state.gain,
      needsRefining:
        isGain &&
        mayBeRough &&
        found.isIndependent &&
        (agreement.best !== undefined || this.portfolio.traits.hasGradient) &&
        this.portfolio.refinement() !== undefined,
    };
  }

  private polish(): Attempt {
    const local = this.portfolio.strategies.local({ tries: 0, evaluationsLeft: Infinity, isWide: false });
    return { ...local, maxEvaluations: Math.ceil(local.maxEvaluations! / 2) };
  }

  private *request(
    state: AutoState,
    run: RunSummary,
    own: Pick<AutoRequest, 'purpose' | 'attempt' | 'strategy'>,
  ): Task<AutoRequest> {
    const { purpose, attempt } = own;
    const evaluations =
      purpose === 'enumeration'
        ? this.budget.allowed(state, run)
        : this.budget.evaluationsFor(attempt, state, run);
    // `x0` starts the first search that comes to an optimum, and the first population too.
    const takesStart = !state.hasUsedStart && (attempt.start !== 'random' || !state.agreement.best);
    const request = yield* this.requests.of(
      attempt,
      run,
      localMethodFor(this.portfolio.traits),
      takesStart,
      evaluations,
    );
    const endsAtMinimum = purpose !== 'timing' && (attempt.isFinal || !this.portfolio.traits.polishes);
    if (purpose !== 'polish') return { ...request, ...own, endsAtMinimum };
    const { genes, isFalselyFeasible: needsOriginal } = state.unpolished!;
    return {
      ...request,
      ...own,
      endsAtMinimum,
      role: 'polish',
      starts: [genes],
      maxIterations: undefined,
      needsOriginal,
    };
  }

  private charge({ price }: Attempt, evaluations: number): number {
    if (this.budget.countsWork) return LEAST_CHARGE.operations + evaluations * price;
    return Math.max(evaluations, LEAST_CHARGE.evaluationsEachVariable * this.portfolio.traits.size);
  }

  private likelyCharge(attempt: Attempt): number {
    const { population = 1 } = attempt.method;
    const { size } = this.portfolio.traits;
    return this.charge(
      attempt,
      population * (attempt.maxIterations ?? (population > 1 ? size ** 2 : 0) + 20 * size + 50),
    );
  }

  private *isWide({ work }: AutoState): Task<boolean> {
    const { hasGpu } = this.facts;
    if (!hasGpu || !this.budget.countsWork || (work < WORK_BEFORE_GPU && !this.context.options.device))
      return false;
    return (this.hasGpu ??= yield* wait(hasGpu()));
  }
}
