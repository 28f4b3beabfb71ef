import plain from '../../../../shaders/random-plain.wgsl?raw';
import structured from '../../../../shaders/random-structured.wgsl?raw';
import { latticeStrides, LEAST_LIMIT, limitsOf, type RandomSettings } from '../../../methods/random.js';
import type { Kernel, KernelPlan } from '../kernel.js';

export const random: Kernel<RandomSettings> = ({ settings, space, population }): KernelPlan => {
  if (!settings.structured) return { source: plain, constants: {}, buffers: [] };
  const { firstLimit, shrink, growth } = limitsOf(settings);
  return {
    source: structured,
    constants: { FIRST_LIMIT: firstLimit, SHRINK: shrink, GROWTH: growth, LEAST_LIMIT },
    buffers: [{ name: 'limits', length: 1, fields: ['moveLimit'] }],
    table: [...latticeStrides(population, space.dimensions)].flatMap((stride) => [
      stride >>> 16,
      stride & 0xffff,
    ]),
    unpacked: true,
  };
};
