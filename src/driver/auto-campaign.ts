/** One run's way through the portfolio: what to try next, and when to stop. No other run has a say in it. */
import type { Stop } from '../backends/search.js';
import { randomPoint } from '../methods/population/start.js';
import { outranks } from '../problem/score.js';
import { EVERYONE, stageKey, subkey } from '../random.js';
import { Agreement } from './agreement.js';
import type { ArmName, Attempt, Portfolio } from './auto-portfolio.js';
import { type Limits, type PlanContext, polishReserve, usualPolishCost } from './plan.js';
import type { Run } from './run.js';

/** A stage that one run wants. */
export interface Request {
  method: Attempt['method'];
  role: 'search' | 'polish';
  starts: readonly Float64Array[];
  limits: Limits;
}

type Requests<T> = Generator<Request, T, void>;

/** The searches that must end at the best optimum, and how many more at most where others ended elsewhere. */
const WITNESSES = { least: 3, more: 5 };
/** A target says that something better is there, so a run with no limit tries this many times as long. */
const TARGET_PERSISTENCE = 5;
/** Under a limit in seconds, this many points are timed. Only an evaluation this slow alters the plan. */
const PROBE = { points: 3, seconds: 0.02 };
/** An attempt is charged at least this many evaluations a variable, for what setting it up costs. */
const LEAST_CHARGE = 100;

export class Campaign {
  private readonly agreement: Agreement;
  private readonly accounts = new Map<ArmName, { tries: number; spent: number }>();
  /** Whether a limit of the user's is there to be used up. */
  private readonly hasBudget: boolean;
  /** The evaluation with which the searches must end. */
  private last: number;
  private gain = { evaluations: 0, iterations: 0, seconds: 0 };
  private opening: (ArmName | Attempt)[] = [];
  private hasStalled = false;
  private hasUsedStart = false;

  constructor(
    private readonly context: PlanContext,
    private readonly portfolio: Portfolio,
    private readonly run: Run,
  ) {
    const { maxIterations, maxEvaluations, maxSeconds, target } = context.options;
    const limits = [maxIterations, maxEvaluations, maxSeconds].filter((limit) => limit !== undefined);
    const usual = portfolio.usualBudget * (target === undefined ? 1 : TARGET_PERSISTENCE);
    this.hasBudget = limits.some(Number.isFinite);
    this.last = limits.length > 0 ? (maxEvaluations ?? Infinity) : usual;
    this.agreement = new Agreement(context.problem.space);
    for (const name of portfolio.arms.keys()) this.accounts.set(name, { tries: 0, spent: 0 });
  }

  /** Resumed as each stage ends. Returns why the run stopped. */
  *requests(): Requests<Stop> {
    const { portfolio, context, run } = this;
    const budget = Math.min(this.last, yield* this.affordable());
    const enumeration = portfolio.enumeration(budget);
    if (enumeration) {
      yield this.request(enumeration);
      return run.stop!;
    }
    if (portfolio.polishes && !portfolio.isScarce(budget) && context.options.maxEvaluations !== undefined)
      this.last -= polishReserve(context).evaluations;
    this.opening = portfolio.opening(budget);
    for (;;) {
      const stop = run.stagesEnded > 0 ? this.verdict() : undefined;
      if (stop) return stop;
      const next = this.opening.shift() ?? this.neediestArm();
      yield* typeof next === 'string' ? this.pull(next) : this.search(next);
    }
  }

  /** The evaluations that a limit in seconds leaves time for, if they are slow. */
  private *affordable(): Requests<number> {
    const { options, clock, runs } = this.context;
    const { maxSeconds = Infinity, maxIterations, backend, population } = options;
    const isOnCpu = backend === 'cpu' || (backend === 'auto' && !options.device);
    if (maxSeconds === Infinity || !isOnCpu || (maxIterations ?? population) !== undefined || runs.length > 1)
      return Infinity;
    if (this.portfolio.size === 0 || !this.portfolio.isScarce(0)) return Infinity;
    const began = clock.seconds;
    yield this.request({ method: { name: 'random', population: PROBE.points }, maxIterations: 0 });
    this.hasUsedStart = false;
    const each = (clock.seconds - began) / this.run.evaluations;
    return each < PROBE.seconds ? Infinity : maxSeconds / each;
  }

  private neediestArm(): ArmName {
    const load = (name: ArmName): number =>
      this.accounts.get(name)!.spent / this.portfolio.arms.get(name)!.share;
    return [...this.accounts.keys()].reduce((least, name) => (load(name) < load(least) ? name : least));
  }

