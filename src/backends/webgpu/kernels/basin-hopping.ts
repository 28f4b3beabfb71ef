import descent from '../../../../shaders/basin-hopping-descent.wgsl?raw';
import hops from '../../../../shaders/basin-hopping.wgsl?raw';
import { nextProbes } from '../../../methods/basin-hopping/differences.js';
import {
  type BasinHoppingSettings,
  FIELDS,
  sizesOf,
  TUNING,
} from '../../../methods/basin-hopping/settings.js';
import type { Kernel, KernelPlan } from '../kernel.js';

export const basinHopping: Kernel<BasinHoppingSettings> = (setup): KernelPlan => {
  const { settings, space, population } = setup;
  const { dimensions } = space;
  const { pairs, slots, curvature, patience, oldestAge } = sizesOf(setup);
  // The last three are scratch.
  const points = [
    'nexts',
    'bases',
    'gradients',
    'currents',
    'trialGradients',
    'changes',
    'directions',
    'products',
  ];
  return {
    source: `${descent}\n${hops}`,
    constants: { ...TUNING, PAIRS: { u32: pairs }, SLOTS: { u32: slots }, OLDEST_AGE: oldestAge },
    settings: { step: settings.step, temperature: settings.temperature ?? 0, patience },
    buffers: [
      {
        name: 'descents',
        arrays: { ...Object.fromEntries(points.map((name) => [name, dimensions])), curvatures: curvature },
      },
      {
        name: 'record',
        arrays: { minima: slots * dimensions, minimumValues: slots, minimumViolations: slots, hits: slots },
      },
      {
        name: 'walkers',
        length: population,
        fields: [...FIELDS, 'probes', 'trialValues', 'trialViolations'],
      },
    ],
    table: [...space.kinds.map((kind) => Number(kind === 'real')), ...nextProbes(space)],
    unpacked: true,
    cost: 60 * dimensions + 10 * curvature,
  };
};
