import source from '../../../../shaders/gpujs/pso.glsl?raw';
import { type PsoSettings, weightsOf } from '../../../methods/pso.js';
import { BEST_YET, type Kernel } from '../kernel.js';
import { SCATTER, SEARCHING } from '../sources.js';

export const pso: Kernel<PsoSettings> = ({ settings }) => {
  const { firstInertia, lastInertia, cognitive, social } = weightsOf(settings);
  const sources = [...SEARCHING, source];
  return {
    sources,
    constants: {
      RING: settings.topology === 'ring',
      SHARED_FACTORS: settings.factors === 'shared',
      REFLECT: settings.boundary === 'reflect',
      WRAP: settings.boundary === 'wrap',
    },
    floats: {
      FIRST_INERTIA: firstInertia,
      LAST_INERTIA: lastInertia,
      COGNITIVE: cognitive,
      SOCIAL: social,
      VELOCITY_LIMIT: settings.velocityLimit,
    },
    wholes: {},
    sheets: {
      positions: { genes: true, doubled: true },
      velocities: { genes: true, doubled: true },
      bests: { genes: true, keeps: BEST_YET },
      memories: { fields: ['bestValues', 'bestViolations'], doubled: true },
    },
    starting: [SCATTER, { entry: 'launch', sources, writes: ['velocities'] }],
    moving: [{ entry: 'propose', sources, writes: ['positions', 'velocities'] }],
  };
};
