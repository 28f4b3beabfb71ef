/** Times a run, hears aborts, and hands the thread back to the page or process now and then. */
import { nextTurn, type Task } from './task.js';

/** Work holds the thread for about this long at a time. */
const SLICE_MS = 25;
/** Reading the clock costs as much as a cheap objective, so it is read once in up to this many calls. */
const LONGEST_STRIDE = 64;

export class Clock {
  aborted = false;
  /** Whether work should pause for `yieldThread`. */
  due = false;
  /** In `seconds`: when the present stage must end. */
  deadline = Infinity;
  private onAbort: (() => void) | undefined;
  private banked = 0;
  private since: number | undefined = performance.now();
  private sliceEnd = 0;
  private lastLook = 0;
  private stride = 1;
  private countdown = 1;

  /** Without `mayYield`, it never makes a task wait. */
  constructor(
    private readonly signal: AbortSignal | undefined,
    private readonly mayYield: boolean,
  ) {
    if (signal?.aborted) this.abort();
    signal?.addEventListener('abort', this.abort);
    this.startSlice();
  }

  readonly abort = (): void => {
    this.aborted = this.due = true;
    this.onAbort?.();
  };

  /** Time spent working: a stepped run's pauses don't count. */
  get seconds(): number {
    return (this.banked + (this.since === undefined ? 0 : performance.now() - this.since)) / 1000;
  }

  /** For a run that is resumed. */
  setSeconds(seconds: number): void {
    this.banked = 1000 * seconds;
    this.since = performance.now();
  }

  get interruption(): 'aborted' | 'max-seconds' | undefined {
    if (this.aborted) return 'aborted';
    return this.deadline < Infinity && this.seconds >= this.deadline ? 'max-seconds' : undefined;
  }

  /** Called after each evaluation; returns `due`. */
  tick(): boolean {
    if (--this.countdown > 0) return this.due;
    const now = performance.now();
    this.countdown = this.stride = now - this.lastLook < 0.5 ? Math.min(2 * this.stride, LONGEST_STRIDE) : 1;
    this.lastLook = now;
    if (now >= this.sliceEnd || this.interruption) this.due = true;
    return this.due;
  }

  *yieldThread(): Task<void> {
    this.due = this.aborted;
    if (performance.now() < this.sliceEnd) return;
    if (this.mayYield) yield nextTurn();
    this.startSlice();
  }

  /** Waits for `work`, but not past an abort: a costly evaluation must not hold up Ctrl-C. */
  unlessAborted(work: Promise<unknown>): Promise<unknown> {
    return new Promise<unknown>((resolve, reject) => {
      this.onAbort = () => resolve(undefined);
      work.then(resolve, reject);
    });
  }

  pause(): void {
    this.banked = this.seconds * 1000;
    this.since = undefined;
  }

  resume(): void {
    this.since ??= performance.now();
  }

  dispose(): void {
    this.pause();
    this.signal?.removeEventListener('abort', this.abort);
  }

  private startSlice(): void {
    this.sliceEnd = performance.now() + SLICE_MS;
  }
}
