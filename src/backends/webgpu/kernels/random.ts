import plain from '../../../../shaders/random-plain.wgsl?raw';
import structured from '../../../../shaders/random-structured.wgsl?raw';
import { latticeStrides, LEAST_LIMIT, limitsOf, type RandomSettings } from '../../../methods/random.js';
import type { Kernel, KernelPlan } from '../kernel.js';

export const random: Kernel<RandomSettings> = ({ settings, space, population }): KernelPlan => {
  if (!settings.structured) return { source: plain, constants: {}, buffers: [] };
  return {
    source: structured,
    constants: { LEAST_LIMIT },
    settings: limitsOf(settings),
    buffers: [{ name: 'limits', length: 1, fields: ['moveLimit'] }],
    table: [...latticeStrides(population, space.dimensions)].flatMap((stride) => [
      stride >>> 16,
      stride & 0xffff,
    ]),
    unpacked: true,
  };
};
