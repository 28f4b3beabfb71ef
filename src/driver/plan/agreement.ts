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
  { best, hits, misses }: Agreement,
  { genes, value, violation, fall }: Optimum,
  space: Space,
  isIndependent = true,
): Agreement {
  const found = { genes, value, violation, fall: isIndependent || !best ? fall : best.fall };
  const isSame =
    best !== undefined && (areNear(genes, best.genes, space) ? value < Infinity : tie(found, best));
  const isBetter = value < Infinity && (!best || outranks(found, best));
  if (isBetter && !isSame) return { best: found, hits: 1, misses: misses + hits };
  return {
    best: isBetter ? found : best,
    hits: hits + Number(isIndependent && isSame),
    misses: misses + Number(isIndependent && !isSame),
  };
}

export function areNear(a: Float64Array, b: Float64Array, { kinds, width }: Space): boolean {
  return a.every((gene, d) =>
    kinds[d] === 'real'
      ? Math.abs(gene - b[d]) <= SAME_PLACE * width[d]
      : Math.round(gene) === Math.round(b[d]),
  );
}

/** Whether two optima are equally good, as far as a search can tell. */
export function tie(a: Optimum, b: Optimum): boolean {
  if (a.value === Infinity) return false;
  if (a.violation > 0 || b.violation > 0)
    return Math.abs(a.violation - b.violation) <= SAME_VALUE.fall * b.violation;
  const fall = Math.min(a.fall, b.fall);
  const margin =
    SAME_VALUE.rounding * Math.abs(b.value) + (fall > 0 && fall < Infinity ? SAME_VALUE.fall * fall : 0);
  return Math.abs(a.value - b.value) <= margin;
}
