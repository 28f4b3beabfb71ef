import binarySource from '../../../../shaders/ga-binary.wgsl?raw';
import changeSource from '../../../../shaders/ga-change.wgsl?raw';
import orderingSource from '../../../../shaders/ga-ordering.wgsl?raw';
import ranksSource from '../../../../shaders/ga-ranks.wgsl?raw';
import wheelSource from '../../../../shaders/ga-wheel.wgsl?raw';
import source from '../../../../shaders/ga.wgsl?raw';
import { SwarmoptError } from '../../../errors.js';
import * as draws from '../../../methods/ga/draws.js';
import { wheelScale } from '../../../methods/ga/selection.js';
import {
  type GaSettings,
  type Gene,
  MOST_ENTRANTS,
  type Recipe,
  recipeOf,
} from '../../../methods/ga/settings.js';
import { WIDEST } from '../../../problem/space.js';
import { count } from '../../../wording.js';
import type { Scalar, Kernel, KernelPlan, KernelDispatch } from '../kernel.js';
import { GROUP } from '../layout.js';
import { wholes } from '../uniforms.js';
import { sorting } from './sort.js';

/** A code must come back from its f32 gene. */
const MOST_BITS = 22;
/** Order crossover keeps a bit for each gene among a function's 8 KiB of variables. */
const LONGEST_PERMUTATION = 32_768;
/** The slices that one thread sizes and adds up. */
const SLICES_A_THREAD = 8;

/** For the parts that the settings leave out. */
const WITHOUT_BINARY = `fn cross_bits(pack: u32, own: Pack, other: Pack, whole: Pack) -> Pack { return whole; }
fn flip_bits(pack: u32, genes: Pack, mutating: bool) -> Pack { return genes; }`;
const WITHOUT_ORDERING = 'fn build_child(member: u32) {}';
const WITHOUT_RANKS = 'fn rank_of(member: u32) -> u32 { return member; }';

export const ga: Kernel<GaSettings> = ({ settings, space, population, tolerance }) => {
  const recipe = recipeOf(space, settings, population);
  checkLimits(recipe);
  const { genes, crossover, turns } = recipe;
  const hasBits = genes.some(({ bits }) => bits > 0);
  const hasWheel = settings.selection !== 'tournament';
  const buildsWhole =
    crossover === 'order' || settings.empty !== undefined || turns.swap.chance + turns.reversal.chance > 0;
  const sort = recipe.isRanked ? sorting(population, hasWheel ? population : recipe.elites) : undefined;
  const { accessors, table, alike } = geneRows(genes, hasBits);
  const whole = [...(sort ? ['ranks'] : []), ...(hasWheel ? ['wheel', 'segmentSums'] : [])];
  const records = {
    name: 'records',
    length: population,
    fields: ['parentValues', 'parentViolations', ...whole],
    whole,
  };
  const windows = tolerance > 0 ? [{ name: 'windows', length: 1, fields: ['windowBest'] }] : [];
  return {
    source: [
      source,
      accessors,
      `fn draw_parent(draw: u32, barred: u32) -> u32 { return ${hasWheel ? 'spin' : 'tournament'}(draw, barred); }`,
      hasBits ? binarySource : WITHOUT_BINARY,
      buildsWhole ? orderingSource : WITHOUT_ORDERING,
      sort ? sort.source + ranksSource : WITHOUT_RANKS,
      hasWheel ? wheelSource : '',
      tolerance > 0 ? changeSource : '',
    ].join('\n'),
    constants: {
      ...constantsOf(settings, recipe, population),
      ...sort?.constants,
      BUILDS_WHOLE: buildsWhole,
    },
    settings: { ...settingsOf(settings, recipe, population), ...alike, ...sort?.settings },
    buffers: [
      { name: 'parents' },
      { name: 'family', parts: [...windows, records] },
      ...(sort ? [sort.buffer] : []),
    ],
    table,
    unpacked: hasBits || buildsWhole,
    settles: true,
    before: [...(sort?.dispatches ?? []), ...(hasWheel ? wheelDispatches(population) : [])],
    cost: 40 * recipe.loci + 20 * recipe.parents * recipe.tournamentSize,
  };
};

