/** The distinct roots found so far, told apart relative to their own size. */
import { between, type System } from '../system.js';
import { scalingAt } from './newton.js';
import { isRoot } from './root-test.js';

/** Where a descent ended. */
export interface Finding {
  point: Float64Array;
  residuals: Float64Array;
  isRoot: boolean;
}

interface KnownRoot extends Finding {
  /** For each unknown, the change that matters to the equations there. */
  sizes: Float64Array;
}

/** Relative distances: within the first two roots are one; within the second, if what lies between is a root. */
const NEAR = { same: 1e-7, joined: 1e-3 };
/** Where to look between two roots. The very middle is too often a third. */
const BETWEEN = 0.382;
/** How many sets of unknowns are tried at zero. */
const MOST_ZEROINGS = 8;

export class RootList {
  private readonly known: KnownRoot[] = [];

  constructor(
    private readonly system: System,
    private readonly tolerance: number | undefined,
  ) {}

  get count(): number {
    return this.known.length;
  }

  /** Judges the end of a descent from `start`. It only nears a multiple root at zero, and would report 1e-81. */
  examine(point: Float64Array, start: Float64Array): Finding {
    const residuals = this.system.residuals(point);
    const found = this.judged(point, residuals);
    const zeroed = this.zeroed(found, start);
    if (!zeroed) return found;
    const isSame = !found.isRoot || (zeroed.isRoot && this.isRootBetween(zeroed.point, point));
    return isSame ? zeroed : found;
  }

  add(root: Finding): void {
    if (this.known.some((other) => this.areOne(other, root.point))) return;
    this.known.push({ ...root, sizes: scalingAt(this.system, root.point, root.residuals).columns });
  }

  /** By their coordinates. Those that differ by rounding alone don't decide the order. */
  inOrder(): Finding[] {
    const roundingOf = ({ point, sizes }: KnownRoot, j: number): number =>
      1e-9 * Math.abs(point[j]) + (sizes[j] < Infinity ? 1e-14 * sizes[j] : 0);
    return this.known.toSorted((a, b) => {
      const j = a.point.findIndex(
        (value, at) => Math.abs(value - b.point[at]) > Math.min(roundingOf(a, at), roundingOf(b, at)),
      );
      return j < 0 ? 0 : a.point[j] - b.point[j];
    });
  }

  private judged(point: Float64Array, residuals: Float64Array): Finding {
    return { point, residuals, isRoot: isRoot(this.system, point, residuals, this.tolerance) };
  }

  /** With as many as possible of the unknowns that have all but vanished at zero, and no residual the larger. */
  private zeroed({ point, residuals }: Finding, start: Float64Array): Finding | undefined {
    const { system } = this;
    const shareOf = (j: number): number => Math.abs(point[j]) / Math.max(Math.abs(start[j]), 1);
    const small = [...point.keys()]
      .filter((j) => point[j] !== 0 && shareOf(j) < NEAR.same && system.lower[j] <= 0 && system.upper[j] >= 0)
      .sort((a, b) => shareOf(a) - shareOf(b));
    for (let count = small.length; count > 0; count -= Math.ceil(small.length / MOST_ZEROINGS)) {
      const trial = point.slice();
      for (const j of small.slice(0, count)) trial[j] = 0;
      const found = system.residuals(trial);
      if (found.every((residual, i) => Math.abs(residual) <= Math.abs(residuals[i])))
        return this.judged(trial, found);
    }
    return undefined;
  }

  private areOne({ point: a, sizes }: KnownRoot, b: Float64Array): boolean {
    const sizeAt = (j: number): number => Math.max(this.system.sizeAt(a, j), sizes[j]);
    if (!a.every((value, j) => Math.abs(value - b[j]) <= NEAR.joined * sizeAt(j))) return false;
    return (
      a.every((value, j) => Math.abs(value - b[j]) <= NEAR.same * Math.abs(value)) || this.isRootBetween(a, b)
    );
  }

  private isRootBetween(a: Float64Array, b: Float64Array): boolean {
    const point = between(a, b, BETWEEN);
    return this.judged(point, this.system.residuals(point)).isRoot;
  }
}
