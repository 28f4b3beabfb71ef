import boundsSource from '../../../../shaders/cmaes-bounds.wgsl?raw';
import endingSource from '../../../../shaders/cmaes-ending.wgsl?raw';
import hostSource from '../../../../shaders/cmaes-host.wgsl?raw';
import updateSource from '../../../../shaders/cmaes-update.wgsl?raw';
import samplingSource from '../../../../shaders/cmaes.wgsl?raw';
import { deviationLimits, Distribution, VARIANCE_ROUNDING } from '../../../methods/cmaes/distribution.js';
import { AT, Ending, endingSizes, HOPELESS, PATIENCE, ROUNDING } from '../../../methods/cmaes/ending.js';
import { MARGIN } from '../../../methods/cmaes/fold.js';
import { BALANCE, LEAST_VARIANCE, PIVOT_ROUNDING } from '../../../methods/cmaes/shape.js';
import {
  type CmaesSettings,
  freeGenes,
  isDiagonal,
  type Strategy,
  strategyOf,
  usualLength,
} from '../../../methods/cmaes/strategy.js';
import { WIDEST } from '../../../problem/space.js';
import type { Kernel, KernelPlan, KernelSetup } from '../kernel.js';
import { GROUP, powerOfTwoFrom } from '../layout.js';
import { wholes } from '../uniforms.js';
import { sorting } from './sort.js';

/** What one workgroup gets through quickly: the genes of a matrix or of a diagonal, and the scores of a block. */
const MOST = { inFull: 128, inDiagonal: 8192, inBlock: 768 };
/** The sums over the selected members are split in one slice for so many of the population, up to a limit. */
const SLICING = { members: 128, most: 16 };
const EPSILON = 2 ** -23;
/** The least deviation, well above the numbers that a GPU may flush to zero. */
const TINY = 1e-33;

export const cmaes: Kernel<CmaesSettings> = (setup) => {
  const { space, settings } = setup;
  const strategy = strategyOf(setup);
  const free = freeGenes(space).length;
  const fits =
    free > 0 &&
    free <= (isDiagonal(space, settings) ? MOST.inDiagonal : MOST.inFull) &&
    endingSizes(setup, strategy.parents).blockLength <= MOST.inBlock;
  return fits ? updatedOnDevice(setup, strategy) : updatedOnHost(setup);
};

const updatedOnHost: Kernel<CmaesSettings> = ({ settings, space }) => {
  const diagonal = isDiagonal(space, settings);
  const columns = diagonal ? 1 : space.dimensions;
  const length = space.dimensions * (1 + columns);
  return {
    source: `${hostSource}\n${boundsSource}`,
    constants: { DIAGONAL: diagonal, MARGIN, MODEL_LENGTH: { u32: length } },
    buffers: [{ name: 'model', length, fields: ['entries'], scratch: true }],
    cost: space.dimensions * (80 + 3 * columns),
  };
};

