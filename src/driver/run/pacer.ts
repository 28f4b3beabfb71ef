/** Work that is repeated as a run goes, such as saving it, may take this share of the time. */
const SHARE = 0.025;

/** Says when such work is due again. */
export class Pacer {
  private last = performance.now();
  private cost = 0;

  constructor(private readonly leastMilliseconds: number) {}

  /** `guess` is what the work is likely to take now, in milliseconds. */
  isDue(guess: number): boolean {
    return (
      performance.now() - this.last >= Math.max(this.leastMilliseconds, Math.max(guess, this.cost) / SHARE)
    );
  }

  /** Records work that began at `began`, a reading of `performance.now()`, and has just ended. */
  done(began: number): void {
    this.last = performance.now();
    this.cost = this.last - began;
  }
}
