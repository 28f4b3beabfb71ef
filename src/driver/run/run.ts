/** One independent run: what it has spent and found, across its stages. */
import type { Search, Stop } from '../../backends/search.js';
import { outranks, type Score } from '../../problem/score.js';
import { type EvaluatedPoint, type EvaluationContext, Evaluator, type Judge } from '../evaluate/evaluator.js';
import type { RunSummary, StageRequest } from '../plan/plan.js';
import { BestPoint } from './best-point.js';
import { createHistory, type History, offerEntry } from './history.js';
import type { Minimum } from './minima.js';
import type { StageReport } from '../result.js';

/** All that a run carries from stage to stage beside its best point. It is plain data, and is saved as it is. */
export interface RunState {
  seed: number;
  plan: unknown;
  /** In the stages that have ended. */
  iterations: number;
  evaluations: number;
  stagesEnded: number;
  stages: StageReport[];
  history: History;
  /** The leader's value after the start of the latest search. */
  firstValue: number;
  minima: Minimum[];
  warnings: string[];
  details: Record<string, unknown> | undefined;
}

/** A run's part in the stage under way. */
interface Part {
  search: Search;
  /** Whether its scores come from compiled code, and so have not been seen by the judge. */
  hasCompiledScores: boolean;
  isPolish: boolean;
}

/** Past this many, the stages in the middle of a run are reported as one. */
const MOST_STAGES = 64;
const WORST: Score = { value: Infinity, violation: Infinity };

export class Run implements RunSummary {
  state: RunState;
  readonly judge: BestPoint;
  readonly evaluator: Evaluator;
  part: Part | undefined;
  /** What the plan has asked for, until that stage opens. */
  request: StageRequest | undefined;
  stop: Stop | undefined;
  private assessedLeader: EvaluatedPoint | undefined;

  constructor(
    private readonly context: EvaluationContext,
    readonly index: number,
    seed: number,
    plan: unknown,
    runCount: number,
    front?: Judge,
  ) {
    this.judge = new BestPoint(context.problem.space.dimensions, front);
    this.evaluator = new Evaluator(context, index, this.judge);
    this.state = {
      seed,
      plan,
      iterations: 0,
      evaluations: 0,
      stagesEnded: 0,
      stages: [],
      history: createHistory(runCount),
      firstValue: Infinity,
      minima: [],
      warnings: [],
      details: undefined,
    };
  }

  get seed(): number {
    return this.state.seed;
  }

  get stagesEnded(): number {
    return this.state.stagesEnded;
  }

  get iterations(): number {
    return this.iterationsAt((this.part?.search.iteration ?? 0) - 1);
  }

  get evaluations(): number {
    return this.state.evaluations + (this.part?.search.evaluations ?? 0);
  }

  /** Of the points that the user's own functions have scored. */
  get best(): EvaluatedPoint | undefined {
    return this.judge.point;
  }

  /** By the back end's own scores while it runs, which costs no call of the objective. */
  get roughScore(): Score {
    const [leader, best] = [this.part?.search.leader ?? WORST, this.best ?? WORST];
    return outranks(leader, best) ? leader : best;
  }

  /** The best point so far, a compiled stage's included. Looking does not change the run. */
  bestSoFar(): EvaluatedPoint | undefined {
    const { best, part } = this;
    if (!part?.hasCompiledScores || part.search.evaluations === 0) return best;
    const { genes } = part.search.leader;
    if (!this.assessedLeader?.genes.every((gene, d) => gene === genes[d]))
      this.assessedLeader = this.evaluator.assess(genes);
    return best && !outranks(this.assessedLeader, best) ? best : this.assessedLeader;
  }

  /** For when the objective has changed. */
  rescoreBest(): void {
    if (this.best) this.judge.point = this.evaluator.assess(this.best.genes);
    this.assessedLeader = undefined;
  }

  warn(warning: string): void {
    if (!this.state.warnings.includes(warning)) this.state.warnings.push(warning);
  }

  readonly onIteration = ({ iteration, leader }: Search): void => {
    const { best, state } = this;
    if (iteration === 0) state.firstValue = leader.value;
    const isExact = best !== undefined && !(this.part!.hasCompiledScores && outranks(leader, best));
    const value = isExact ? best.objective : this.context.problem.sign * leader.value;
    const violation = isExact ? best.reportedViolation : leader.violation;
    offerEntry(state.history, this.iterationsAt(iteration), this.evaluations, value, violation);
  };

  /** Adds the search under way to what has been spent, once the judge has seen its best point. */
  endSearch({ method, backend, stop }: Pick<StageReport, 'method' | 'backend' | 'stop'>): void {
    const { state } = this;
    const { search, isPolish } = this.part!;
    const iterations = Math.max(search.iteration - 1, 0);
    const value = this.best?.objective ?? NaN;
    state.stages.push({
      method,
      backend,
      stop,
      polish: isPolish,
      iterations,
      evaluations: search.evaluations,
      value,
    });
    if (state.stages.length > MOST_STAGES) mergeStages(state.stages, MOST_STAGES / 2);
    state.stagesEnded++;
    state.iterations = this.iterations;
    state.evaluations = this.evaluations;
    this.part = undefined;
  }

  private iterationsAt(iteration: number): number {
    return this.state.iterations + (this.part?.isPolish ? 0 : Math.max(iteration, 0));
  }
}

function mergeStages(stages: StageReport[], at: number): void {
  const [earlier, later] = stages.slice(at, at + 2);
  stages.splice(at, 2, {
    ...later,
    method: 'restarts',
    backend: (earlier.evaluations > later.evaluations ? earlier : later).backend,
    polish: false,
    iterations: (earlier.polish ? 0 : earlier.iterations) + (later.polish ? 0 : later.iterations),
    evaluations: earlier.evaluations + later.evaluations,
  });
}
