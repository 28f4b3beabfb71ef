/** DIRECT's rectangles sorted by size, and the choice of those that are potentially optimal. */
import { Heap } from './heap.js';
import type { Merit } from './merit.js';
import type { Partition } from './partition.js';

/** Merits this close, relative to their size, differ by rounding alone. */
const TIE = 1e-13;
/** Without a limit, a plateau would triple the batch at every iteration. */
const MOST_TIES = 32;

export interface HullPoint {
  size: number;
  merit: number;
}

interface SizeClass extends HullPoint {
  heap: Heap;
}

export class SizeClasses {
  /** The potentially optimal sizes of the latest selection, largest first. */
  hull: SizeClass[] = [];
  /** From the largest size down, with a gap wherever no rectangle has had that size. */
  private readonly classes: (SizeClass | undefined)[] = [];
  private largest = 0;

  constructor(
    private readonly partition: Partition,
    private readonly merit: Merit,
    private readonly locallyBiased: boolean,
  ) {}

  /** From centre to corner in the unit cube; in the locally biased form, half the longest side. */
  sizeOf(rectangle: number): number {
    const { partition } = this;
    const half = partition.sides[partition.level(rectangle)] / 2;
    const long = partition.childCount(rectangle) / 2;
    return this.locallyBiased ? half : half * Math.sqrt(long + (partition.space.dimensions - long) / 9);
  }

  add(rectangle: number): void {
    const index = this.locallyBiased ? this.partition.level(rectangle) : this.partition.cuts[rectangle];
    while (this.classes.length <= index) this.classes.push(undefined);
    const sizeClass = (this.classes[index] ??= {
      size: this.sizeOf(rectangle),
      merit: Infinity,
      heap: new Heap(),
    });
    sizeClass.heap.push(rectangle, this.merit.of(rectangle));
  }

  rekey(): void {
    for (const sizeClass of this.classes) sizeClass?.heap.rekey(this.merit.of);
  }

  /** Takes out the rectangles that, for some rate of change, promise the lowest merit and one of at most `goal`. */
  select(goal: number): number[] {
    const hull = this.lowerHull();
    for (let last = hull.length - 1; last > 0; last--) {
      const { size, merit } = hull[last];
      if (merit - slope(hull[last - 1], hull[last]) * size <= goal) break;
      hull.pop();
    }
    this.hull = hull;
    const selected: number[] = [];
    for (const { heap } of hull) {
      const least = heap.leastKey;
      const most = this.locallyBiased || least === Infinity ? 1 : MOST_TIES;
      const tied = least + TIE * Math.min(Math.abs(least), this.merit.greatest - this.merit.least);
      selected.push(heap.pop());
      for (let taken = 1; taken < most && heap.leastKey <= tied; taken++) selected.push(heap.pop());
    }
    return selected;
  }

  /** The lower right convex hull of (size, least merit), from the largest size to the least merit. */
  private lowerHull(): SizeClass[] {
    const { classes } = this;
    const { greatest } = this.merit;
    while (this.largest < classes.length && !classes[this.largest]?.heap.size) this.largest++;
    const hull: SizeClass[] = [];
    for (let index = this.largest; index < classes.length; index++) {
      const next = classes[index];
      if (!next?.heap.size) continue;
      // A centre with no value counts as the worst that has one, so it is divided only for its size.
      next.merit = Math.min(next.heap.leastKey, greatest);
      let last = hull.length - 1;
      if (last >= 0 && next.merit >= hull[last].merit) continue;
      for (; last > 0 && slope(hull[last - 1], hull[last]) < slope(hull[last], next); last--) hull.pop();
      hull.push(next);
    }
    return hull;
  }
}

function slope(larger: HullPoint, smaller: HullPoint): number {
  return (larger.merit - smaller.merit) / (larger.size - smaller.size);
}
