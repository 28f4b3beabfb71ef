/** Runs one stage in a WebAssembly memory. Each iteration, JavaScript sees one record for each run. */
import { SwarmoptError } from '../../errors.js';
import type { PopulationState } from '../../methods/method.js';
import { nextTurn, type Task } from '../../task.js';
import { type CompiledStage, type Engine, Fault, type Sampler } from '../backend.js';
import { type Search, slackAt } from '../search.js';
import { type Assembly, HEADER, RECORD } from './assemble.js';
import { returnMemory } from './memory.js';
import { BEFORE, type Phase } from './schedule.js';
import { type Numbers, RunState } from './state.js';
import { FIXED_BYTES, SLOT_BYTES } from './storage.js';
import { type Job, runChunk, threadPool } from './threads.js';

/** Work holds the thread for about this long at a time. */
const TURN_MS = 25;
/** The rounds of `before`'s sweeps in one call: about a millisecond. */
const SWEEP_ROUNDS = 2 ** 17;
const SLOT_INTS = SLOT_BYTES / Int32Array.BYTES_PER_ELEMENT;

export class WasmEngine implements Engine {
  private numbers: Numbers | undefined;
  /** The floats in a slot, and the indices of the header and the first record, in slots. */
  private readonly slotFloats: number;
  private readonly header: number;
  private readonly records: number;
  private readonly phases: Phase[];
  private deadline = 0;
  /** The runs whose leaders' genes have changed since their searches were told. */
  private readonly hasNewLeader: Uint8Array;

  constructor(
    private readonly stage: CompiledStage,
    private readonly assembly: Assembly,
    private readonly job: Job,
  ) {
    const { builder, steps, schedule, header, records } = assembly;
    const { buffer } = job.memory;
    const float = builder.floatType === 'f32' ? new Float32Array(buffer) : new Float64Array(buffer);
    const numbers = (this.numbers = {
      float,
      int: new Int32Array(buffer),
      unsigned: new Uint32Array(buffer),
    });
    this.slotFloats = SLOT_BYTES / float.BYTES_PER_ELEMENT;
    [this.header, this.records] = [header / SLOT_BYTES, records / SLOT_BYTES];
    this.phases = schedule.phases.filter(({ bits }) => bits !== BEFORE || steps.before);
    this.hasNewLeader = new Uint8Array(stage.searches.length);
    for (const { address, type, values } of builder.tables)
      numbers[type].set(values(), address / numbers[type].BYTES_PER_ELEMENT);
    float.set(stage.program.sharedData, FIXED_BYTES / float.BYTES_PER_ELEMENT);
    stage.searches.forEach((search, run) => this.load(search, run));
  }

  *advance(iterations: number): Task<number> {
    const end = (this.deadline = performance.now() + TURN_MS);
    const { phases, job } = this;
    const { quickIterations } = this.assembly.schedule;
    let done = 0;
    try {
      let goesOn: boolean;
      do {
        this.beginIteration();
        for (const phase of phases) {
          if (phase.chunks === 1 && phase.bits !== BEFORE) runChunk(job, phase, 0);
          else yield* phase.bits === BEFORE ? this.runSweeps(phase) : this.runPhase(phase);
        }
        goesOn = this.endIteration();
      } while (++done < iterations && goesOn && (done % quickIterations > 0 || performance.now() < end));
    } finally {
      if (this.numbers) this.reportLeaders(this.numbers);
    }
    return done;
  }

  // oxlint-disable-next-line require-yield
  *readState(run: number): Task<PopulationState> {
    return this.stateOf(run).read();
  }

  readonly sampler: Sampler = {
    send: (run, table) => {
      const { float } = this.open();
      float.set(table, this.assembly.steps.hostTable!.rowAddress(run, 0, 0) / float.BYTES_PER_ELEMENT);
    },
    readScores: (run, values, violations) => {
      const state = this.stateOf(run);
      state.readArray('values', values);
      state.readArray('violations', violations);
    },
  };

  dispose(): void {
    if (!this.numbers) return;
    threadPool.dismiss(this.job.memory);
    returnMemory(this.job.memory);
    this.numbers = undefined;
  }

  /** Once disposed of, its memory may be another run's. */
  private open(): Numbers {
    if (!this.numbers) throw new SwarmoptError('disposed', 'This run has been disposed.');
    return this.numbers;
  }

  private stateOf(run: number): RunState {
    return new RunState(this.assembly.builder, this.open(), run, this.stage.searches[run].iteration - 1);
  }

  private headerIndex(slot: number): number {
    return (this.header + slot) * SLOT_INTS;
  }

  private recordOf(run: number): number {
    return this.records + run * RECORD.slots;
  }

