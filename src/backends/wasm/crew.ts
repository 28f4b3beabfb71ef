/**
 * The pool of workers, which help with one engine's passes at a time. The calling thread claims chunks as they
 * do and waits only for chunks that are under way, so a worker that starts late, or never, costs nothing.
 */
import { platform, type Thread } from '../../platform.js';
import type { Pass } from './assemble.js';

/** An engine's kernel and memory. */
export interface Job {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  run(pass: number, from: number, to: number, scratch: number): void;
  /** The address of each thread's own room, the calling thread's first. */
  scratches: readonly number[];
}

/**
 * The words through which threads agree. A claim lowers LEFT, and only then reads what the pass is, which can't
 * change until the chunk is counted in DONE. LEFT is −1 once the workers are dismissed.
 */
const [LEFT, DONE, PASS, CHUNKS, CHUNK, UNITS, FAILED, WORDS] = [0, 16, 32, 33, 34, 35, 36, 48];
/** Looks before sleeping: about as long as the gap between two iterations. */
const SPINS = 20_000;
/** Starting a worker takes tens of milliseconds, so none is started for less work than this. */
const PATIENCE_MS = 10;

/** Text, so that neither a bundler nor a minifier has a part in it. */
const WORKER = `({ module, memory, control, scratch }) => {
  const { run } = new WebAssembly.Instance(module, { env: { memory } }).exports;
  for (let idle = 0, left; (left = Atomics.load(control, ${LEFT})) >= 0; ) {
    if (left === 0) {
      if (++idle > ${SPINS}) Atomics.wait(control, ${LEFT}, 0);
    } else if (Atomics.compareExchange(control, ${LEFT}, left, left - 1) === left) {
      const from = (control[${CHUNKS}] - left) * control[${CHUNK}];
      try {
        run(control[${PASS}], from, Math.min(from + control[${CHUNK}], control[${UNITS}]), scratch);
      } catch {
        control[${FAILED}] = 1;
      }
      Atomics.add(control, ${DONE}, 1);
      Atomics.notify(control, ${DONE});
      idle = 0;
    }
  }
}`;

function runChunk({ run, scratches }: Job, { id, chunk, units }: Pass, index: number): void {
  run(id, index * chunk, Math.min((index + 1) * chunk, units), scratches[0]);
}

/** A page's main thread may not sleep, and has to keep looking. */
function maySleep(control: Int32Array): boolean {
  try {
    return Atomics.wait(control, WORDS - 1, 1, 0) === 'not-equal';
  } catch {
    return false;
  }
}

class Crew {
  /** How many chunks workers have run. */
  helped = 0;
  private workers: Thread[] = [];
  private engaged: { job: Job; control: Int32Array; sleeps: boolean } | undefined;
  private seen = new WeakSet<WebAssembly.Memory>();
  private aloneMs = 0;
  private isRefused = false;

  /** How many threads could share a memory here, the calling one included. */
  get size(): number {
    return this.isRefused ? 1 : platform.countThreads();
  }

  /** Runs a pass's chunks from `first`, to the last or until `deadline`. Gives the first that has not been run. */
  work(job: Job, pass: Pass, first: number, deadline: number): number {
    const chunks = Math.ceil(pass.units / pass.chunk);
    const couldShare = job.scratches.length > 1 && chunks - first > 1 && !this.isRefused;
    if (couldShare && this.aloneMs >= PATIENCE_MS) return this.share(job, pass, first, chunks, deadline);
    const began = couldShare ? performance.now() : 0;
    const end = couldShare ? Math.min(deadline, began + PATIENCE_MS) : deadline;
    let next = first;
    do runChunk(job, pass, next++);
    while (next < chunks && performance.now() < end);
    if (couldShare) this.aloneMs += performance.now() - began;
    return next;
  }

  /** Sends the workers away from `job`, if they are on it. */
  dismiss(job: Job | undefined): void {
    if (!this.engaged || this.engaged.job !== job) return;
    Atomics.store(this.engaged.control, LEFT, -1);
    Atomics.notify(this.engaged.control, LEFT);
    this.engaged = undefined;
  }

  /**
   * An idle worker never collects its garbage, so those that have seen `memory` must end if it is to be freed.
   * Others start when they are next wanted.
   */
  forget(memory: WebAssembly.Memory): void {
    if (!this.seen.has(memory)) return;
    this.seen = new WeakSet();
    this.dismiss(this.engaged?.job);
    for (const worker of this.workers.splice(0)) worker.terminate();
    this.aloneMs = 0;
  }

  private engage(job: Job): NonNullable<Crew['engaged']> {
    this.dismiss(this.engaged?.job);
    const control = new Int32Array(new SharedArrayBuffer(WORDS * Int32Array.BYTES_PER_ELEMENT));
    const { module, memory, scratches } = job;
    this.seen.add(memory);
    try {
      scratches.slice(1).forEach((scratch, i) => {
        this.workers[i] ??= platform.startThread(WORKER, () => (this.isRefused = true));
        this.workers[i].postMessage({ module, memory, control, scratch });
      });
    } catch {
      this.isRefused = true;
    }
    return (this.engaged = { job, control, sleeps: maySleep(control) });
  }

  private share(job: Job, pass: Pass, first: number, chunks: number, deadline: number): number {
    const { control, sleeps } = this.engaged?.job === job ? this.engaged : this.engage(job);
    control.set([pass.id, chunks, pass.chunk, pass.units], PASS);
    Atomics.store(control, DONE, 0);
    Atomics.store(control, LEFT, chunks - first);
    Atomics.notify(control, LEFT);
    let [own, next] = [0, chunks];
    try {
      for (let left; (left = Atomics.load(control, LEFT)) > 0;) {
        if (Atomics.compareExchange(control, LEFT, left, left - 1) !== left) continue;
        own++;
        runChunk(job, pass, chunks - left);
        if (performance.now() >= deadline) break;
      }
    } finally {
      next -= Atomics.exchange(control, LEFT, 0);
      for (let done, looks = 0; (done = Atomics.load(control, DONE)) < next - first - own; looks++)
        if (sleeps && looks > SPINS) Atomics.wait(control, DONE, done);
    }
    if (control[FAILED]) throw new Error('A WebAssembly kernel failed on a worker thread.');
    this.helped += next - first - own;
    return next;
  }
}

export const crew = new Crew();
