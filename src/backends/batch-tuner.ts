/** A batch should take this long: enough to hide a readback, and little enough to answer an abort. */
const BATCH_MS = { least: 50, most: 400 };

/** Chooses how many iterations go to a device at once. The result of a run never depends on it. */
export class BatchTuner {
  size = 1;
  /** The quickest batch so far bounds what a readback costs: 0.5 ms in Chrome, 100 ms in Firefox. */
  private quickest = Infinity;

  constructor(private readonly longest: number) {}

  record(iterations: number, milliseconds: number): void {
    this.quickest = Math.min(this.quickest, milliseconds);
    const wanted = Math.min(Math.max(BATCH_MS.least, 3 * this.quickest), BATCH_MS.most);
    const fitting = Math.floor((iterations * wanted) / Math.max(milliseconds, 0.01));
    // A batch that the caller cut short says little about a longer one, unless it too was slow.
    if (iterations < this.size && milliseconds < wanted) return;
    this.size = Math.max(1, Math.min(fitting, 4 * this.size, this.longest));
  }
}
