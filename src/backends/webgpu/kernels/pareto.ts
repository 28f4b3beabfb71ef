/** The kernels for several objectives, which only `pareto` loads. */
import moeadSource from '../../../../shaders/moead.wgsl?raw';
import nsga2Source from '../../../../shaders/nsga2.wgsl?raw';
import breedingSource from '../../../../shaders/pareto-breeding.wgsl?raw';
import poolSource from '../../../../shaders/pareto-pool.wgsl?raw';
import rankingSource from '../../../../shaders/pareto-ranking.wgsl?raw';
import * as breeding from '../../../methods/multi/breeding.js';
import { FIRST_BREEDING } from '../../../methods/multi/generations.js';
import { type MoeadSettings, STRANGERS, SUM_WEIGHT } from '../../../methods/multi/moead.js';
import { CANDIDATES, END_CHANCE } from '../../../methods/multi/nsga2.js';
import { subproblemsOf } from '../../../methods/multi/weights.js';
import type { Kernel, KernelDispatch, KernelPlan, KernelSetup } from '../kernel.js';
import { wholes } from '../uniforms.js';

/** The codes of a gene's kind in the table. */
const KINDS = { real: 0, integer: 1, choice: 2, permutation: 3 };
/** What a sort of nsga2.wgsl goes by. */
const SORTS = { BY_VALUES: 0, BY_FRONT: 1, BY_MERIT: 2 };
/** A merge joins at most this many runs, and a pool of up to `once` points is sorted in one. */
const MERGING = { runs: 32, once: 256 };

/** What a method adds. Its `columns` each hold a number for every point of the pool. */
interface Selection extends Pick<KernelPlan, 'source' | 'constants' | 'settings'> {
  columns: Record<string, number>;
  before: KernelDispatch[];
  table?: ArrayLike<number>[];
}

function generations(setup: KernelSetup<breeding.BreedingSettings>, selection: Selection): KernelPlan {
  const { population, space, settings, vectorLength: objectives = 0 } = setup;
  const { MATING, OPERATOR, PLACING, BREEDING, JOIN, SHIFT, SWAP, MOVES, WEIGHT, LEAP } = breeding;
  let columnCount = 0;
  const columns = Object.entries({ VALUES: objectives, VIOLATIONS: 1, ...selection.columns }).map(
    ([name, count]) => [name, (columnCount += count) - count] as const,
  );
  const parts = [space.kinds.map((kind) => KINDS[kind]), ...(selection.table ?? [])];
  const table = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  parts.reduce((start, part) => (table.set(part, start), start + part.length), 0);
  return {
    source: [selection.source, poolSource, breedingSource].join('\n'),
    constants: {
      ...wholes({ MATING, OPERATOR, PLACING, BREEDING, JOIN, SHIFT, SWAP, MOVES, FIRST_BREEDING }),
      ...wholes({ ...Object.fromEntries(columns), COLUMNS: columnCount }),
      REAL: KINDS.real,
      INTEGER: KINDS.integer,
      CHOICE: KINDS.choice,
      LEAST_WEIGHT: WEIGHT.least,
      WEIGHT_RANGE: WEIGHT.range,
      LEAP_CHANCE: LEAP.chance,
      LEAP_SPAN: LEAP.span,
      ...selection.constants,
    },
    settings: {
      neighbourChance: settings.neighbourChance,
      differentialShare: settings.differentialShare,
      mutationChance: { u32: breeding.mutationChance(settings, space) },
      ...selection.settings,
    },
    buffers: [
      { name: 'kept', arrays: { parents: space.dimensions, parentVectors: objectives, parentViolations: 1 } },
      { name: 'older', scratch: true },
      {
        name: 'work',
        length: columnCount * 2 * population,
        fields: ['word'],
        whole: ['word'],
        scratch: true,
      },
    ],
    table,
    unpacked: true,
    before: [{ entry: 'fill_pool', threads: 2 * population }, ...selection.before],
  };
}

/** The merges that sort `lists` lists of `size` points. The last writes to the lists themselves. */
function merges(sort: number, lists: number, size: number): KernelDispatch[] {
  const passes = size <= MERGING.once ? 1 : Math.ceil(Math.log(size) / Math.log(MERGING.runs));
  const runs = Math.floor(size ** (1 / passes)) + 1;
  return Array.from({ length: passes }, (_, pass) => ({
    entry: 'merge_runs',
    threads: lists * size,
    argument: [sort, runs ** pass, runs, passes - 1 - pass],
  }));
}

const nsga2: Kernel<breeding.BreedingSettings> = (setup) => {
  const [size, objectives] = [2 * setup.population, setup.vectorLength!];
  return generations(setup, {
    source: [nsga2Source, rankingSource].join('\n'),
    constants: { ...wholes({ ...SORTS, CANDIDATES }), END_CHANCE },
    columns: { LISTS: 2 * objectives, RANKS: 1, KEYS: 1, HEADS: 1, TREE_KEYS: 1, HELD: 1, LINKS: 2 },
    before: [
      ...merges(SORTS.BY_VALUES, objectives === 3 ? 2 : 1, size),
      { entry: 'rank_pool', threads: 'team' },
      ...merges(SORTS.BY_FRONT, objectives, size),
      { entry: 'measure_crowding', threads: size },
      ...merges(SORTS.BY_MERIT, 1, size),
    ],
  });
};

const moead: Kernel<MoeadSettings> = (setup) => {
  const { population, settings, vectorLength: objectives = 0 } = setup;
  const { weights, neighbours, count } = subproblemsOf(population, objectives, settings.neighbours);
  return generations(setup, {
    source: moeadSource,
    constants: { SUM_WEIGHT, STRANGERS: { u32: STRANGERS } },
    settings: { neighbours: { u32: count } },
    columns: { SCALING: objectives },
    table: [weights, neighbours],
    before: [
      { entry: 'find_scaling', threads: 'team' },
      { entry: 'survive', threads: population },
    ],
  });
};

export const KERNELS: Record<string, Kernel> = { nsga2, moead };