  private *pull(name: ArmName): Requests<void> {
    const { run, portfolio } = this;
    const account = this.accounts.get(name)!;
    const before = run.evaluations;
    yield* this.search(portfolio.arms.get(name)!.attempt(account.tries++, this.last - before));
    account.spent += Math.max(run.evaluations - before, LEAST_CHARGE * portfolio.size);
  }

  /** One attempt, taken far enough to tell which optimum it has found. */
  private *search(attempt: Attempt): Requests<void> {
    const { run, portfolio, context } = this;
    const { problem, options, clock } = context;
    const { name } = attempt.method;
    yield this.request(attempt);
    this.hasStalled =
      run.stop === 'stalled' &&
      (options.stallIterations ?? options.stallSeconds) !== undefined &&
      name !== 'bfgs';
    let finding = run.finding!;
    // CMA-ES reaches the bottom by itself, except along constraints.
    const isRough = name !== 'bfgs' && (name !== 'cmaes' || problem.constraints.length > 0);
    if (isRough && portfolio.polishes && finding.value < Infinity && !this.exhaustion()) {
      const maxEvaluations = Math.min(usualPolishCost(portfolio.size), this.last - run.evaluations);
      yield { method: { name: 'bfgs' }, role: 'polish', starts: [finding.genes], limits: { maxEvaluations } };
      if (outranks(run.finding!, finding)) finding = { ...run.finding!, fall: finding.fall };
    }
    const isFirst = !this.agreement.best;
    if (!this.agreement.note(finding, !attempt.isNear)) return;
    this.gain = { evaluations: run.evaluations, iterations: run.iterations, seconds: clock.seconds };
    const refinement = name === 'cmaes' || isFirst ? undefined : portfolio.refinement();
    if (refinement && !this.verdict()) yield* this.search(refinement);
  }

  private request({ method, isNear, maxIterations, maxEvaluations = Infinity }: Attempt): Request {
    const { run } = this;
    const iterationsLeft = (this.context.options.maxIterations ?? NaN) - run.iterations;
    return {
      method,
      role: 'search',
      starts: this.startsOf(method.name, isNear),
      limits: {
        maxIterations:
          iterationsLeft >= 0 ? Math.min(iterationsLeft, maxIterations ?? Infinity) : maxIterations,
        maxEvaluations: Math.min(maxEvaluations, this.last - run.evaluations),
      },
    };
  }

  /** `x0` starts the first attempt, and the first population too. */
  private startsOf(name: string, isNear = false): readonly Float64Array[] {
    const { run } = this;
    const { starts, space } = this.context.problem;
    if (isNear && run.gate.best) return [run.gate.best.genes.slice()];
    const isLocal = name === 'bfgs';
    if (starts.length > 0 && !this.hasUsedStart && !(isLocal && this.accounts.get('local')!.tries > 1)) {
      this.hasUsedStart = !isLocal;
      return starts;
    }
    const key = subkey(stageKey(run.seed, run.stagesEnded), EVERYONE);
    return isLocal ? [randomPoint(space, key, new Float64Array(space.dimensions))] : [];
  }

  private exhaustion(): Stop | undefined {
    const { run } = this;
    if (run.evaluations >= this.last) return 'max-evaluations';
    return this.context.options.maxIterations === 0 ? 'max-iterations' : undefined;
  }

  private verdict(): Stop | undefined {
    const { run, gain } = this;
    const { options, clock } = this.context;
    const { maxIterations = Infinity, stallIterations = Infinity, stallSeconds = Infinity } = options;
    if (this.portfolio.size === 0) return 'converged';
    if (run.iterations >= maxIterations) return 'max-iterations';
    const isIdle =
      run.iterations - gain.iterations >= stallIterations || clock.seconds - gain.seconds >= stallSeconds;
    return (
      this.exhaustion() ??
      (this.hasStalled || isIdle ? 'stalled' : this.isSettled() ? 'converged' : undefined)
    );
  }

  /** A budget or a target is a reason to go on, unless the user has also said what convergence is. */
  private isSettled(): boolean {
    const { tolerance, target } = this.context.options;
    if (tolerance === undefined ? this.hasBudget || target !== undefined : tolerance === 0) return false;
    const { hits, misses } = this.agreement;
    const hasWaited = misses === 0 || this.run.evaluations >= 2 * this.gain.evaluations;
    return (
      this.opening.length === 0 && hasWaited && hits >= WITNESSES.least + Math.min(misses, WITNESSES.more)
    );
  }
}
