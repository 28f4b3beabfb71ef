import source from '../../../../shaders/de.wgsl?raw';
import { type DeSettings, firstRates, guideCount, LEAST_WEIGHT, REDRAW } from '../../../methods/de.js';
import type { Kernel } from '../kernel.js';
import { sorting } from './sort.js';

const SORT_SCORE = 'fn sort_score(member: u32) -> Score { return parent_score(member); }';
/** The shader names `ranked` even where no strategy calls it. */
const NO_SORT = 'fn ranked(rank: u32) -> u32 { return rank; }';

export const de: Kernel<DeSettings> = ({ settings, population }) => {
  const { weight, crossoverRate } = firstRates(settings);
  const guides = guideCount(settings, population);
  const sort = settings.strategy === 'current-to-pbest/1' ? sorting(population, guides) : undefined;
  const fields = ['parentValues', 'parentViolations', 'weights', 'crossoverRates'];
  return {
    source: [source, ...(sort ? [SORT_SCORE, sort.source] : [NO_SORT])].join('\n'),
    constants: {
      BEST: settings.strategy === 'best/1',
      GUIDED: sort !== undefined,
      ADAPTS_WEIGHT: settings.weight === 'adaptive',
      ADAPTS_CROSSOVER_RATE: settings.crossoverRate === 'adaptive',
      REDRAW,
      LEAST_WEIGHT,
      ...sort?.constants,
    },
    settings: {
      guides: { u32: guides },
      firstWeight: weight,
      firstCrossoverRate: crossoverRate,
      ...sort?.settings,
    },
    buffers: [
      { name: 'parents' },
      { name: 'memories', length: population, fields },
      ...(sort ? [sort.buffer] : []),
    ],
    settles: true,
    before: sort?.dispatches,
  };
};
