/** The account of one independent run, across its stages. */
import type { Search, Stop } from '../backends/search.js';
import type { Point } from '../problem/domain.js';
import { type Candidate, outranks } from '../problem/score.js';
import { centreOf } from '../problem/space.js';
import { type Evaluated, Gate, type GateContext } from './gate.js';
import { History, type HistoryEntry } from './history.js';
import type { Progress, StageReport } from './result.js';

/** A run's part in the stage under way. */
export interface Leg {
  search: Search;
  /** Whether its scores are f32, and so not yet known to the gate. */
  isCompiled: boolean;
  isPolish: boolean;
}

/** What one stage came to on its own. */
export interface Finding extends Candidate {
  /** How far its best value fell after the start, which gives the objective a scale. */
  fall: number;
}

/** Past this many, the stages in the middle of a run are reported as one. */
const MOST_STAGES = 64;

export class Run {
  readonly gate: Gate;
  readonly stages: StageReport[] = [];
  stagesEnded = 0;
  /** Of the last stage. */
  finding: Finding | undefined;
  readonly warnings = new Set<string>();
  /** The best points that the last stage left, for the next to start from. */
  elite: Float64Array[] = [];
  /** A best point that f32 took for feasible and f64 does not. */
  misjudged: Evaluated | undefined;
  /** Why its last search stopped. */
  stop: Stop | undefined;
  details: Record<string, unknown> | undefined;
  leg: Leg | undefined;
  /** In the stages that have ended. */
  private readonly spent = { iterations: 0, evaluations: 0 };
  private readonly history: History;
  private firstValue = Infinity;
  private assessedLeader: Evaluated | undefined;

  constructor(
    private readonly context: GateContext,
    readonly index: number,
    readonly seed: number,
    historyLimit: number,
  ) {
    this.gate = new Gate(context, index);
    this.history = new History(historyLimit);
  }

  get iterations(): number {
    return this.iterationsAt((this.leg?.search.iteration ?? 0) - 1);
  }

  get evaluations(): number {
    return this.spent.evaluations + (this.leg?.search.evaluations ?? 0);
  }

  /** Called as each iteration ends. */
  noteIteration({ iteration, leader }: Search): void {
    const { best } = this.gate;
    if (iteration === 0) this.firstValue = leader.value;
    if (best && !(this.leg!.isCompiled && outranks(leader, best))) {
      this.history.offer(this.iterationsAt(iteration), this.evaluations, best.objective, best.shortfall);
    } else {
      const value = this.context.problem.sign * leader.value;
      this.history.offer(this.iterationsAt(iteration), this.evaluations, value, leader.violation);
    }
  }

  /** Closes the leg, once the gate has seen its best point. */
  endLeg({ method, backend, stop }: Pick<StageReport, 'method' | 'backend' | 'stop'>): void {
    const { search, isPolish } = this.leg!;
    const iterations = Math.max(search.iteration - 1, 0);
    const value = this.gate.best?.objective ?? NaN;
    this.stages.push({
      method,
      backend,
      stop,
      polish: isPolish,
      iterations,
      evaluations: search.evaluations,
      value,
    });
    if (++this.stagesEnded > MOST_STAGES) this.mergeStages(MOST_STAGES / 2);
    this.finding = { fall: this.firstValue - search.leader.value, ...search.leader };
    Object.assign(this.spent, { iterations: this.iterations, evaluations: this.evaluations });
    this.leg = undefined;
  }

  /** The best point so far, in f64. Looking does not change the run. */
  best(): Evaluated | undefined {
    const { best } = this.gate;
    if (!this.leg?.isCompiled || this.leg.search.iteration === 0) return best;
    const { genes } = this.leg.search.leader;
    if (!this.assessedLeader?.genes.every((gene, d) => gene === genes[d]))
      this.assessedLeader = this.gate.assess(genes);
    return best && !outranks(this.assessedLeader, best) ? best : this.assessedLeader;
  }

  /** `shared` is the part of a result that all runs have in common. */
  account(
    isOver: boolean,
    shared: Pick<Progress<Point>, 'seconds' | 'method' | 'backend' | 'adapter'>,
  ): Progress<Point> {
    const { problem, functions } = this.context;
    const best = this.best();
    const [value, violation] = [best?.objective ?? NaN, best?.shortfall ?? Infinity];
    const hasFailed = !(best && best.value < Infinity);
    const warnings = [...this.warnings];
    if (isOver && hasFailed) warnings.push('No point that was tried gave a finite value.');
    else if (isOver && violation > 0) {
      warnings.push(
        `The result is infeasible: it violates the constraints by ${violation.toPrecision(3)} in all.`,
      );
    }
    const { iterations, evaluations } = this;
    return {
      x: functions.pointOf(best?.genes ?? problem.starts[0] ?? centreOf(problem.space), 0),
      value,
      feasible: violation === 0,
      violation,
      stop: !isOver ? null : hasFailed && this.stop !== 'aborted' ? 'failed' : this.stop!,
      iterations,
      evaluations,
      ...shared,
      seed: this.seed,
      history: this.historyUpTo({ iteration: iterations, evaluations, value, violation }),
      warnings,
      stages: [...this.stages],
      ...(this.details && { details: this.details }),
    };
  }

  private mergeStages(at: number): void {
    const [earlier, later] = this.stages.slice(at, at + 2);
    this.stages.splice(at, 2, {
      ...later,
      method: 'restarts',
      polish: false,
      iterations: (earlier.polish ? 0 : earlier.iterations) + (later.polish ? 0 : later.iterations),
      evaluations: earlier.evaluations + later.evaluations,
    });
  }

  private iterationsAt(iteration: number): number {
    return this.spent.iterations + (this.leg?.isPolish ? 0 : Math.max(iteration, 0));
  }

  /** An f32 value can seem better than the true best by rounding; the history never claims so. */
  private historyUpTo(now: HistoryEntry): HistoryEntry[] {
    const { sign, penalty } = this.context.problem;
    const isTooGood = ({ value, violation }: HistoryEntry): boolean =>
      !penalty && violation === 0 && now.violation === 0 && sign * value < sign * now.value;
    const earlier = this.history.entries.filter(({ evaluations }) => evaluations < now.evaluations);
    return [...earlier.map((entry) => (isTooGood(entry) ? { ...entry, value: now.value } : entry)), now];
  }
}
