/** `method: 'auto'`: restarts a portfolio of searches. Each run decides for itself what to try, and when to stop. */
import type { Stop } from '../../../backends/search.js';
import { loadAllMethods } from '../../../methods/load.js';
import { randomPoint } from '../../../methods/population/start.js';
import { outranks } from '../../../problem/score.js';
import { EVERYONE, stageKey, subkey } from '../../../random.js';
import type { Task } from '../../../task.js';
import { type Agreement, counted, NO_AGREEMENT, type Optimum } from '../agreement.js';
import { choiceOf } from '../choice.js';
import type { Choice, Outcome, Plan, PlanContext, RunSummary, StageRequest } from '../plan.js';
import { NO_RESERVE, polishReserve, usualPolishCost, withPolish } from '../polish.js';
import { type ArmName, type Attempt, Portfolio } from './portfolio.js';
import type { Survey } from './survey.js';

interface AutoState {
  opened: number;
  accounts: Partial<Record<ArmName, { tries: number; spent: number }>>;
  agreement: Agreement;
  gain: { evaluations: number; iterations: number; seconds: number };
  /** The evaluations that a limit in seconds leaves time for. */
  affordable: number | undefined;
  unpolished: { optimum: Optimum; isNear: boolean } | undefined;
  refines: boolean;
  arm: ArmName | undefined;
  hasUsedStart: boolean;
  stop: Stop | undefined;
}

interface AutoRequest extends StageRequest {
  step: 'probe' | 'enumeration' | 'opening' | 'turn' | 'polish' | 'refinement';
  arm?: ArmName;
  isNear?: boolean;
}

const WITNESSES = { least: 3, more: 5 };
const TARGET_PERSISTENCE = 5;
const PROBE = { points: 3, seconds: 0.02 };
const LEAST_CHARGE = 100;

