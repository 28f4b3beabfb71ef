/** Counts how often independent searches end at the best optimum that any of them has found. */
import { outranks } from '../problem/score.js';
import type { Space } from '../problem/space.js';
import type { Finding } from './run.js';

/** Points this near, as a share of each variable's range, are at one optimum. */
const SAME_PLACE = 1e-4;
/** Values are equal within rounding, or within this share of how far the searches came down. */
const SAME_VALUE = { rounding: 1e-13, fall: 1e-10 };

export class Agreement {
  best: Finding | undefined;
  /** The searches that ended at the best optimum, and those that ended elsewhere. */
  hits = 0;
  misses = 0;

  constructor(private readonly space: Space) {}

  /** Returns whether this is a better optimum. A search that began from the best one is no witness to it. */
  note(finding: Finding, isIndependent = true): boolean {
    const { best } = this;
    const isSame = best !== undefined && this.areSame(finding, best);
    const isBetter = finding.value < Infinity && (!best || outranks(finding, best));
    if (isBetter) this.best = isIndependent || !best ? finding : { ...finding, fall: best.fall };
    if (isBetter && !isSame) [this.hits, this.misses] = [1, this.misses + this.hits];
    else if (isIndependent && isSame) this.hits++;
    else if (isIndependent) this.misses++;
    return isBetter && !isSame;
  }

  private areSame(a: Finding, b: Finding): boolean {
    if (a.value === Infinity) return false;
    const { kinds, width } = this.space;
    const isNear = (gene: number, d: number): boolean =>
      kinds[d] === 'real'
        ? Math.abs(gene - b.genes[d]) <= SAME_PLACE * width[d]
        : Math.round(gene) === Math.round(b.genes[d]);
    if (a.genes.every(isNear)) return true;
    if (a.violation > 0 || b.violation > 0)
      return Math.abs(a.violation - b.violation) <= SAME_VALUE.fall * b.violation;
    const fall = Math.min(a.fall, b.fall);
    const margin =
      SAME_VALUE.rounding * Math.abs(b.value) + (fall > 0 && fall < Infinity ? SAME_VALUE.fall * fall : 0);
    return Math.abs(a.value - b.value) <= margin;
  }
}
