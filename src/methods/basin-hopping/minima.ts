/** The best distinct minima that each member has reached, and how often. */
import { beats, type Candidate, ranking } from '../../problem/score.js';
import type { Space } from '../../problem/space.js';
import type { PopulationState } from '../method.js';
import { type Members, MOST_MINIMA, TUNING } from './settings.js';

/** More than a result lists, since many may be copies of one minimum. */
const MOST_MERGED = 10 * MOST_MINIMA;

/** A slot with no hits is empty. */
export type Minima = Record<'minima' | 'minimumValues' | 'minimumViolations' | 'hits', Float64Array>;

function areNear(
  { dimensions, kinds, width }: Space,
  a: Float64Array,
  i: number,
  b: Float64Array,
  j: number,
): boolean {
  for (let d = 0; d < dimensions; d++) {
    const [one, other] = [a[i * dimensions + d], b[j * dimensions + d]];
    if (
      kinds[d] === 'real'
        ? Math.abs(one - other) > TUNING.NEARNESS * width[d]
        : Math.round(one) !== Math.round(other)
    )
      return false;
  }
  return true;
}

/** Counts a member's base as a hit on a minimum that it knows, or puts it in place of its worst one. */
export function record(space: Space, members: Members, kept: Minima, member: number): void {
  const { minima, minimumValues, minimumViolations, hits } = kept;
  const slots = hits.length / members.ages.length;
  const [value, violation] = [members.baseValues[member], members.baseViolations[member]];
  const margin = TUNING.SAME_SHARE * members.temperatures[member];
  let [slot, isKnown] = [member * slots, false];
  for (let other = member * slots; other < (member + 1) * slots && !isKnown; other++) {
    const isCopy = space.dimensions > TUNING.FEW_VARIABLES && Math.abs(value - minimumValues[other]) < margin;
    isKnown = hits[other] > 0 && (isCopy || areNear(space, members.bases, member, minima, other));
    const isWorse = beats(
      minimumValues[slot],
      minimumViolations[slot],
      minimumValues[other],
      minimumViolations[other],
    );
    if (isKnown || (hits[slot] > 0 && (hits[other] === 0 || isWorse))) slot = other;
  }
  const isBetter = hits[slot] === 0 || beats(value, violation, minimumValues[slot], minimumViolations[slot]);
  if (isKnown || isBetter) hits[slot] = isKnown ? hits[slot] + 1 : 1;
  if (!isBetter) return;
  const { dimensions } = space;
  minima.set(members.bases.subarray(member * dimensions, (member + 1) * dimensions), slot * dimensions);
  [minimumValues[slot], minimumViolations[slot]] = [value, violation];
}

/** Those of all members as one list, best first. */
export function mergedMinima(space: Space, state: PopulationState): (Candidate & { hits: number })[] {
  const { minima, minimumValues, minimumViolations, hits } = state;
  const { dimensions } = space;
  const merged: (Candidate & { hits: number })[] = [];
  for (const slot of ranking(minimumValues, minimumViolations)) {
    if (hits[slot] === 0) continue;
    const known = merged.find(({ genes }) => areNear(space, genes, 0, minima, slot));
    if (known) known.hits += hits[slot];
    else if (merged.length < MOST_MERGED) {
      const genes = minima.slice(slot * dimensions, (slot + 1) * dimensions);
      merged.push({
        genes,
        value: minimumValues[slot],
        violation: minimumViolations[slot],
        hits: hits[slot],
      });
    }
  }
  return merged;
}