export function* autoPlan(context: PlanContext, survey: Survey): Task<Plan> {
  const { problem, options, clock } = context;
  const methods = yield* loadAllMethods();
  const portfolio = new Portfolio(context, survey.offered);
  const { maxIterations, maxEvaluations, maxSeconds, target, backend, population } = options;
  const limits = [maxIterations, maxEvaluations, maxSeconds].filter((limit) => limit !== undefined);
  const hasBudget = limits.some(Number.isFinite);
  const most =
    limits.length > 0
      ? (maxEvaluations ?? Infinity)
      : portfolio.usualBudget * (target === undefined ? 1 : TARGET_PERSISTENCE);
  const reserve = portfolio.polishes ? polishReserve(context) : NO_RESERVE;
  const deadline = (maxSeconds ?? Infinity) * (1 - reserve.seconds);
  const probes =
    deadline < Infinity &&
    !survey.compiled &&
    (backend === 'cpu' || (backend === 'auto' && !options.device)) &&
    (maxIterations ?? population) === undefined &&
    context.runCount === 1 &&
    portfolio.size > 0 &&
    portfolio.isScarce(0);
  const choices = new Map<string, Choice>();
  const budgetOf = (state: AutoState): number => Math.min(most, state.affordable ?? Infinity);
  const lastOf = (state: AutoState): number =>
    most - (portfolio.isScarce(budgetOf(state)) || maxEvaluations === undefined ? 0 : reserve.evaluations);

  function request(
    state: AutoState,
    run: RunSummary,
    attempt: Attempt,
    step: AutoRequest['step'],
    arm?: ArmName,
  ): AutoRequest {
    const { name, ...settings } = attempt.method;
    const key = JSON.stringify(attempt.method);
    if (!choices.has(key))
      choices.set(
        key,
        choiceOf(
          methods.find((method) => method.name === name)!,
          settings,
        ),
      );
    const left = (maxIterations ?? NaN) - run.iterations;
    const isLocal = name === 'bfgs';
    const usesStart =
      problem.starts.length > 0 &&
      !state.hasUsedStart &&
      !(isLocal && (state.accounts.local?.tries ?? 0) > 0);
    const random = (): Float64Array[] => [
      randomPoint(
        problem.space,
        subkey(stageKey(run.seed, run.stagesEnded), EVERYONE),
        new Float64Array(problem.space.dimensions),
      ),
    ];
    return {
      choice: choices.get(key)!,
      role: 'search',
      isNamed: false,
      step,
      arm,
      isNear: attempt.isNear,
      deadline,
      starts:
        attempt.isNear && run.best
          ? [run.best.genes.slice()]
          : usesStart
            ? problem.starts
            : isLocal
              ? random()
              : [],
      maxIterations: left >= 0 ? Math.min(left, attempt.maxIterations ?? Infinity) : attempt.maxIterations,
      maxEvaluations: Math.min(
        attempt.maxEvaluations ?? Infinity,
        (step === 'enumeration' ? most : lastOf(state)) - run.evaluations,
      ),
    };
  }

  function verdict(state: AutoState, run: RunSummary): Stop | undefined {
    const { stallIterations = Infinity, stallSeconds = Infinity, tolerance } = options;
    if (portfolio.size === 0) return 'converged';
    if (run.iterations >= (maxIterations ?? Infinity)) return 'max-iterations';
    if (run.evaluations >= lastOf(state)) return 'max-evaluations';
    if (state.stop) return state.stop;
    if (
      run.iterations - state.gain.iterations >= stallIterations ||
      clock.seconds - state.gain.seconds >= stallSeconds
    )
      return 'stalled';
    if (tolerance === undefined ? hasBudget || target !== undefined : tolerance === 0) return undefined;
    const { hits, misses } = state.agreement;
    const hasWaited = misses === 0 || run.evaluations >= 2 * state.gain.evaluations;
    const isSettled =
      state.opened >= portfolio.opening(budgetOf(state)).length &&
      hasWaited &&
      hits >= WITNESSES.least + Math.min(misses, WITNESSES.more);
    return isSettled ? 'converged' : undefined;
  }

  const searches: Plan<AutoState> = {
    initial: {
      opened: 0,
      accounts: {},
      agreement: NO_AGREEMENT,
      gain: { evaluations: 0, iterations: 0, seconds: 0 },
      affordable: undefined,
      unpolished: undefined,
      refines: false,
      arm: undefined,
      hasUsedStart: false,
      stop: undefined,
    },
    next(state, run) {
      if (run.stagesEnded > 0 && clock.seconds >= deadline) return 'max-seconds';
      if (probes && state.affordable === undefined)
        return request(
          state,
          run,
          { method: { name: 'random', population: PROBE.points }, maxIterations: 0 },
          'probe',
        );
      const enumeration = portfolio.enumeration(budgetOf(state));
      if (enumeration) return state.stop ?? request(state, run, enumeration, 'enumeration');
      if (state.unpolished && run.evaluations < lastOf(state) && maxIterations !== 0) {
        const attempt = { method: { name: 'bfgs' }, maxEvaluations: usualPolishCost(portfolio.size) };
        return {
          ...request(state, run, attempt, 'polish', state.arm),
          role: 'polish',
          maxIterations: undefined,
          starts: [state.unpolished.optimum.genes],
          endsAtMinimum: true,
        };
      }
      const stop = run.stagesEnded > 0 ? verdict(state, run) : undefined;
      if (stop) return stop;
      if (state.refines) return request(state, run, portfolio.refinement()!, 'refinement', state.arm);
      const load = (name: ArmName): number =>
        (state.accounts[name]?.spent ?? 0) / portfolio.arms.get(name)!.share;
      const opening = portfolio.opening(budgetOf(state))[state.opened];
      const next =
        opening ??
        [...portfolio.arms.keys()].reduce((least, name) => (load(name) < load(least) ? name : least));
      const step = opening ? 'opening' : 'turn';
      if (typeof next !== 'string') return request(state, run, next, step);
      return request(
        state,
        run,
        portfolio.arms.get(next)!.attempt(state.accounts[next]?.tries ?? 0, lastOf(state) - run.evaluations),
        step,
        next,
      );
    },
    after(before, run, outcome: Outcome, { step, arm, isNear = false, choice, starts }: AutoRequest) {
      const state: AutoState = { ...before, arm, refines: false, unpolished: undefined };
      const { name } = choice.method;
      if (step === 'probe')
        return {
          ...state,
          affordable:
            clock.seconds / run.evaluations < PROBE.seconds
              ? Infinity
              : (maxSeconds! * run.evaluations) / clock.seconds,
        };
      if (step === 'enumeration') return { ...state, stop: outcome.stop };
      if (step === 'opening') state.opened++;
      if (starts === problem.starts && name !== 'bfgs') state.hasUsedStart = true;
      const isNew = step === 'opening' || step === 'turn';
      if (arm) {
        const { tries = 0, spent = 0 } = state.accounts[arm] ?? {};
        state.accounts = {
          ...state.accounts,
          [arm]: {
            tries: tries + Number(isNew),
            spent: spent + Math.max(outcome.evaluations, isNew ? LEAST_CHARGE * portfolio.size : 0),
          },
        };
      }
      const { genes, value, violation, fall } = outcome;
      let optimum = { genes, value, violation, fall };
      if (step !== 'polish') {
        if (
          outcome.stop === 'stalled' &&
          (options.stallIterations ?? options.stallSeconds) !== undefined &&
          name !== 'bfgs'
        )
          state.stop = 'stalled';
        const isRough = name !== 'bfgs' && (name !== 'cmaes' || problem.constraints.length > 0);
        if (isRough && portfolio.polishes && value < Infinity)
          return { ...state, unpolished: { optimum, isNear } };
      } else
        optimum = outranks(optimum, before.unpolished!.optimum)
          ? { ...optimum, fall: before.unpolished!.optimum.fall }
          : before.unpolished!.optimum;
      state.agreement = counted(
        state.agreement,
        optimum,
        problem.space,
        !(before.unpolished?.isNear ?? isNear),
      );
      if (
        state.agreement.best === before.agreement.best ||
        state.agreement.misses + state.agreement.hits === 0 ||
        (before.agreement.best && state.agreement.misses === before.agreement.misses)
      )
        return state;
      state.gain = { evaluations: run.evaluations, iterations: run.iterations, seconds: clock.seconds };
      state.refines =
        name !== 'cmaes' && before.agreement.best !== undefined && portfolio.refinement() !== undefined;
      return state;
    },
  };
  return yield* withPolish(context, searches, portfolio.polishes);
}
