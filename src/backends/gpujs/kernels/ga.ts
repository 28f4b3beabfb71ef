import selection from '../../../../shaders/gpujs/ga-selection.glsl?raw';
import wheel from '../../../../shaders/gpujs/ga-wheel.glsl?raw';
import breeding from '../../../../shaders/gpujs/ga.glsl?raw';
import * as DRAW_NUMBERS from '../../../methods/ga/draws.js';
import { wheelScale } from '../../../methods/ga/selection.js';
import {
  type GaSettings,
  type Gene,
  MOST_CUTS,
  MOST_ENTRANTS,
  MOST_PARENTS,
  type Recipe,
  recipeOf,
} from '../../../methods/ga/settings.js';
import { type Constants, type Kernel, type KernelDraw, TAKEN, unsupported } from '../kernel.js';
import { BASICS, SCATTER, SEARCHING, sorting } from '../sources.js';

/** How many slices of the wheel, or sums of them, one texel adds up. */
const RADIX = 16;

/** In the order of the shader's columns. */
const COLUMNS: readonly ((gene: Gene) => number)[] = [
  ({ bits }) => bits,
  ({ step }) => step,
  ({ locus }) => locus,
  ({ spread }) => spread,
  ({ deviation }) => deviation,
  ({ mutation }) => Number(mutation === 'bit-flip'),
  ({ mutation }) => Number(mutation === 'reset'),
];

export const ga: Kernel<GaSettings> = ({ settings, space, population, tolerance }) => {
  // Both place each gene according to all those before it, and a texel is computed alone.
  if (space.kinds[0] === 'permutation') throw unsupported('ga on a permutation', "'webgpu' or 'cpu'");
  if (settings.empty !== undefined) throw unsupported('ga.empty', "'webgpu' or 'cpu'");

  const recipe = recipeOf(space, settings, population);
  const hasWheel = settings.selection !== 'tournament';
  const { levels, ranksAlike } = wheelScale(population);
  const sources = [...SEARCHING, selection];
  const breeder = { sources: [...sources, breeding], writes: ['positions'] };
  const constants = breedingConstants(recipe);
  const turns = Object.entries(recipe.turns).flatMap(([name, { first, chance }]): [string, number][] => [
    [`${name.toUpperCase()}_FIRST`, first],
    [`${name.toUpperCase()}_CHANCE`, chance],
  ]);
  return {
    sources,
    constants: {
      ...constants,
      HAS_WHEEL: hasWheel,
      RANKS_ELITES: recipe.elites > 1 && recipe.elites < population,
      SELECTING: DRAW_NUMBERS.SELECTING,
      MOST_ENTRANTS,
      MOST_PARENTS,
      RADIX,
    },
    floats: { LEVELS: settings.selection === 'roulette' ? levels : 0 },
    wholes: {
      ELITES: recipe.elites,
      NO_TWINS: Number(settings.noTwins),
      TOURNAMENT_SIZE: recipe.tournamentSize,
      RANKS_ALIKE: ranksAlike,
      SPAN: 1,
      PARENTS: recipe.parents,
      CUTS: recipe.cuts,
      LOCI: recipe.loci,
      MUTATION_CHANCE: recipe.mutationChance,
      ...Object.fromEntries(turns),
    },
    sheets: {
      parents: { genes: true, keeps: TAKEN },
      memories: { fields: ['parentValues', 'parentViolations'], doubled: true },
      mates: {},
      more_mates: {},
      ...(recipe.isRanked && { order: { doubled: true } }),
      ...(hasWheel && { sums: { doubled: true }, wheel: { whole: true } }),
    },
    table: COLUMNS.map((column) => recipe.genes.map(column)),
    starting: [constants.BINARY ? { ...breeder, entry: 'scatter_on_grid' } : SCATTER],
    moving: [
      ...(recipe.isRanked ? sorting(population) : []),
      ...(hasWheel ? wheelDraws(population) : []),
      { entry: 'choose', sources, writes: ['mates', 'more_mates'] },
      { ...breeder, entry: 'propose' },
    ],
    restores: true,
    window: tolerance > 0 ? settings.window : undefined,
  };
};

function breedingConstants({ genes, crossover, turns }: Recipe): Constants {
  const { BREEDING, CUTTING, FLIPPING, MIXING, RESETTING, REVERSING, SWAPPING } = DRAW_NUMBERS;
  const isBinary = genes.some(({ bits }) => bits > 0);
  const isCut = crossover === 'one-point' || crossover === 'multi-point';
  return {
    BINARY: isBinary,
    CUT: isCut,
    MULTI_PARENT: crossover === 'multi-parent',
    CROSSES_BITS: isBinary && (isCut || crossover === 'uniform'),
    HAS_RESETS: genes.some(({ mutation }) => mutation === 'reset'),
    REARRANGES: turns.swap.chance > 0 || turns.reversal.chance > 0,
    MOST_CUTS,
    BREEDING,
    CUTTING,
    FLIPPING,
    MIXING,
    RESETTING,
    REVERSING,
    SWAPPING,
  };
}

function wheelDraws(population: number): KernelDraw[] {
  const sources = [...BASICS, wheel];
  const draws: KernelDraw[] = [{ entry: 'slice', sources, writes: ['sums'] }];
  for (let span = 1; span === 1 || span < population; span *= RADIX) {
    const isLast = span * RADIX >= population;
    draws.push({
      entry: 'accumulate',
      sources,
      writes: [isLast ? 'wheel' : 'sums'],
      wholes: { SPAN: span },
    });
  }
  return draws;
}