  /** Puts in a search's data, and its first points or the state that it goes on from. */
  private load(search: Search, run: number): void {
    const { float, int } = this.open();
    const { builder, steps, runData } = this.assembly;
    const { start, leader } = search;
    const [at, state] = [this.recordOf(run), this.stateOf(run)];
    int[(at + RECORD.key) * SLOT_INTS] = start.key;
    int[(at + RECORD.given) * SLOT_INTS] = start.starts.length;
    const row = this.stage.program.runData[start.run];
    if (row) float.set(row, runData / float.BYTES_PER_ELEMENT + run * row.length);
    if (search.iteration === 0)
      return start.starts.forEach((genes, member) =>
        state.writeRow(builder.state.get('positions')!, member, genes),
      );
    state.write({ ...steps.ownState?.(search), ...this.stage.states?.[run] });
    state.writeRow(builder.leader.array, 0, leader.genes);
    float[(at + RECORD.value) * this.slotFloats] = leader.value;
    float[(at + RECORD.violation) * this.slotFloats] = leader.violation;
  }

  private beginIteration(): void {
    const { float, int } = this.open();
    const { searches, rules, setup } = this.stage;
    // Only a `before` that has a phase to itself is ever cut.
    int[this.headerIndex(HEADER.sweepTo)] = 2 ** 31 - 1;
    for (let run = 0; run < searches.length; run++) {
      const { iteration, stop, allowance } = searches[run];
      const at = this.recordOf(run);
      int[(at + RECORD.moving) * SLOT_INTS] = stop ? 0 : Math.min(setup.population, allowance);
      if (stop) continue;
      int[(at + RECORD.iteration) * SLOT_INTS] = iteration;
      float[(at + RECORD.slack) * this.slotFloats] = slackAt(rules, iteration);
      float[(at + RECORD.progress) * this.slotFloats] = Math.min(iteration / setup.horizon, 1);
    }
  }

  private *runSweeps(phase: Phase): Task<void> {
    const { int } = this.open();
    const left = this.headerIndex(HEADER.sweepsLeft);
    for (let from = 0; from === 0 || int[left]; from += SWEEP_ROUNDS) {
      if (from > 0 && performance.now() >= this.deadline) yield* this.giveWay();
      int[this.headerIndex(HEADER.sweepFrom)] = from;
      int[this.headerIndex(HEADER.sweepTo)] = from + SWEEP_ROUNDS;
      int[left] = 0;
      yield* this.runPhase(phase);
    }
  }

  private *runPhase(phase: Phase): Task<void> {
    for (const pending = { first: 0, end: phase.chunks }; ; yield* this.giveWay()) {
      do threadPool.work(this.job, phase, pending, this.deadline);
      while (pending.first < pending.end && performance.now() < this.deadline);
      this.checkFault();
      if (pending.first === pending.end) return;
    }
  }

  /** Lets the page handle its events in the middle of a long iteration. */
  private *giveWay(): Task<void> {
    yield nextTurn();
    this.open();
    this.deadline = performance.now() + TURN_MS;
  }

  private checkFault(): void {
    const faulty = this.open().int[this.headerIndex(HEADER.faultyMember)] - 1;
    if (faulty < 0) return;
    const { setup, searches } = this.stage;
    const { population, space } = setup;
    const [run, member] = [Math.floor(faulty / population), faulty % population];
    const genes = new Float64Array(space.dimensions);
    this.stateOf(run).readRow(this.assembly.builder.state.get('positions')!, member, genes);
    throw new Fault(genes, searches[run].start.run);
  }

  /** Gives whether any run goes on. */
  private endIteration(): boolean {
    this.checkFault();
    const { float, int } = this.open();
    const { slotFloats } = this;
    const { searches } = this.stage;
    let goesOn = false;
    for (let run = 0; run < searches.length; run++) {
      const search = searches[run];
      if (search.stop) continue;
      const at = this.recordOf(run);
      if (int[(at + RECORD.improved) * SLOT_INTS]) {
        const value = float[(at + RECORD.value) * slotFloats];
        const violation = float[(at + RECORD.violation) * slotFloats];
        if (search.challenge(value, violation, float[(at + RECORD.slack) * slotFloats]))
          this.hasNewLeader[run] = 1;
      }
      search.evaluations += int[(at + RECORD.moving) * SLOT_INTS];
      search.finishIteration(search.stopAfterIteration(float[(at + RECORD.motion) * slotFloats]));
      goesOn ||= !search.stop;
    }
    return goesOn;
  }

  private reportLeaders(numbers: Numbers): void {
    const { builder } = this.assembly;
    this.stage.searches.forEach(({ leader }, run) => {
      if (this.hasNewLeader[run])
        new RunState(builder, numbers, run, 0).readRow(builder.leader.array, 0, leader.genes);
    });
    this.hasNewLeader.fill(0);
  }
}
