import source from '../../../../shaders/apso.wgsl?raw';
import { type ApsoSettings, patienceOf } from '../../../methods/apso.js';
import type { Kernel } from '../kernel.js';

export const apso: Kernel<ApsoSettings> = ({ settings, population, space }) => {
  const sample = Math.min(settings.sample, population);
  const whole = ['phase', 'champion', 'learner', 'calm'];
  return {
    source,
    constants: {
      VELOCITY_LIMIT: settings.velocityLimit,
      SAMPLE: { u32: sample },
      PATIENCE: { u32: patienceOf(space.dimensions) },
      ELITIST_LEARNING: settings.elitistLearning,
      FIRST_RATE: settings.learningRate[0],
      LAST_RATE: settings.learningRate[1],
    },
    buffers: [
      { name: 'velocities' },
      { name: 'bests' },
      {
        name: 'swarm',
        parts: [
          {
            name: 'control',
            length: 1,
            fields: ['inertia', 'cognitive', 'social', 'factor', ...whole],
            whole,
          },
          { name: 'sampled', length: sample, fields: ['distances'] },
          { name: 'memories', length: population, fields: ['bestValues', 'bestViolations'] },
        ],
      },
    ],
    settles: true,
  };
};