function checkLimits({ genes, crossover }: Recipe): void {
  const fine = genes.find(({ bits }) => bits > MOST_BITS);
  if (fine) {
    const remedy = 'Use a coarser ga.resolution, or the cpu back end';
    throw new SwarmoptError(
      'unsupported',
      `Single precision holds ${MOST_BITS} bits of a variable, not ${fine.bits}. ${remedy}.`,
    );
  }
  if (crossover === 'order' && genes.length > LONGEST_PERMUTATION) {
    const limit = `On webgpu, ga takes permutations of at most ${count(LONGEST_PERMUTATION)}`;
    throw new SwarmoptError('limit-exceeded', `${limit}, not ${count(genes.length)}.`);
  }
}

function settingsOf({ window }: GaSettings, recipe: Recipe, population: number): Record<string, Scalar> {
  const { elites, mutationChance } = recipe;
  const turns = Object.entries(recipe.turns).flatMap(([name, { first, chance }]): [string, number][] => [
    [`${name}First`, first],
    [`${name}Chance`, chance],
  ]);
  return wholes({ elites, mutationChance, window, ...wheelScale(population), ...Object.fromEntries(turns) });
}

function constantsOf(settings: GaSettings, recipe: Recipe, population: number): KernelPlan['constants'] {
  const { genes, crossover } = recipe;
  const isCut = crossover === 'one-point' || crossover === 'multi-point';
  const { BREEDING, CUTTING, SELECTING, MIXING, RESETTING, FLIPPING, SWAPPING, REVERSING, ADDING, DELETING } =
    draws;
  return {
    ...wholes({
      BREEDING,
      CUTTING,
      SELECTING,
      MIXING,
      RESETTING,
      FLIPPING,
      SWAPPING,
      REVERSING,
      ADDING,
      DELETING,
    }),
    ...wholes({
      MOST_ENTRANTS,
      SLICES_A_THREAD,
      LOCI: recipe.loci,
      TOURNAMENT_SIZE: recipe.tournamentSize,
      CUTS: recipe.cuts,
      CUT_ROOM: Math.max(recipe.cuts, 1),
      STRETCH_WORDS: crossover === 'order' ? Math.ceil(genes.length / 32) : 1,
      PARENTS: recipe.parents,
      EMPTY: settings.empty ?? 0,
    }),
    RANKS_ELITES: recipe.elites > 1 && recipe.elites < population,
    BY_FITNESS: settings.selection === 'roulette',
    NO_TWINS: settings.noTwins,
    IS_CUT: isCut,
    CROSSES_BITS: isCut || crossover === 'uniform',
    MULTI_PARENT: crossover === 'multi-parent',
    BLURS: genes.some(({ spread, deviation }) => spread + deviation > 0),
    RESETS: genes.some(({ mutation }) => mutation === 'reset'),
    FLIPS: genes.some(({ mutation }) => mutation === 'bit-flip'),
    HAS_EMPTY: settings.empty !== undefined,
  };
}

/** A row that is the same for every gene is one of the settings, and any other is part of the table. */
function geneRows(
  genes: readonly Gene[],
  hasBits: boolean,
): { accessors: string; table: number[]; alike: Record<string, number> } {
  const rows: number[][] = [];
  const alike: Record<string, number> = {};
  const accessor = (name: string, of: (gene: Gene) => number): string => {
    const row = genes.map((gene) => Math.fround(Math.min(of(gene), WIDEST)));
    const isAlike = row.every((entry) => entry === row[0]);
    if (isAlike) alike[name] = row[0];
    else rows.push(row);
    const value = isAlike
      ? `Pack(settings.${name})`
      : `table_pack(${(rows.length - 1) * genes.length}u + pack * WIDTH)`;
    return `fn gene_${name}(pack: u32) -> Pack { return ${value}; }`;
  };
  const accessors = [
    accessor('spread', ({ spread }) => spread),
    accessor('deviation', ({ deviation }) => deviation),
    accessor('resets', ({ mutation }) => +(mutation === 'reset')),
    accessor('bits', ({ bits }) => bits),
    accessor('step', ({ step }) => step || 1),
    accessor('place', ({ locus }) => (hasBits ? locus : 0)),
    `fn gene_locus(pack: u32) -> PackBits { return ${hasBits ? 'u32(gene_place(pack))' : 'pack * WIDTH + LANES'}; }`,
  ];
  return { accessors: accessors.join('\n'), table: rows.flat(), alike };
}

function wheelDispatches(population: number): KernelDispatch[] {
  const threads = Math.ceil(population / (GROUP * SLICES_A_THREAD)) * GROUP;
  return ['cut_slices', 'join_segments'].map((entry) => ({ entry, threads }));
}
