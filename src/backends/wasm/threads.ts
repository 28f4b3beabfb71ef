/**
 * The pool of workers, which help one engine at a time. The calling thread claims chunks as they do and waits
 * only for chunks that are under way, so a worker that starts late, or never, costs nothing.
 */
import type { BoundKernel } from '../../compiler/wasm/simd.js';
import { platform, type Thread } from '../../platform.js';
import type { Phase } from './schedule.js';

/** An engine's code and memory. */
export interface Job {
  kernel: WebAssembly.Module;
  objective: WebAssembly.Module;
  memory: WebAssembly.Memory;
  run: BoundKernel;
  /** The address of each thread's own room, the calling thread's first. */
  scratches: readonly number[];
}

/** The chunks of a phase that have yet to be run. */
export interface Pending {
  first: number;
  end: number;
}

/**
 * The words through which threads agree. OFFER holds the ends of the unclaimed chunks, 16 bits each, or −1 once
 * the workers are dismissed. The calling thread claims from the low end and workers from the high one, so that
 * a tile tends to stay in one core's cache. A worker reads what the phase is only after a claim, and that can't
 * change until its chunk is counted in DONE.
 */
const [OFFER, BITS, FIRST, CHUNK_UNITS, UNITS, DONE, FAILED, WORDS] = [0, 1, 2, 3, 4, 32, 33, 48];
const MOST_OFFERED = 0x7fff;
/** Looks before sleeping: longer than the gap between two iterations. */
const SPINS = 20_000;
/** Starting a worker holds this thread for milliseconds, and helps only tens of milliseconds later. */
const PATIENCE_MS = 20;
/** On a busy machine a worker may be paused with a chunk in hand. After losing this much so, none is asked for a while. */
const [MOST_LOST_MS, REST_MS] = [4, 100];

/** Text, so that neither a bundler nor a minifier has a part in it. */
const WORKER = `({ kernel, objective, memory, control, scratch }) => {
  const bind = (module, callee) => new WebAssembly.Instance(module, { env: { memory, callee } }).exports.run;
  const run = bind(kernel, bind(objective));
  for (let idle = 0, offer; (offer = Atomics.load(control, ${OFFER})) >= 0; ) {
    if (offer >> 16 === (offer & 0xffff)) {
      if (++idle > ${SPINS}) Atomics.wait(control, ${OFFER}, offer);
    } else if (Atomics.compareExchange(control, ${OFFER}, offer, offer - 0x10000) === offer) {
      const from = (control[${FIRST}] + (offer >> 16) - 1) * control[${CHUNK_UNITS}];
      try {
        run(control[${BITS}], from, Math.min(from + control[${CHUNK_UNITS}], control[${UNITS}]), scratch);
      } catch {
        control[${FAILED}] = 1;
      }
      Atomics.add(control, ${DONE}, 1);
      Atomics.notify(control, ${DONE});
      idle = 0;
    }
  }
}`;

export function runChunk({ run, scratches }: Job, { bits, chunkUnits, units }: Phase, index: number): void {
  run(bits, index * chunkUnits, Math.min((index + 1) * chunkUnits, units), scratches[0]);
}

/** A page's main thread may not sleep, and has to keep looking. */
function maySleep(control: Int32Array): boolean {
  try {
    return Atomics.wait(control, WORDS - 1, 1, 0) === 'not-equal';
  } catch {
    return false;
  }
}

class ThreadPool {
  /** How many chunks workers have run. */
  helped = 0;
  private workers: Thread[] = [];
  private engaged: { job: Job; control: Int32Array; sleeps: boolean } | undefined;
  private seen = new WeakSet<WebAssembly.Memory>();
  /** How much longer to do alone the work that could be shared. */
  private aloneMs = PATIENCE_MS;
  /** What sharing has saved lately. */
  private savedMs = 0;
  private isRefused = false;

  /** How many threads could share a memory here, the calling one included. */
  get size(): number {
    return this.isRefused ? 1 : platform.countThreads();
  }

