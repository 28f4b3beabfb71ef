import source from '../../../../shaders/de.wgsl?raw';
import { type DeSettings, firstRates, guideCount, LEAST_WEIGHT, REDRAW } from '../../../methods/de.js';
import type { Kernel } from '../kernel.js';
import { sorting } from './sort.js';

const SORT_SCORE = 'fn sort_score(member: u32) -> Score { return parent_score(member); }';
/** The shader names `ranked` even where no strategy calls it. */
const NO_SORT = 'fn ranked(rank: u32) -> u32 { return rank; }';

export const de: Kernel<DeSettings> = ({ settings, population }) => {
  const { weight, crossoverRate } = firstRates(settings);
  const sort = settings.strategy === 'current-to-pbest/1' ? sorting(population) : undefined;
  const fields = ['parentValues', 'parentViolations', 'weights', 'crossoverRates'];
  return {
    source: [source, ...(sort ? [SORT_SCORE, sort.source] : [NO_SORT])].join('\n'),
    constants: {
      BEST: settings.strategy === 'best/1',
      GUIDED: sort !== undefined,
      GUIDES: { u32: guideCount(settings, population) },
      ADAPTS_WEIGHT: settings.weight === 'adaptive',
      ADAPTS_CROSSOVER_RATE: settings.crossoverRate === 'adaptive',
      FIRST_WEIGHT: weight,
      FIRST_CROSSOVER_RATE: crossoverRate,
      REDRAW,
      LEAST_WEIGHT,
      ...sort?.constants,
    },
    buffers: [
      { name: 'parents' },
      { name: 'memories', length: population, fields },
      ...(sort ? [sort.buffer] : []),
    ],
    settles: true,
    before: sort?.passes,
  };
};
