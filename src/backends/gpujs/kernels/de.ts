import source from '../../../../shaders/gpujs/de.glsl?raw';
import { type DeSettings, firstRates, guideCount, LEAST_WEIGHT, REDRAW } from '../../../methods/de.js';
import { type Kernel, TAKEN } from '../kernel.js';
import { SCATTER, SEARCHING, sorting } from '../sources.js';

export const de: Kernel<DeSettings> = ({ settings, population }) => {
  const { weight, crossoverRate } = firstRates(settings);
  const isGuided = settings.strategy === 'current-to-pbest/1';
  const sources = [...SEARCHING, source];
  return {
    sources,
    constants: { BEST: settings.strategy === 'best/1', GUIDED: isGuided },
    floats: {
      FIRST_WEIGHT: weight,
      FIRST_CROSSOVER_RATE: crossoverRate,
      WEIGHT_REDRAW: settings.weight === 'adaptive' ? REDRAW : 0,
      CROSSOVER_RATE_REDRAW: settings.crossoverRate === 'adaptive' ? REDRAW : 0,
      LEAST_WEIGHT,
    },
    wholes: { GUIDES: guideCount(settings, population) },
    sheets: {
      parents: { genes: true, keeps: TAKEN },
      memories: { fields: ['parentValues', 'parentViolations', 'weights', 'crossoverRates'], doubled: true },
      partners: {},
      rates: {},
      ...(isGuided && { order: { doubled: true } }),
    },
    starting: [SCATTER],
    moving: [
      ...(isGuided ? sorting(population) : []),
      { entry: 'prepare', sources, writes: ['partners', 'rates'] },
      { entry: 'propose', sources, writes: ['positions'] },
    ],
  };
};
