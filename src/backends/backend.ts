/** What a back end is given, and what it gives back. */
import type { Program } from '../compiler/ir.js';
import type { PopulationMethod, PopulationSetup, PopulationState } from '../methods/method.js';
import type { Task } from '../task.js';
import type { Search, SearchProgress, StopRules } from './search.js';

export type Precision = 'single' | 'double';

/** One method on one problem, for one or many runs. */
export interface PopulationStage<Settings = unknown> {
  method: PopulationMethod<Settings>;
  /** The same for all runs; the key and the starts are each search's own. */
  setup: Omit<PopulationSetup<Settings>, 'key' | 'starts'>;
  rules: StopRules;
  searches: readonly Search[];
  /**
   * For a stage that goes on where it was left, perhaps on another back end: what `readState` gave for each
   * search. The searches then hold their iteration, evaluations, leader, stall count and stop.
   */
  states?: readonly PopulationState[];
}

/** A stage for a back end that runs compiled code. */
export interface CompiledStage<Settings = unknown> extends PopulationStage<Settings> {
  /** From genes to the value; then, if it has more outputs, the violation and `setup.vectorLength` numbers. */
  program: Program;
  precision: Precision;
  /** A hand-written objective, whose value the program reads as one more input. */
  wgsl: string | undefined;
  device: GPUDevice | undefined;
  threads: number | undefined;
}

/** A running population's genes, lent for drawing. */
export interface GpuView {
  device: GPUDevice;
  /** Gene `d` of member `m` is the f32 at `(floor(d / packWidth) * population + m) * packWidth + d % packWidth`. */
  positions: GPUBuffer;
  packWidth: number;
  population: number;
  /** The whole shader. */
  wgsl: string;
}

/** For a method with a `hostUpdate`: the exchange with its kernel, between single iterations. */
export interface Sampler {
  /** Sends the table from which the search at `index` draws its next members. */
  send(index: number, table: Float64Array): void;
  /** Copies out the scores of its latest members; one that did not move has the worst. */
  readScores(index: number, values: Float64Array, violations: Float64Array): void;
}

/** All that it takes to go on with a search, on any back end. */
export interface SearchState {
  progress: SearchProgress;
  /** A sequential method has none, and goes on from its leader. */
  population: PopulationState | undefined;
  /** Whether its scores came from compiled code. */
  hasCompiledScores?: boolean;
  /** If it was interrupted within the iteration that `progress` names: the scores of that one's first members. */
  scored?: { values: Float64Array; violations: Float64Array; vectors?: Float64Array };
}

export interface Engine {
  /**
   * Takes every search that has not stopped through at least one and at most `iterations` iterations, the
   * first of all being the start. Returns how many; it returns early rather than keep the driver waiting.
   */
  advance(iterations: number): Task<number>;
  /** The state of the search at `index`, with the names that the method's reference gives it. */
  readState(index: number): Task<PopulationState | undefined>;
  /** Where `readState` and the search's own progress are not what it would go on from. */
  stateToResume?(index: number): SearchState | undefined;
  readonly gpu?: GpuView;
  readonly sampler?: Sampler;
  dispose(): void;
}

/** Thrown by `advance` when the program sets its `fault` at these genes of this run. */
export class Fault extends Error {
  constructor(
    readonly genes: Float64Array,
    readonly run: number,
  ) {
    super('The compiled objective has no value at a point.');
  }
}

export interface Adapter {
  name: string;
  /** A GPU imitated on the CPU. */
  software: boolean;
}

export interface Backend {
  /** The methods that it has kernels for. */
  methods: readonly string[];
  /** Those for several objectives, which only `pareto` runs. */
  paretoMethods?: readonly string[];
  precisions: readonly Precision[];
  /** What it would run on. Throws 'backend-unavailable' if nothing. */
  probe(device?: GPUDevice): Promise<Adapter>;
  /** Throws 'unsupported' or 'limit-exceeded' for a stage that it can't run. */
  open(stage: CompiledStage): Promise<Engine>;
}
