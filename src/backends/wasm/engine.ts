/** Runs one stage in a WebAssembly memory. Each iteration, JavaScript sees one record for each run. */
import { NUMBER_BYTES } from '../../compiler/wasm/addresses.js';
import { bindKernel, LANES, VECTOR_BYTES } from '../../compiler/wasm/simd.js';
import { SwarmoptError } from '../../errors.js';
import type { PopulationState } from '../../methods/method.js';
import { loopFault } from '../../problem/functions.js';
import { clamp } from '../../problem/space.js';
import { nextTurn, type Task } from '../../task.js';
import { count } from '../../wording.js';
import type { CompiledStage, Engine, Sampler } from '../backend.js';
import { slackAt } from '../search.js';
import { singleSpace } from '../single-space.js';
import { assemble, type Assembly, HEADER, RECORD } from './assemble.js';
import { crew, type Job } from './crew.js';
import type { Frame } from './frame.js';
import type { Kernel } from './kernel.js';
import { borrowMemory, returnMemory } from './memory.js';
import { moduleFor } from './modules.js';
import { wholeLines } from './storage.js';

/** Addresses are signed ints. */
const MOST_BYTES = 2 ** 31 - 2 ** 16;
/** Work holds the thread for about this long at a time. */
const SLICE_MS = 25;
/** A thread is worth waking for this many chunks an iteration. */
const CHUNKS_A_THREAD = 2;

export async function openEngine(stage: CompiledStage, kernel: Kernel<unknown>): Promise<Engine> {
  const assembly = assemble(stage, kernel);
  const { frame, program, layout, chunks } = assembly;
  const localBytes = stage.program.arrays.reduce((sum, { length }) => sum + length * VECTOR_BYTES, 0);
  const room = wholeLines(frame.scratchBytes + localBytes + 1);
  checkSize(frame, room);
  const fitting = (MOST_BYTES - frame.bytes) / room;
  const most = Math.min(stage.threads ?? Infinity, crew.size, chunks / CHUNKS_A_THREAD, fitting);
  const threads = Math.max(Math.floor(most), 1);
  const shared = threads > 1;
  const module = await moduleFor(program, { ...layout, shared });
  const memory = borrowMemory(frame.bytes + threads * room, shared);
  const scratches = Array.from({ length: threads }, (_, thread) => frame.bytes + thread * room);
  return new WasmEngine(stage, assembly, { module, memory, run: bindKernel(module, memory), scratches });
}

function checkSize({ bytes, memberBytes, population, seats, dimensions, runs }: Frame, room: number): void {
  if (bytes + room <= MOST_BYTES) return;
  // The margin covers the rounding of each array's length.
  const share = (0.999 * (MOST_BYTES - (bytes - memberBytes) - room)) / memberBytes;
  const members = Math.floor((share * seats) / LANES) * LANES;
  const each = runs > 1 ? ` in each of ${count(runs)} runs` : '';
  const advice = members > 0 ? `at most ${count(members)} would fit` : 'use fewer runs or less data';
  throw new SwarmoptError(
    'limit-exceeded',
    `A population of ${count(population)}${each} in ${count(dimensions)} dimensions takes ${count(bytes + room)} bytes, ` +
      `past the wasm back end's limit of ${count(MOST_BYTES)}; ${advice}.`,
  );
}

/** The whole memory, seen both ways. */
interface Contents {
  job: Job;
  floats: Float32Array;
  ints: Int32Array;
}

class WasmEngine implements Engine {
  private contents: Contents | undefined;
  private iteration = 0;
  private deadline = 0;
  /** The runs whose leaders' genes have changed since their searches were told. */
  private readonly hasNewLeader: Uint8Array;

  constructor(
    private readonly stage: CompiledStage,
    private readonly assembly: Assembly,
    job: Job,
  ) {
    const [floats, ints] = [new Float32Array(job.memory.buffer), new Int32Array(job.memory.buffer)];
    this.contents = { job, floats, ints };
    this.hasNewLeader = new Uint8Array(stage.searches.length);
    const { tables, state, dimensions } = assembly.frame;
    for (const [address, values] of tables)
      (values instanceof Int32Array ? ints : floats).set(values, address / NUMBER_BYTES);
    const { lower, upper } = singleSpace(stage.setup.space);
    const { place } = state.get('positions')!;
    stage.searches.forEach(({ start: { key, starts } }, run) => {
      ints[this.recordOf(run) + RECORD.key] = key;
      ints[this.recordOf(run) + RECORD.given] = starts.length;
      starts.forEach((genes, member) => {
        const first = place(run, member * dimensions, 0);
        for (let d = 0; d < dimensions; d++) floats[first + d * LANES] = clamp(genes[d], lower[d], upper[d]);
      });
    });
  }

