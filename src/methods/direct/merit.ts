/** The one number by which DIRECT ranks a rectangle: its value, unless constraints have a say. */
import type { Partition } from './partition.js';

/** The weight is looked at again when the rectangles have grown by this factor, which keeps its cost linear. */
const REVIEW_GROWTH = 1.2;
/** How far the weight exceeds the least one at which a feasible point leads. */
const WEIGHT_MARGIN = 1.5;

/**
 * Until a centre is feasible, the merit is the violation. From then on it is an exact penalty,
 * value + weight·violation, so that rectangles on both sides of an active constraint are refined.
 */
export class Merit {
  /** The least and greatest finite merits. */
  least = Infinity;
  greatest = -Infinity;
  /** A rectangle with the least merit. */
  leader = 0;
  private bestFeasible = Infinity;
  private hasInfeasible = false;
  private valueWeight = 1;
  private violationWeight = 0;
  private nextReview = 0;

  constructor(private readonly partition: Partition) {}

  readonly of = (rectangle: number): number => {
    const value = this.partition.values[rectangle];
    if (!this.hasInfeasible || value === Infinity) return value;
    return this.valueWeight * value + this.violationWeight * this.partition.violations[rectangle];
  };

  /** Takes in the scores of rectangles `from` up to `to`. Returns whether earlier merits have changed. */
  update(from: number, to: number): boolean {
    const { values, violations } = this.partition;
    const hadFeasible = this.bestFeasible < Infinity;
    for (let i = from; i < to; i++) {
      if (violations[i] === 0) this.bestFeasible = Math.min(this.bestFeasible, values[i]);
      else if (values[i] < Infinity) this.hasInfeasible = true;
    }
    const isDue =
      this.hasInfeasible && (to >= this.nextReview || hadFeasible !== this.bestFeasible < Infinity);
    if (isDue) this.review(to);
    for (let i = isDue ? 0 : from; i < to; i++) {
      const merit = this.of(i);
      if (merit > this.greatest && merit < Infinity) this.greatest = merit;
      if (merit < this.least) {
        this.least = merit;
        this.leader = i;
      }
    }
    return isDue;
  }

  private review(count: number): void {
    const { values, violations } = this.partition;
    this.nextReview = REVIEW_GROWTH * count;
    this.least = Infinity;
    this.greatest = -Infinity;
    if (this.bestFeasible === Infinity) {
      [this.valueWeight, this.violationWeight] = [0, 1];
      return;
    }
    let weight = 0;
    for (let i = 0; i < count; i++) {
      if (values[i] < this.bestFeasible)
        weight = Math.max(weight, (this.bestFeasible - values[i]) / violations[i]);
    }
    [this.valueWeight, this.violationWeight] = [1, Math.min(WEIGHT_MARGIN * weight, Number.MAX_VALUE)];
  }
}
