export interface HistoryEntry {
  iteration: number;
  evaluations: number;
  /** The best value so far, and its point's violation of the constraints. */
  value: number;
  violation: number;
}

/** Keeps every entry at first, then every second, every fourth… so that it never outgrows its limit. */
export class History {
  entries: HistoryEntry[] = [];
  private offered = 0;
  private stride = 1;

  constructor(private readonly limit: number) {}

  offer(iteration: number, evaluations: number, value: number, violation: number): void {
    if ((this.offered++ & (this.stride - 1)) !== 0) return;
    this.entries.push({ iteration, evaluations, value, violation });
    if (this.entries.length < this.limit) return;
    this.entries = this.entries.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }
}