  *advance(iterations: number): Task<number> {
    this.deadline = performance.now() + SLICE_MS;
    const end = this.deadline;
    let done = 0;
    try {
      let goesOn: boolean;
      do {
        const slack = this.beginIteration();
        yield* this.runPasses();
        goesOn = this.endIteration(slack);
      } while (++done < iterations && goesOn && performance.now() < end);
    } finally {
      if (this.contents) this.reportLeaders(this.contents);
    }
    return done;
  }

  // oxlint-disable-next-line require-yield
  *readState(run: number): Task<PopulationState> {
    const { floats, ints } = this.open();
    const written = this.stage.searches[run].iteration - 1;
    const state: Record<string, Float64Array> = {};
    for (const [name, { length, place, isUnsigned }] of this.assembly.frame.state) {
      const array = (state[name] = new Float64Array(length));
      const numbers = isUnsigned ? new Uint32Array(ints.buffer) : floats;
      for (let i = 0; i < length; i++) array[i] = numbers[place(run, i, written)];
    }
    return state as PopulationState;
  }

  readonly sampler: Sampler = {
    send: (run, table) => this.open().floats.set(table, this.placeOf('model', run)),
    readScores: (run, values, violations) => {
      const { floats } = this.open();
      const scores = (name: string): Float32Array => floats.subarray(this.placeOf(name, run));
      values.set(scores('values').subarray(0, values.length));
      violations.set(scores('violations').subarray(0, values.length));
    },
  };

  dispose(): void {
    if (!this.contents) return;
    crew.dismiss(this.contents.job);
    returnMemory(this.contents.job.memory);
    this.contents = undefined;
  }

  /** Once disposed of, its memory may be another run's. */
  private open(): Contents {
    if (!this.contents) throw new SwarmoptError('disposed', 'This run has been disposed.');
    return this.contents;
  }

  private placeOf(name: string, run: number): number {
    return this.assembly.frame.state.get(name)!.place(run, 0, 0);
  }

  private recordOf(run: number): number {
    return this.assembly.records / NUMBER_BYTES + run * RECORD.words;
  }

  /** Gives the slack as the kernel will see it. */
  private beginIteration(): number {
    const { floats, ints } = this.open();
    const { searches, rules, setup } = this.stage;
    const header = this.assembly.header / NUMBER_BYTES;
    ints[header + HEADER.iteration] = this.iteration;
    floats[header + HEADER.slack] = slackAt(rules, this.iteration);
    floats[header + HEADER.progress] = Math.min(this.iteration / setup.horizon, 1);
    for (let run = 0; run < searches.length; run++) {
      const search = searches[run];
      ints[this.recordOf(run) + RECORD.moving] = search.stop
        ? 0
        : Math.min(setup.population, search.allowance);
    }
    return floats[header + HEADER.slack];
  }

  /** An iteration that outlasts the slice lets the page breathe as it goes. */
  private *runPasses(): Task<void> {
    for (const pass of this.assembly.passes) {
      if (pass.skipsStart && this.iteration === 0) continue;
      for (let next = 0; next * pass.chunk < pass.units;) {
        const { job, ints } = this.open();
        next = crew.work(job, pass, next, this.deadline);
        if (ints[this.assembly.header / NUMBER_BYTES + HEADER.fault]) throw loopFault();
        if (next * pass.chunk >= pass.units || performance.now() < this.deadline) continue;
        yield nextTurn();
        this.deadline = performance.now() + SLICE_MS;
      }
    }
  }

  /** Gives whether any run goes on. */
  private endIteration(slack: number): boolean {
    const { floats, ints } = this.open();
    const { searches } = this.stage;
    let goesOn = false;
    for (let run = 0; run < searches.length; run++) {
      const search = searches[run];
      if (search.stop) continue;
      const at = this.recordOf(run);
      if (ints[at + RECORD.improved]) {
        search.challenge(floats[at + RECORD.value], floats[at + RECORD.violation], slack);
        this.hasNewLeader[run] = 1;
      }
      search.evaluations += ints[at + RECORD.moving];
      search.finishIteration(search.judge(floats[at + RECORD.motion]));
      goesOn ||= !search.stop;
    }
    this.iteration++;
    return goesOn;
  }

  private reportLeaders({ floats }: Contents): void {
    const { leaders, dimensions } = this.assembly.frame;
    this.stage.searches.forEach(({ leader: { genes } }, run) => {
      if (!this.hasNewLeader[run]) return;
      const first = leaders / NUMBER_BYTES + run * dimensions;
      for (let d = 0; d < dimensions; d++) genes[d] = floats[first + d];
    });
    this.hasNewLeader.fill(0);
  }
}
