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
import { sorting } from './sort.js';

/** A code must come back from its f32 gene. */
const MOST_BITS = 22;
/** Order crossover keeps a bit for each gene among a function's 8 KiB of variables. */
const LONGEST_PERMUTATION = 32_768;
/** The slices that one thread of the prefix sum adds. */
const RADIX = 16;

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
  const sort = recipe.isRanked ? sorting(population) : undefined;
  const { accessors, table } = geneRows(genes, hasBits);
  const whole = [...(sort ? ['ranks'] : []), ...(hasWheel ? ['wheel'] : [])];
  const fields = ['parentValues', 'parentViolations', ...whole, ...(tolerance > 0 ? ['checkpoint'] : [])];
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
    buffers: [
      { name: 'parents' },
      { name: 'records', length: population, fields, whole },
      ...(sort ? [sort.buffer] : []),
    ],
    table,
    unpacked: hasBits || buildsWhole,
    settles: true,
    before: sort && [
      ...sort.passes,
      { entry: 'note_ranks', threads: population },
      ...(hasWheel ? wheelPasses(population) : []),
    ],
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

function constantsOf(settings: GaSettings, recipe: Recipe, population: number): KernelPlan['constants'] {
  const { genes, crossover } = recipe;
  const { levels, ranksAlike } = wheelScale(population);
  const isCut = crossover === 'one-point' || crossover === 'multi-point';
  const wholes = [
    ...Object.entries({
      ...draws,
      MOST_ENTRANTS,
      LOCI: recipe.loci,
      ELITES: recipe.elites,
      TOURNAMENT_SIZE: recipe.tournamentSize,
      CUTS: recipe.cuts,
      CUT_ROOM: Math.max(recipe.cuts, 1),
      STRETCH_WORDS: crossover === 'order' ? Math.ceil(genes.length / 32) : 1,
      PARENTS: recipe.parents,
      MUTATION_CHANCE: recipe.mutationChance,
      EMPTY: settings.empty ?? 0,
      WINDOW: settings.window,
      LEVELS: levels,
      RANKS_ALIKE: ranksAlike,
      RADIX,
    }),
    ...Object.entries(recipe.turns).flatMap(([name, { first, chance }]): [string, number][] => [
      [`${name.toUpperCase()}_FIRST`, first],
      [`${name.toUpperCase()}_CHANCE`, chance],
    ]),
  ].flatMap(([name, u32]): [string, Scalar][] => (typeof u32 === 'number' ? [[name, { u32 }]] : []));
  return {
    ...Object.fromEntries(wholes),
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

/** A row that is the same for every gene is a constant, and costs no load. */
function geneRows(genes: readonly Gene[], hasBits: boolean): { accessors: string; table: number[] } {
  const rows: number[][] = [];
  const accessor = (name: string, of: (gene: Gene) => number): string => {
    const row = genes.map((gene) => Math.fround(Math.min(of(gene), WIDEST)));
    const value = row.every((entry) => entry === row[0])
      ? `Pack(${row[0].toExponential(8)}f)`
      : `table_pack(${(rows.push(row) - 1) * genes.length}u + pack * WIDTH)`;
    return `fn gene_${name}(pack: u32) -> Pack { return ${value}; }`;
  };
  const accessors = [
    accessor('spread', ({ spread }) => spread),
    accessor('deviation', ({ deviation }) => deviation),
    accessor('resets', ({ mutation }) => +(mutation === 'reset')),
    accessor('bits', ({ bits }) => bits),
    accessor('step', ({ step }) => step || 1),
    accessor('first_locus', ({ locus }) => (hasBits ? locus : 0)),
    `fn gene_locus(pack: u32) -> PackBits { return ${hasBits ? 'u32(gene_first_locus(pack))' : 'pack * WIDTH + LANES'}; }`,
  ];
  return { accessors: accessors.join('\n'), table: rows.flat() };
}

function wheelPasses(population: number): KernelDispatch[] {
  const level = (entry: string, block: number): KernelDispatch => {
    const threads = Math.ceil(population / (RADIX * block));
    return { entry, threads, argument: [block, threads] };
  };
  const blocks = [1];
  while (blocks.at(-1)! * RADIX <= population) blocks.push(blocks.at(-1)! * RADIX);
  return [
    { entry: 'cut_slices', threads: population },
    ...blocks.map((block) => level('sum_up', block)),
    ...blocks
      .slice(0, -1)
      .toReversed()
      .map((block) => level('sum_down', block)),
  ];
}