function updatedOnDevice(setup: KernelSetup<CmaesSettings>, strategy: Strategy): KernelPlan {
  const { space, settings, population } = setup;
  const { parents, weights, laziness } = strategy;
  const diagonal = isDiagonal(space, settings);
  const free = freeGenes(space).length;
  const cells = diagonal ? free : free ** 2;
  const slices = Math.min(powerOfTwoFrom(Math.ceil(population / SLICING.members)), SLICING.most);
  const sizes = endingSizes(setup, parents);
  const sort = sorting(population, weights.length > parents ? population : parents);
  const { table, starts } = tableOf(setup, weights);
  return {
    source: [samplingSource, boundsSource, updateSource, endingSource, sort.source].join('\n'),
    constants: {
      ...FIXED_CONSTANTS,
      ...sort.constants,
      ...wholes({ ...starts, FREE: free, CELLS: cells, SLICES: slices }),
      CREW: { u32: Math.min(powerOfTwoFrom(Math.max(free, 4)), GROUP) },
      DIAGONAL: diagonal,
      USUAL_LENGTH: usualLength(free),
    },
    settings: {
      ...sort.settings,
      ...wholes({ ...sizes, parents, selected: weights.length, laziness }),
      ...ratesOf(strategy),
    },
    buffers: [
      {
        name: 'distribution',
        parts: [
          { name: 'axes', length: free, fields: ['mean', 'scales', 'stepPath', 'path', 'spreads'] },
          { name: 'cells', length: cells, fields: ['covariance', 'root'] },
          { name: 'age', length: 1, fields: ['generations'] },
          { name: 'outcome', length: 1, fields: ['motion'], scratch: true },
          { name: 'sums', length: cells * slices, fields: ['products', 'steps', 'normals'], scratch: true },
          { name: 'history', length: AT.block + 4 * sizes.blockLength, fields: ['ending'] },
        ],
      },
      { name: 'samples', length: population * (free + 1), fields: ['entry'], scratch: true },
      sort.buffer,
    ],
    firstState(start) {
      const own = { ...setup, ...start };
      return { ...new Distribution(own).state, ...new Ending(own, parents, EPSILON).state };
    },
    table,
    unpacked: true,
    after: [
      ...sort.dispatches,
      { entry: 'recombine', threads: cells * slices },
      { entry: 'adapt', threads: 'team' },
    ],
    cost: space.dimensions * (80 + (diagonal ? 3 : 2 * free)),
  };
}

const FIXED_CONSTANTS = {
  MARGIN,
  EPSILON,
  TINY,
  BALANCE,
  LEAST_VARIANCE,
  PIVOT_ROUNDING,
  VARIANCE_ROUNDING,
  ROUNDING,
  HOPELESS,
  PATIENT_BLOCKS: PATIENCE.blocks,
  PATIENT_SHARE: PATIENCE.share,
  ...wholes({
    AT_FLAT_LOW: AT.flatLow,
    AT_FLAT_HIGH: AT.flatHigh,
    AT_FLAT_GENERATIONS: AT.flatGenerations,
    AT_GENERATIONS: AT.generations,
    AT_IDLE_BLOCKS: AT.idleBlocks,
    AT_BEST_MEDIANS: AT.bestMedians,
    AT_RECORD: AT.record,
    AT_BLOCK: AT.block,
  }),
};

/** The factors of the update, worked out here in f64. */
function ratesOf(strategy: Strategy): Record<string, number> {
  const { mass, stepRate, stepDamping, pathRate, kept, rankOneRate, rankParentsRate } = strategy;
  const pull = (rate: number): number => Math.sqrt(rate * (2 - rate) * mass);
  return {
    stepKept: 1 - stepRate,
    stepPull: pull(stepRate),
    stepDecay: 2 * Math.log1p(-stepRate),
    stepGain: stepRate / stepDamping,
    pathKept: 1 - pathRate,
    pathPull: pull(pathRate),
    kept,
    rankOneRate,
    rankParentsRate,
  };
}

/** Several lists in one table, and where each starts. The weights are last, since only their number varies. */
function tableOf(
  setup: KernelSetup<CmaesSettings>,
  weights: Float64Array,
): { table: number[]; starts: Record<string, number> } {
  const { kinds } = setup.space;
  const free = freeGenes(setup.space);
  const indices = kinds.map(() => free.length);
  free.forEach((d, i) => (indices[d] = i));
  const { floors, ceilings } = deviationLimits(setup);
  const lists = {
    FREE_INDICES: indices,
    FREE_GENES: free,
    IS_REAL: free.map((d) => Number(kinds[d] === 'real')),
    FLOORS: Array.from(floors, (floor) => Math.max(floor, TINY)),
    CEILINGS: Array.from(ceilings, (ceiling) => Math.min(ceiling, WIDEST)),
    WEIGHTS: Array.from(weights),
  };
  let end = 0;
  const starts = Object.entries(lists).map(([name, { length }]) => [name, (end += length) - length] as const);
  return { table: Object.values(lists).flat(), starts: Object.fromEntries(starts) };
}
