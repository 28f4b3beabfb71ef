import source from '../../../../shaders/sa.wgsl?raw';
import {
  annealingOf,
  GROWTH,
  kindCodes,
  SAMPLES,
  type SaSettings,
  SHORTEST_STEP,
  SHRINKAGE,
} from '../../../methods/sa.js';
import type { Kernel } from '../kernel.js';

export const sa: Kernel<SaSettings> = ({ settings, space, population }) => {
  const annealing = annealingOf(space, settings);
  const table = kindCodes(space);
  const scores = ['currentValues', 'currentViolations', 'bestValues', 'bestViolations'];
  return {
    source,
    constants: {
      FIRST_TEMPERATURE: annealing.firstTemperature,
      TEMPERATURE_PER_DIFFERENCE: annealing.temperaturePerDifference,
      HAS_FINAL_TEMPERATURE: annealing.finalTemperature > 0,
      LOG_FINAL_TEMPERATURE: Math.log(annealing.finalTemperature || 1),
      LOG_COOLING: annealing.logCooling,
      LONGEST_STEP: annealing.longestStep,
      NORMAL: settings.neighbours === 'normal',
      HAS_DISCRETE: table.some((code) => code > 0),
      SAMPLES,
      GROWTH,
      SHRINKAGE,
      SHORTEST_STEP,
    },
    buffers: [
      { name: 'currents' },
      { name: 'bests' },
      { name: 'chains', length: population, fields: [...scores, 'steps', 'differences', 'samples'] },
    ],
    table,
  };
};
