/** The GLSL that kernels build on, and the draws that several methods share. */
import population from '../../../shaders/gpujs/population.glsl?raw';
import random from '../../../shaders/gpujs/random.glsl?raw';
import sort from '../../../shaders/gpujs/sort.glsl?raw';
import space from '../../../shaders/gpujs/space.glsl?raw';
import type { KernelDraw } from './kernel.js';

export const BASICS = [population, random];
/** What a method's GLSL follows. */
export const SEARCHING = [...BASICS, space];

export const SCATTER: KernelDraw = {
  entry: 'scatter',
  sources: SEARCHING,
  writes: ['positions'],
  inPlace: true,
};

/** Ranks the scores in `memories`. Place r of the doubled sheet `order` gets the score and member of rank r. */
export function sorting(members: number): KernelDraw[] {
  return Array.from({ length: Math.max(1, Math.ceil(Math.log2(members))) }, (_, level) => ({
    entry: 'merge_stretches',
    sources: [population, sort],
    reads: { entries: level === 0 ? 'memories' : 'order' },
    writes: ['order'],
    wholes: { SPAN: 2 ** level },
  }));
}