  /** Runs at least one of the pending chunks, and no more once `deadline` has passed. */
  work(job: Job, phase: Phase, pending: Pending, deadline: number): void {
    const couldShare = job.scratches.length > 1 && pending.end - pending.first > 1 && !this.isRefused;
    if (couldShare && this.aloneMs <= 0) return this.share(job, phase, pending, deadline);
    const began = couldShare ? performance.now() : 0;
    const end = couldShare ? Math.min(deadline, began + this.aloneMs) : deadline;
    do runChunk(job, phase, pending.first++);
    while (pending.first < pending.end && performance.now() < end);
    if (couldShare) this.aloneMs -= performance.now() - began;
  }

  /** Sends the workers away from `memory`, if they are on it. */
  dismiss(memory: WebAssembly.Memory | undefined): void {
    if (!this.engaged || this.engaged.job.memory !== memory) return;
    Atomics.store(this.engaged.control, OFFER, -1);
    Atomics.notify(this.engaged.control, OFFER);
    this.engaged = undefined;
  }

  /**
   * An idle worker never collects its garbage, so those that have seen `memory` must end if it is to be freed.
   * Others start when they are next wanted.
   */
  forget(memory: WebAssembly.Memory): void {
    if (!this.seen.has(memory)) return;
    this.seen = new WeakSet();
    this.dismiss(this.engaged?.job.memory);
    for (const worker of this.workers.splice(0)) worker.terminate();
    this.aloneMs = PATIENCE_MS;
  }

  private engage(job: Job): NonNullable<ThreadPool['engaged']> {
    this.dismiss(this.engaged?.job.memory);
    const control = new Int32Array(new SharedArrayBuffer(WORDS * Int32Array.BYTES_PER_ELEMENT));
    const { kernel, objective, memory, scratches } = job;
    this.seen.add(memory);
    try {
      scratches.slice(1).forEach((scratch, i) => {
        this.workers[i] ??= platform.startThread(WORKER, () => (this.isRefused = true));
        this.workers[i].postMessage({ kernel, objective, memory, control, scratch });
      });
    } catch {
      this.isRefused = true;
    }
    return (this.engaged = { job, control, sleeps: maySleep(control) });
  }

  private share(job: Job, phase: Phase, pending: Pending, deadline: number): void {
    const { control, sleeps } = this.engaged?.job === job ? this.engaged : this.engage(job);
    const { first } = pending;
    const offered = Math.min(pending.end - first, MOST_OFFERED);
    control[BITS] = phase.bits;
    // Workers count down from the end of all that is pending, even if only part is offered.
    control[FIRST] = pending.end - offered;
    control[CHUNK_UNITS] = phase.chunkUnits;
    control[UNITS] = phase.units;
    Atomics.store(control, DONE, 0);
    Atomics.store(control, OFFER, offered << 16);
    Atomics.notify(control, OFFER);
    const began = performance.now();
    let [own, helped, now] = [0, 0, began];
    try {
      for (let offer; (offer = Atomics.load(control, OFFER)) >> 16 > own;) {
        if (Atomics.compareExchange(control, OFFER, offer, offer + 1) !== offer) continue;
        runChunk(job, phase, first + own++);
        if ((now = performance.now()) >= deadline) break;
      }
    } finally {
      helped = offered - (Atomics.exchange(control, OFFER, 0) >> 16);
      for (let done, looks = 0; (done = Atomics.load(control, DONE)) < helped; looks++)
        if (sleeps && looks > SPINS) Atomics.wait(control, DONE, done);
    }
    if (control[FAILED]) throw new Error('A WebAssembly kernel failed on a worker thread.');
    this.helped += helped;
    pending.first += own;
    pending.end -= helped;
    if (own > 0 && helped > 0) this.account(((now - began) / own) * helped - (performance.now() - now));
  }

  private account(savedMs: number): void {
    this.savedMs = Math.min(this.savedMs + savedMs, REST_MS / 4);
    if (this.savedMs > -MOST_LOST_MS) return;
    this.savedMs = 0;
    this.aloneMs = REST_MS;
  }
}

export const threadPool = new ThreadPool();
