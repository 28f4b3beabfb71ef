/**
 * The one random stream. A number depends only on (seed, stage, iteration, member, draw), so every back
 * end gets the same numbers in any order of execution. shaders/random.wgsl is its twin.
 * Keys and bits are 32-bit patterns held as signed integers, which JavaScript engines keep unboxed.
 */

/** 2³²/φ: consecutive counters land far apart. */
export const STRIDE = 0x9e3779b9 | 0;

/** The member number whose draws the whole population shares. */
export const EVERYONE = -1;

/** A bijective mixer with low bias (Wellons's "lowbias32" constants). */
export function mix(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x846ca68b);
  return bits ^ (bits >>> 16);
}

/** Draw number `draw` of `key`, as 32 bits. */
export function randomBits(key: number, draw: number): number {
  return mix((key + Math.imul(draw + 1, STRIDE)) | 0);
}

/** The key of a part of a stream: an iteration of a stage, or a member of an iteration. */
export function subkey(key: number, part: number): number {
  return mix(key ^ mix((part + STRIDE) | 0));
}

export function stageKey(seed: number, stage: number): number {
  return subkey(subkey(mix(seed | 0), Math.floor(seed / 2 ** 32)), stage);
}

/** In [0, 1), with 24 bits, so that f32 holds it exactly. */
export function uniform(key: number, draw: number): number {
  return (randomBits(key, draw) >>> 8) / 2 ** 24;
}

/** Two coarse numbers in (0, 1) from one draw, for factors that need no more than 16 bits. */
export function lowHalf(bits: number): number {
  return ((bits & 0xffff) + 0.5) / 2 ** 16;
}

export function highHalf(bits: number): number {
  return ((bits >>> 16) + 0.5) / 2 ** 16;
}

/** A whole number in [0, count). Integer arithmetic, so every back end picks the same one. */
export function below(key: number, draw: number, count: number): number {
  return (randomBits(key, draw) >>> 0) % count;
}

/** A standard normal number from one draw (Box-Muller on its halves, so within ±4.9). */
export function normal(key: number, draw: number): number {
  const bits = randomBits(key, draw);
  return Math.sqrt(-2 * Math.log(highHalf(bits))) * Math.cos(2 * Math.PI * lowHalf(bits));
}
