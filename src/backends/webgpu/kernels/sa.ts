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
  const { finalTemperature, ...annealing } = annealingOf(space, settings);
  const table = kindCodes(space);
  const scores = ['currentValues', 'currentViolations', 'bestValues', 'bestViolations'];
  return {
    source,
    constants: {
      HAS_FINAL_TEMPERATURE: finalTemperature > 0,
      NORMAL: settings.neighbours === 'normal',
      HAS_DISCRETE: table.some((code) => code > 0),
      SAMPLES,
      GROWTH,
      SHRINKAGE,
      SHORTEST_STEP,
    },
    settings: { ...annealing, logFinalTemperature: Math.log(finalTemperature || 1) },
    buffers: [
      { name: 'currents' },
      { name: 'bests' },
      { name: 'chains', length: population, fields: [...scores, 'steps', 'differences', 'samples'] },
    ],
    table,
  };
};
