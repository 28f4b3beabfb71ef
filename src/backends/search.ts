/** A search is one run's part in a stage. This holds how far it has come, and the rules that end it, which are the same on every back end. */
import type { Round } from '../methods/method.js';
import { beats, type Candidate } from '../problem/score.js';
import { subkey } from '../random.js';

export type Stop =
  | 'target'
  | 'converged'
  | 'stalled'
  | 'max-iterations'
  | 'max-evaluations'
  | 'max-seconds'
  | 'aborted'
  | 'failed';

export interface StopRules {
  /** −Infinity for none. */
  target: number;
  tolerance: number;
  stallIterations: number;
  /** The slack for equalities at the start, and the iteration at which it has shrunk to nothing. */
  firstSlack: number;
  slackIterations: number;
}

/** The slack halves this many times before it vanishes. */
export const SLACK_HALVINGS = 24;

export function slackAt({ firstSlack, slackIterations }: StopRules, iteration: number): number {
  return iteration < slackIterations
    ? firstSlack * 2 ** ((-SLACK_HALVINGS * iteration) / slackIterations)
    : 0;
}

export interface SearchStart {
  /** Which run this is: its row of a program's `runData`. */
  run: number;
  key: number;
  starts: readonly Float64Array[];
  /** The run's best feasible value when the stage began. */
  record?: number;
  maxIterations: number;
  maxEvaluations: number;
  /** The evaluations after which the method has nothing left to try. */
  totalEvaluations: number;
}

/** How far a search has come, as plain data. */
export interface SearchProgress {
  iteration: number;
  evaluations: number;
  stalled: number;
  stop: Stop | undefined;
  leader: Candidate;
}

export class Search {
  /** The iteration under way, or next. 0 is the start. */
  iteration = 0;
  evaluations = 0;
  stop: Stop | undefined;
  /** The best point of this stage, as its back end scores it. */
  readonly leader: Candidate;
  /** The iterations since the leader last improved. */
  stalled = 0;
  private improved = false;

  constructor(
    readonly start: SearchStart,
    private readonly rules: StopRules,
    dimensions: number,
    private readonly onIteration: (search: Search) => void,
  ) {
    this.leader = { genes: new Float64Array(dimensions), value: Infinity, violation: Infinity };
  }

  /** The evaluations that it may still make. An iteration that would pass them moves only its first members. */
  get allowance(): number {
    return Math.min(this.start.maxEvaluations, this.start.totalEvaluations) - this.evaluations;
  }

  progress(): SearchProgress {
    const { iteration, evaluations, stalled, stop } = this;
    const { genes, value, violation } = this.leader;
    return { iteration, evaluations, stalled, stop, leader: { genes: genes.slice(), value, violation } };
  }

  /** Goes on from saved progress, unless the limits, which may be new ones, have been reached. */
  restore({ iteration, evaluations, stalled, stop, leader }: SearchProgress): void {
    this.iteration = iteration;
    this.evaluations = evaluations;
    this.stalled = stalled;
    this.leader.genes.set(leader.genes);
    this.leader.value = leader.value;
    this.leader.violation = leader.violation;
    this.stop = stop ?? this.limitReached(iteration - 1);
  }

  roundAt(iteration: number): Round {
    const { leader } = this;
    return {
      iteration,
      key: subkey(this.start.key, iteration),
      slack: slackAt(this.rules, iteration),
      leader,
    };
  }

  /** Makes this score the leader's if it is better, or the first. If so, the caller copies the genes. */
  challenge(value: number, violation: number, slack: number): boolean {
    const { leader } = this;
    const isFirst = this.iteration === 0 && !this.improved;
    if (!isFirst && !beats(value, violation, leader.value, leader.violation, slack)) return false;
    leader.value = value;
    leader.violation = violation;
    return (this.improved = true);
  }

  /** Whether the iteration under way is the last by merit. shaders/conclude.wgsl is the twin. */
  stopAfterIteration(motion: number): Stop | undefined {
    const { leader, rules, iteration } = this;
    const isTightening = iteration < rules.slackIterations;
    this.stalled = this.improved || isTightening ? 0 : this.stalled + 1;
    this.improved = false;
    if (leader.violation === 0 && leader.value <= rules.target) return 'target';
    if (this.hasConverged(motion, iteration)) return 'converged';
    return this.stalled >= rules.stallIterations ? 'stalled' : undefined;
  }

  hasConverged(motion: number, iteration: number): boolean {
    const { tolerance, slackIterations } = this.rules;
    return iteration > 0 && iteration >= slackIterations && tolerance > 0 && motion <= tolerance;
  }

  /** Ends the iteration under way, whose evaluations have been counted. */
  finishIteration(verdict: Stop | undefined): void {
    this.stop = verdict ?? this.limitReached(this.iteration) ?? this.stop;
    this.onIteration(this);
    this.iteration++;
  }

  private limitReached(lastIteration: number): Stop | undefined {
    const { maxIterations, maxEvaluations, totalEvaluations } = this.start;
    if (this.evaluations >= totalEvaluations) return 'converged';
    if (this.evaluations >= maxEvaluations) return 'max-evaluations';
    return lastIteration >= maxIterations ? 'max-iterations' : undefined;
  }
}
