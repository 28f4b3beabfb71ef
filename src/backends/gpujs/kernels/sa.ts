import source from '../../../../shaders/gpujs/sa.glsl?raw';
import {
  annealingOf,
  GROWTH,
  kindCodes,
  SAMPLES,
  type SaSettings,
  SHORTEST_STEP,
  SHRINKAGE,
} from '../../../methods/sa.js';
import { BEST_YET, type Kernel, TAKEN } from '../kernel.js';
import { SCATTER, SEARCHING } from '../sources.js';

export const sa: Kernel<SaSettings> = ({ settings, space, horizon }) => {
  const annealing = annealingOf(space, settings);
  const kinds = kindCodes(space);
  const sources = [...SEARCHING, source];
  return {
    sources,
    constants: { NORMAL: settings.neighbours === 'normal', HAS_DISCRETE: kinds.some((code) => code > 0) },
    floats: {
      FIRST_TEMPERATURE: annealing.firstTemperature,
      TEMPERATURE_PER_DIFFERENCE: annealing.temperaturePerDifference,
      LOG_FINAL_TEMPERATURE: Math.log(annealing.finalTemperature || 1),
      LOG_COOLING: annealing.logCooling,
      LONGEST_STEP: annealing.longestStep,
      SAMPLES,
      GROWTH,
      SHRINKAGE,
      SHORTEST_STEP,
    },
    wholes: { HAS_FINAL_TEMPERATURE: Number(annealing.finalTemperature > 0), HORIZON: horizon },
    sheets: {
      currents: { genes: true, keeps: TAKEN },
      bests: { genes: true, keeps: BEST_YET },
      memories: {
        fields: ['currentValues', 'currentViolations', 'bestValues', 'bestViolations'],
        doubled: true,
      },
      notes: { fields: ['steps', 'differences', 'samples'], doubled: true },
    },
    table: [kinds],
    starting: [SCATTER],
    moving: [{ entry: 'propose', sources, writes: ['positions'] }],
  };
};
