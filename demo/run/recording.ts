/** Plays a call that can't be paused: it runs ahead, and leaves an entry for each iteration. */
import type { Snapshot } from './session.js';

type Stop = Snapshot['progress']['stop'];

export class Recording<Entry> {
  readonly entries: Entry[] = [];
  /** Null while the call is running. */
  stop: Stop = null;
  private readonly closing = new AbortController();
  private ended: Promise<unknown> | undefined;
  private wake: (() => void) | undefined;
  private iteration = 0;

  start(call: (signal: AbortSignal) => Promise<Stop>): void {
    this.ended = call(this.closing.signal).then((stop) => (this.stop = stop));
    // `advance` reports a failure.
    this.ended.catch(() => {});
  }

  add(entry: Entry): void {
    this.entries.push(entry);
    this.wake?.();
  }

  /** Gives the entries up to the iteration reached, and the stop if that is the last. */
  async advance(iterations: number): Promise<{ entries: Entry[]; stop: Stop }> {
    const { entries } = this;
    this.iteration += iterations;
    // Whether an entry is the last is known only once another has come, or the end.
    while (!this.stop && entries.length <= this.iteration + 1)
      await Promise.race([this.ended, new Promise<void>((resolve) => (this.wake = resolve))]);
    this.iteration = Math.min(this.iteration, entries.length - 1);
    const isLast = this.iteration === entries.length - 1;
    return { entries: entries.slice(0, this.iteration + 1), stop: isLast ? this.stop : null };
  }

  abort(): void {
    this.closing.abort();
  }
}
