import archiveSource from '../../../../shaders/aco-archive.wgsl?raw';
import trailSource from '../../../../shaders/aco-trails.wgsl?raw';
import twoOptSource from '../../../../shaders/two-opt.wgsl?raw';
import { leastSpreads, rankThresholds } from '../../../methods/aco/archive.js';
import { type AcoSettings, archiveOf, usesTrails } from '../../../methods/aco/settings.js';
import { terrainOf } from '../../../methods/aco/terrain.js';
import { ELITE_PERIOD, LEAST_ATTRACTION } from '../../../methods/aco/trails.js';
import { MOST_SWEEPS } from '../../../methods/aco/two-opt.js';
import type { Kernel } from '../kernel.js';
import { sorting } from './sort.js';

/** Trails that one thread lays, so that entering its run is a small part of its work. */
const CELLS_A_THREAD = 8;
/** A rough count of the operations that weighing one step takes. */
const STEP_COST = 40;
/** As shaders/aco-archive.wgsl numbers them. */
const KINDS = ['real', 'integer', 'choice'];

export const aco: Kernel<AcoSettings> = (setup) => (usesTrails(setup.space) ? trails(setup) : archive(setup));

const trails: Kernel<AcoSettings> = ({ space, settings }) => {
  const terrain = terrainOf(space, settings);
  const { shape, rows, columns, candidates, localSearch, floors, nearness, neighbours, lengths } = terrain;
  const { pheromoneWeight, evaporation, restartAfter } = terrain;
  const neighboursStart = rows + nearness.length;
  const lengthsStart = neighboursStart + neighbours.length;
  const table = new Float32Array(lengthsStart + lengths.length);
  table.set(floors);
  table.set(nearness, rows);
  table.set(neighbours, neighboursStart);
  table.set(lengths, lengthsStart);
  const layers = Math.ceil((rows * columns) / CELLS_A_THREAD);
  const [counters, marks] = [
    ['age', 'idle'],
    ['marks', 'eliteMarks'],
  ];
  return {
    source: `${trailSource}\n${localSearch ? twoOptSource : 'fn two_opt() {}'}`,
    constants: {
      TOUR: shape === 'tour',
      PATH: shape === 'path',
      ASSIGNMENT: shape === 'assignment',
      UNDIRECTED: terrain.isUndirected,
      HAS_DISTANCES: nearness.length > 0,
      LEAST_ATTRACTION,
      ROWS: { u32: rows },
      COLUMNS: { u32: columns },
      CANDIDATES: { u32: candidates },
      TAKEN_WORDS: { u32: shape === 'choices' ? 1 : Math.ceil(columns / 32) },
      ELITE_PERIOD: { u32: ELITE_PERIOD },
      MOST_SWEEPS: { u32: MOST_SWEEPS },
      LAYERS: { u32: layers },
      NEARNESS_START: { u32: rows },
      NEIGHBOURS_START: { u32: neighboursStart },
      LENGTHS_START: { u32: lengthsStart },
    },
    settings: { pheromoneWeight, evaporation, restartAfter: { u32: restartAfter } },
    buffers: [
      { name: 'trails', length: rows * columns, fields: ['pheromones', 'attractions'] },
      {
        name: 'colony',
        parts: [
          {
            name: 'progress',
            length: 1,
            fields: ['eliteValue', 'eliteViolation', ...counters],
            whole: counters,
          },
          { name: 'marked', length: rows, fields: marks, whole: marks },
        ],
      },
      ...(localSearch ? [{ name: 'places', scratch: true }] : []),
    ],
    table,
    unpacked: true,
    before: [{ entry: 'lay', threads: layers }],
    cost: localSearch ? Infinity : STEP_COST * rows * columns,
  };
};

const archive: Kernel<AcoSettings> = ({ space, settings, population }) => {
  const { size, deviation } = archiveOf(settings);
  const genes = size * space.dimensions;
  const sort = sorting(population + size, size);
  return {
    source: `${archiveSource}\n${sort.source}`,
    constants: {
      ...sort.constants,
      ARCHIVE: { u32: size },
      FILLS_SLOWLY: size > population,
      ALL_REAL: space.kinds.every((kind) => kind === 'real'),
    },
    settings: { deviation, fillingIterations: { u32: Math.ceil(size / population) }, ...sort.settings },
    buffers: [
      { name: 'entries', length: genes, fields: ['archive', 'spreads'] },
      {
        name: 'intake',
        parts: [
          { name: 'kept', length: size, fields: ['archiveValues', 'archiveViolations'] },
          { name: 'arrivals', length: genes, fields: ['incoming'], scratch: true },
        ],
      },
      sort.buffer,
    ],
    table: [
      ...rankThresholds(settings),
      ...leastSpreads(space),
      ...space.kinds.map((kind) => KINDS.indexOf(kind)),
    ],
    unpacked: true,
    after: [...sort.dispatches, { entry: 'admit', threads: genes }, { entry: 'measure', threads: genes }],
  };
};
