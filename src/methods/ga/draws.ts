/** Which of a child's draws decides what. shaders/ga.wgsl is the twin. */
import { randomBits } from '../../random.js';
import { MOST_CUTS, MOST_ENTRANTS, MOST_PARENTS } from './settings.js';

export const CROSSING = 0;
/** Three each: whether it happens, and two places or a place and a choice. */
export const [SWAPPING, REVERSING, ADDING, DELETING] = [1, 4, 7, 10];
export const CUTTING = 13;
/** Then MOST_ENTRANTS for each parent. */
export const SELECTING = CUTTING + MOST_CUTS;
/**
 * Gene d has draw BREEDING + d. Its high half decides a mutation, its lowest bit the parent, and the bits
 * between a normal number. Further draws of the gene follow at intervals of `dimensions`.
 */
export const BREEDING = SELECTING + MOST_PARENTS * MOST_ENTRANTS;
/** The further draws: a fresh value, the parent of many or of each bit, and one for each bit that may flip. */
export const [RESETTING, MIXING, FLIPPING] = [1, 2, 3];

export function happens(key: number, draw: number, chance: number): boolean {
  return randomBits(key, draw) >>> 16 < chance;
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
