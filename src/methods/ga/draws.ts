/** Which of a child's draws decides what. shaders/ga.wgsl is the twin. */
import { randomBits } from '../../random.js';
import { MOST_CUTS, MOST_ENTRANTS, MOST_PARENTS, type Turn } from './settings.js';

const ROLLING = 0;
/** Two each: places, or a place and a choice. */
export const [SWAPPING, REVERSING, ADDING, DELETING] = [1, 3, 5, 7];
export const CUTTING = 9;
/** Then MOST_ENTRANTS for each parent. */
export const SELECTING = CUTTING + MOST_CUTS;
/**
 * Gene d has draw BREEDING + d. Its high half decides a mutation, its lowest bit the parent, and the bits
 * between a normal number. Further draws of the gene follow at intervals of `dimensions`.
 */
export const BREEDING = SELECTING + MOST_PARENTS * MOST_ENTRANTS;
/** The further draws: a fresh value, the parent of many or of each bit, and one for each bit that may flip. */
export const [RESETTING, MIXING, FLIPPING] = [1, 2, 3];

export function undergoes(key: number, { first, chance }: Turn): boolean {
  return chance > 0 && ((randomBits(key, ROLLING) - first) & 0xffff) < chance;
}

/**
 * A normal number from bits 1 to 15, by a rational fit of the quantile function that needs no logarithm
 * or cosine. Its distribution is within 0.003 of the normal one, and it stays within ±3.2.
 */
export function bell(bits: number): number {
  const t = ((bits & 0xfffe) - 0x7fff) / 0x8000;
  const square = t * t;
  return t * (1.1532 + 0.4184 * square + 0.0743 / (1.0462 - square));
}
