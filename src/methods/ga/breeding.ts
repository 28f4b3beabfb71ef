/** Crossover, and the mutations of single genes. shaders/ga.wgsl and ga-binary.wgsl are the twins. */
import { clamp, type Space, WIDEST } from '../../problem/space.js';
import { below, randomBits, uniform } from '../../random.js';
import { bell, BREEDING, CUTTING, FLIPPING, MIXING, RESETTING } from './draws.js';
import type { Gene, Recipe } from './settings.js';

/** Writes the child of the `chosen` rows of `parents` to `child`, from `offset`. */
export type Breed = (key: number, chosen: Uint32Array, child: Float64Array, offset: number) => void;

/** The binary code nearest to a gene. */
export function encode({ bits, step }: Gene, lower: number, gene: number): number {
  return clamp(Math.floor((gene - lower) / step + 0.5), 0, 2 ** bits - 1);
}

export function breeder(space: Space, recipe: Recipe, parents: Float64Array): Breed {
  const { dimensions, origin, width } = space;
  const [lower, upper] = [space.lower, space.upper].map((ends) =>
    ends.map((end) => (Number.isFinite(end) ? end : Math.sign(end) * WIDEST)),
  );
  const { genes, loci, mutationChance } = recipe;
  const isCut = recipe.crossover === 'one-point' || recipe.crossover === 'multi-point';
  const isMultiParent = recipe.crossover === 'multi-parent';
  const cuts = new Uint32Array(recipe.cuts);
  const further = (kind: number, d: number): number => BREEDING + kind * dimensions + d;

  /** Different loci, each the first of a stretch, by Floyd's sampling. */
  function drawCuts(key: number): void {
    for (let i = 0; i < cuts.length; i++) {
      const last = loci - cuts.length + i;
      let cut = 1 + below(key, CUTTING + i, last);
      for (let j = 0; j < i; j++) if (cuts[j] === cut) cut = last;
      cuts[i] = cut;
    }
  }

  /** Which of `length` loci from `locus` come from the mate; the first of them is the highest bit. */
  function cutMask(locus: number, length: number): number {
    let mask = 0;
    for (let i = 0; i < cuts.length; i++) mask ^= (1 << clamp(locus + length - cuts[i], 0, length)) - 1;
    return mask;
  }

  function crossBits(key: number, d: number, own: number, other: number): number {
    const gene = genes[d];
    const mask = isCut ? cutMask(gene.locus, gene.bits) : randomBits(key, further(MIXING, d));
    return (
      lower[d] + gene.step * ((encode(gene, lower[d], own) & ~mask) | (encode(gene, lower[d], other) & mask))
    );
  }

  /** Puts a binary gene on its grid, and flips its bits. */
  function flipBits(key: number, d: number, value: number): number {
    const gene = genes[d];
    let code = encode(gene, lower[d], value);
    for (let bit = 0; gene.mutation === 'bit-flip' && bit < gene.bits; bit++)
      if (randomBits(key, further(FLIPPING + bit, d)) >>> 16 < mutationChance) code ^= 1 << bit;
    return lower[d] + gene.step * code;
  }

  const crossesBits = isCut || recipe.crossover === 'uniform';
  return (key, chosen, child, offset) => {
    drawCuts(key);
    const [first, mate] = [chosen[0] * dimensions, chosen[1] * dimensions];
    for (let d = 0; d < dimensions; d++) {
      const gene = genes[d];
      const bits = randomBits(key, BREEDING + d);
      const own = parents[first + d];
      const other = parents[mate + d];
      let value: number;
      if (isMultiParent)
        value = parents[chosen[below(key, further(MIXING, d), chosen.length)] * dimensions + d];
      else if (gene.bits > 0 && crossesBits) value = crossBits(key, d, own, other);
      else value = (isCut ? cutMask(gene.locus, 1) : bits & 1) ? other : own;

      const mutates = bits >>> 16 < mutationChance;
      const deviation = gene.spread * Math.abs(own - other) + (mutates ? gene.deviation : 0);
      value += deviation * bell(bits);
      if (mutates && gene.mutation === 'reset')
        value = origin[d] + uniform(key, further(RESETTING, d)) * width[d];
      if (gene.bits > 0) value = flipBits(key, d, value);
      child[offset + d] = clamp(value, lower[d], upper[d]);
    }
  };
}
