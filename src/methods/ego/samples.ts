/** The samples that EGO's models are built on. */
import { outranks, type Score } from '../../problem/score.js';
import { clamp, type Space } from '../../problem/space.js';
import type { Batch } from '../../problem/batch.js';

export interface Sample extends Score {
  genes: Float64Array;
  /** The same point in the unit cube. */
  unit: Float64Array;
  residuals: Float64Array;
}

export function toUnit({ lower, upper }: Space, genes: ArrayLike<number>): Float64Array {
  return lower.map((min, d) => (genes[d] - min) / (upper[d] - min));
}

/** The nearest point that can be sampled: within the bounds, and whole where it must be. */
export function toGenes({ lower, upper, kinds }: Space, unit: Float64Array): Float64Array {
  return unit.map((share, d) => {
    const gene = clamp(lower[d] + share * (upper[d] - lower[d]), lower[d], upper[d]);
    return kinds[d] === 'real' ? gene : clamp(Math.round(gene), Math.ceil(lower[d]), Math.floor(upper[d]));
  });
}

export function squaredDistance(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let d = 0; d < a.length; d++) sum += (a[d] - b[d]) * (a[d] - b[d]);
  return sum;
}

export function sampleOf(space: Space, batch: Batch, i: number, constraints: number): Sample {
  const genes = batch.points.slice(i * space.dimensions, (i + 1) * space.dimensions);
  return {
    genes,
    unit: toUnit(space, genes),
    value: batch.values[i],
    violation: batch.violations[i],
    residuals: batch.residuals?.slice(i * constraints, (i + 1) * constraints) ?? new Float64Array(0),
  };
}

/** Keeps `samples` best first and at most `most` long. */
export function insert(samples: Sample[], sample: Sample, most: number): void {
  const place = samples.findIndex((other) => outranks(sample, other));
  samples.splice(place < 0 ? samples.length : place, 0, sample);
  if (samples.length <= most) return;
  // The best quarter stays, as does the newcomer, which would else be proposed again.
  // Of the rest, the one nearest to a better sample says least.
  let [dropped, least] = [most, Infinity];
  for (let i = Math.ceil(most / 4); i <= most; i++) {
    for (let j = 0; j < i && samples[i] !== sample; j++) {
      const distance = squaredDistance(samples[i].unit, samples[j].unit);
      if (distance < least) [dropped, least] = [i, distance];
    }
  }
  samples.splice(dropped, 1);
}
