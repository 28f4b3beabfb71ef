/** Counts how often independent searches end at the best optimum that any of them has found. */
import { type Candidate, outranks } from '../../problem/score.js';
import type { Space } from '../../problem/space.js';

/** Where a search ended, and how far its value fell on the way. */
export interface Optimum extends Candidate {
  fall: number;
}

export interface Agreement {
  best: Optimum | undefined;
  /** The searches that ended at the best optimum, and those that ended elsewhere. */
  hits: number;
  misses: number;
}

export const NO_AGREEMENT: Agreement = { best: undefined, hits: 0, misses: 0 };

/** Points this near, as a share of each variable's range, are at one optimum. */
const SAME_PLACE = 1e-4;
/** Values are equal within rounding, or within this share of how far the searches came down. */
const SAME_VALUE = { rounding: 1e-13, fall: 1e-10 };

/** Counts one more search. One that began from the best optimum is not independent, and is no evidence for it. */
export function counted(
  agreement: Agreement,
  { genes, value, violation, fall }: Optimum,
  space: Space,
  isIndependent = true,
): Agreement {
  const { best, hits, misses } = agreement;
  const found = { genes, value, violation, fall: isIndependent || !best ? fall : best.fall };
  if (isNewBest(agreement, found, space)) return { best: found, hits: 1, misses: misses + hits };
  const isSame = best !== undefined && areSame(found, best, space);
  return {
    best: isSame && outranks(found, best) ? found : best,
    hits: hits + Number(isIndependent && isSame),
    misses: misses + Number(isIndependent && !isSame),
  };
}

/** Whether this is another optimum than the best so far, and a better one. */
export function isNewBest({ best }: Agreement, found: Optimum, space: Space): boolean {
  return found.value < Infinity && (!best || (outranks(found, best) && !areSame(found, best, space)));
}

function areSame(a: Optimum, b: Optimum, space: Space): boolean {
  return a.value < Infinity && (areNear(a.genes, b.genes, space) || tie(a, b));
}

export function areNear(a: Float64Array, b: Float64Array, { kinds, width }: Space): boolean {
  return a.every((gene, d) =>
    kinds[d] === 'real'
      ? Math.abs(gene - b[d]) <= SAME_PLACE * width[d]
      : Math.round(gene) === Math.round(b[d]),
  );
}

/** Whether two optima are equally good, as far as a search can tell. */
export function tie(a: Omit<Optimum, 'genes'>, b: Omit<Optimum, 'genes'>): boolean {
  if (a.violation > 0 || b.violation > 0)
    return Math.abs(a.violation - b.violation) <= SAME_VALUE.fall * b.violation;
  const fall = Math.min(a.fall, b.fall);
  const margin =
    SAME_VALUE.rounding * Math.abs(b.value) + (fall > 0 && fall < Infinity ? SAME_VALUE.fall * fall : 0);
  return Math.abs(a.value - b.value) <= margin;
}
