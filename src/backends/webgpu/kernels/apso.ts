import source from '../../../../shaders/apso.wgsl?raw';
import { type ApsoSettings, patienceOf } from '../../../methods/apso.js';
import type { Kernel } from '../kernel.js';
import { velocitySettings } from './velocity.js';

export const apso: Kernel<ApsoSettings> = ({ settings, population, space }) => {
  const sample = Math.min(settings.sample, population);
  const [firstRate, lastRate] = settings.learningRate;
  const whole = ['phase', 'champion', 'learner', 'calm'];
  return {
    source,
    constants: {
      PATIENCE: { u32: patienceOf(space.dimensions) },
      ELITIST_LEARNING: settings.elitistLearning,
    },
    settings: { ...velocitySettings(settings.velocityLimit), sample: { u32: sample }, firstRate, lastRate },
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
