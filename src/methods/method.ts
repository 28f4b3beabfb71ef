/** What a method is. Methods never call the objective: they offer points and are told the scores. */
import type { Derivatives, Steps } from '../problem/batch.js';
import type { Checks } from '../problem/checks.js';
import type { Candidate } from '../problem/score.js';
import type { Kind, Space } from '../problem/space.js';

/** What a method is given for one stage of one run. */
export interface Setup<Settings> {
  settings: Settings;
  space: Space;
  /** Rows of genes to begin from, best first: `x0`, or what the stage before found. May be empty. */
  starts: readonly Float64Array[];
  /** The stage's random key; see random.ts. */
  key: number;
  /** The user's `tolerance`, or the method's default. 0 means never to converge. */
  tolerance: number;
}

interface Described<Settings> {
  name: string;
  /** One check for each setting, which also supplies its default. */
  settings: Checks<Settings>;
  /** The edition in which it last came to ask for other points, if it has; see `METHODS_EDITION`. */
  edition?: number;
  /** The kinds of variable that it can search. */
  kinds: readonly Kind[];
  /** Stopping rules for which the user gave no value. */
  defaults(
    space: Space,
    settings: Settings,
  ): { tolerance: number; maxIterations: number; stallIterations: number };
  /** Throws a SwarmoptError for settings that don't fit this space or population. */
  check?(space: Space, settings: Settings, population: number | undefined): void;
}

// Population methods: a fixed number of members move in step, so kernels can do the same work.

export interface PopulationSetup<Settings> extends Setup<Settings> {
  population: number;
  /** The iterations that the budgets allow, or the default limit: the span of any schedule. */
  horizon: number;
  /** The best feasible value of the stages before, if any. A method may give up once it can't beat that. */
  record?: number;
  /** The length of each member's row of `state.vectors`. 0 or absent where the method's `vector` can't be had. */
  vectorLength?: number;
}

/** What all members know during one iteration. Iteration 0 is the start. */
export interface Round {
  iteration: number;
  /** `subkey(setup.key, iteration)`. A member draws from `subkey(round.key, member)`. */
  key: number;
  /** The slack for `beats`. */
  slack: number;
  /** The best point evaluated before this iteration. Meaningless at the start. */
  leader: Candidate;
}

/** All that a population carries from one iteration to the next. Arrays of genes are member by member. */
export interface PopulationState {
  [name: string]: Float64Array;
  /** The points of the latest iteration, and their scores. */
  positions: Float64Array;
  values: Float64Array;
  violations: Float64Array;
}

export interface Population {
  /** A kernel's state has the same names, so that a test can go on from it. */
  state: PopulationState;
  /** Writes this iteration's points to `state.positions`. The back end then fills in their scores. */
  propose(round: Round): void;
  /** Learns from the scores. Returns the motion: the run has converged once that is within the tolerance. */
  accept(round: Round): number;
}

/** What stays on the host, in f64, of a method whose kernel only draws members from a distribution. */
export interface HostUpdate {
  /** As in the reference's state. */
  state: Record<string, Float64Array>;
  /** The distribution as the kernel reads it. */
  table(): Float64Array;
  /** Learns from an iteration's f32 scores, and returns the motion: 0 once f32 can do no more. */
  learn(round: Round, values: Float64Array, violations: Float64Array): number;
  /** A population that goes on from here in f64. */
  finish(): Population;
}

export interface PopulationMethod<Settings = unknown> extends Described<Settings> {
  family: 'population';
  /**
   * What it wants of each evaluation beside the score, in `state.vectors`. The gradient is in the genes: of
   * the violation at an infeasible point, and else of the value.
   */
  vector?: 'gradient' | 'objectives';
  defaultPopulation(space: Space, settings: Settings): number;
  /** The design whose points the driver adds to `starts`, up to the population. */
  design?(settings: Settings): 'random' | 'grid' | 'halton' | 'latin-hypercube';
  /** For a method with an end of its own: the number of points after which it has converged. */
  totalEvaluations?(setup: PopulationSetup<Settings>): number;
  /** How many numbers a run keeps whatever its population, where that can be a great many. */
  sharedSize?(space: Space, settings: Settings): number;
  /** The names of the state's genes, values and violations that are its population, if not the latest points. */
  members?: readonly [string, string, string];
  /** What `inspect()` shows beside the state's arrays. */
  describe?(setup: PopulationSetup<Settings>, state: PopulationState, iteration: number): object;
  /** For a method that starts afresh once it has converged: how often, if told, and the factor on its population. */
  restarts?(settings: Settings): { count: number | undefined; growth: number };
  create(setup: PopulationSetup<Settings>): Population;
  /** The distinct local minima that a search has found, best first. */
  minima?(setup: PopulationSetup<Settings>, state: PopulationState): (Candidate & { hits: number })[];
  /** `epsilon` is the precision of the kernel's numbers. */
  hostUpdate?(setup: PopulationSetup<Settings>, epsilon: number): HostUpdate;
}

// Sequential methods: a generator that asks for as many points as it likes, when it likes.

/** How findings in the genes and the sign of a search are put in the user's terms. */
export interface UserTerms {
  /** −1 when the user maximises. */
  sign: number;
  /** The genes that the search moves, for a point in the form of `x0`. */
  genesOf(point: unknown): ArrayLike<number>;
}

/** Filled in by a search, and read only when someone asks. */
export interface Report {
  /** Its inner state now, as fresh plain data, for `inspect()`. */
  state?: (terms: UserTerms) => object;
  /** Small findings for the result's `details`. */
  details?: (terms: UserTerms) => object;
  warnings: string[];
}

export interface SequentialSetup<Settings> extends Setup<Settings> {
  /** The user's `population`, for a method that has one. */
  population: number | undefined;
  /** For each constraint, whether it is an equality. Empty under penalties, which are part of the values. */
  equalities: readonly boolean[];
  /** The user's, if given: how far to either side of an equality a point may lie. */
  equalityTolerance?: number;
  /** The evaluations that the stage may spend; may be Infinity. */
  budget: number;
  derivatives: Derivatives | undefined;
  report: Report;
}

/**
 * Its space holds only the genes that are free to move: never a fixed one, and in a polish no discrete one.
 */
export interface SequentialMethod<Settings = unknown> extends Described<Settings> {
  family: 'sequential';
  /** A local method starts at `starts[0]` (else the centre), and is not polished afterwards. */
  local: boolean;
  /** Meant for costly objectives, and so polished only on request. */
  thrifty?: boolean;
  /** Whether the `population` option means anything to it. */
  hasPopulation?: boolean;
  /** The kind of exact derivatives that it would use with these settings, if they can be had. */
  wantsDerivatives?(settings: Settings): 'reverse' | 'dual' | 'complex-step' | undefined;
  search(setup: SequentialSetup<Settings>): Steps<'converged' | 'stalled'>;
}

export type Method<Settings = unknown> = PopulationMethod<Settings> | SequentialMethod<Settings>;
