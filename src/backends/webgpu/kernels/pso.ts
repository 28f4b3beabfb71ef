import source from '../../../../shaders/pso.wgsl?raw';
import { type PsoSettings, weightsOf } from '../../../methods/pso.js';
import type { Kernel } from '../kernel.js';
import { velocitySettings } from './velocity.js';

export const pso: Kernel<PsoSettings> = ({ settings, population }) => {
  const { firstInertia, lastInertia, cognitive, social } = weightsOf(settings);
  return {
    source,
    constants: {
      RING: settings.topology === 'ring',
      SHARED_FACTORS: settings.factors === 'shared',
      REFLECT: settings.boundary === 'reflect',
      WRAP: settings.boundary === 'wrap',
    },
    settings: { firstInertia, lastInertia, cognitive, social, ...velocitySettings(settings.velocityLimit) },
    buffers: [
      { name: 'velocities' },
      { name: 'bests' },
      { name: 'memories', length: population, fields: ['bestValues', 'bestViolations'] },
    ],
    settles: settings.topology === 'ring',
  };
};
