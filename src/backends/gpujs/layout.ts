/** The shapes of one stage's textures, held to the device's limits. */
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import type { Program } from '../../compiler/ir.js';
import { SPACE_ROWS } from '../single-space.js';
import type { Context } from './context.js';
import type { KernelPlan, StateSheet, Uniforms } from './kernel.js';
import type { SheetPlan } from './sheets.js';

/** A square of this side takes 1 GiB, beyond which drivers tend to lose the context rather than refuse. */
const LONGEST_SIDE = 8192;
/** A member's number travels as an f32. */
const MOST_MEMBERS = 2 ** 24;
const LONGEST_TRACE = 128;
/** The most reports that one texel of a reduction merges. */
const FAN_IN = 48;

/** Cell `i` is in column `i % columns` of row `floor(i / columns)`; `columns` is a power of two. */
export interface Grid {
  columns: number;
  rows: number;
}

export interface Layout {
  runs: number;
  population: number;
  dimensions: number;
  /** Texels for a point's genes. */
  packs: number;
  memberGrid: Grid;
  runGrid: Grid;
  numberGrid: Grid;
  /** How many reports each run has after each level of the reduction. */
  partials: number[];
  /** The most iterations between readbacks. */
  longestTrace: number;
}

export function longestSide(gl: Context): number {
  const viewport = (gl.getParameter(gl.MAX_VIEWPORT_DIMS) ?? []) as Iterable<number>;
  const side = Math.min(gl.getParameter(gl.MAX_TEXTURE_SIZE) as number, ...viewport, LONGEST_SIDE);
  return 2 ** Math.floor(Math.log2(side));
}

/** Nearly square, since GPUs work in blocks of texels, but low enough for `layers` of it to be stacked. */
function gridOf(cells: number, layers: number, side: number): Grid {
  let columns = 1;
  while (columns ** 2 < cells || Math.ceil(cells / columns) * layers > side) columns *= 2;
  return { columns, rows: Math.ceil(cells / columns) };
}

export function layOut(
  sizes: Pick<Layout, 'runs' | 'population' | 'dimensions'>,
  { sharedData, runData }: Program,
  side: number,
): Layout {
  const { runs, population, dimensions } = sizes;
  const packs = Math.ceil(dimensions / 4);
  const numbers = sharedData.length + runs * (runData[0]?.length ?? 0);
  const fitting = Math.floor(Math.min(side * Math.floor(side / packs), MOST_MEMBERS) / runs);
  const refuse = (subject: string, most: number): never => {
    const limit = `this device's textures, of ${count(side)} by ${count(side)}`;
    throw new SwarmoptError(
      'limit-exceeded',
      `${subject} is too much for ${limit}; at most ${count(most)} would fit.`,
    );
  };
  if (packs > side) refuse(`A point of ${count(dimensions)} dimensions`, 4 * side);
  if (numbers > side ** 2) refuse(`Data of ${count(numbers)} numbers`, side ** 2);
  if (population > fitting) {
    const each = runs > 1 ? ` in each of ${count(runs)} runs` : '';
    refuse(`A population of ${count(population)}${each} in ${count(dimensions)} dimensions`, fitting);
  }

  const partials: number[] = [];
  for (let entries = population; entries > FAN_IN;) partials.push((entries = Math.ceil(entries / FAN_IN)));
  const longestTrace = Math.max(1, Math.min(LONGEST_TRACE, Math.floor(2 ** 18 / runs)));
  return {
    ...sizes,
    packs,
    memberGrid: gridOf(runs * population, packs, side),
    runGrid: gridOf(runs, Math.max(packs, longestTrace, 2), side),
    numberGrid: gridOf(Math.max(numbers, 1), 1, side),
    partials,
    longestTrace,
  };
}

/** What population.glsl needs to find its way. */
export function gridUniforms(layout: Layout): Uniforms['wholes'] {
  const { memberGrid, runGrid, numberGrid } = layout;
  return {
    RUNS: layout.runs,
    POPULATION: layout.population,
    DIMENSIONS: layout.dimensions,
    PACKS: layout.packs,
    COLUMN_BITS: Math.log2(memberGrid.columns),
    ROWS: memberGrid.rows,
    RUN_COLUMN_BITS: Math.log2(runGrid.columns),
    RUN_ROWS: runGrid.rows,
    NUMBER_COLUMN_BITS: Math.log2(numberGrid.columns),
  };
}

export function stateSheets(kernel: KernelPlan): [string, StateSheet][] {
  return Object.entries({
    positions: { genes: true },
    scores: { fields: ['values', 'violations'] },
    reports: {},
    ...kernel.sheets,
  });
}

/** The rows that hold `entries` reports for each run. */
export function rowsOf({ runs, memberGrid }: Layout, entries: number): number {
  return Math.ceil((runs * entries) / memberGrid.columns);
}

export function planSheets(layout: Layout, kernel: KernelPlan): Record<string, SheetPlan> {
  const { packs, memberGrid, runGrid } = layout;
  const stack = ({ columns, rows }: Grid, layers: number): Grid => ({ columns, rows: layers * rows });
  const states = stateSheets(kernel).map(([name, { genes, doubled }]): [string, SheetPlan] => [
    name,
    { ...stack(memberGrid, genes ? packs : 1), doubled },
  ]);
  return {
    numbers: { ...layout.numberGrid, narrow: true },
    gene_table: { columns: SPACE_ROWS.length + (kernel.table?.length ?? 0), rows: packs },
    plans: stack(runGrid, 2),
    rounds: { ...runGrid, doubled: true },
    standings: { ...runGrid, doubled: true },
    tallies: { ...runGrid, doubled: true },
    leaders: stack(runGrid, packs),
    trace: stack(runGrid, layout.longestTrace),
    partials: { ...memberGrid, rows: rowsOf(layout, layout.partials[0] ?? 1), doubled: true },
    ...Object.fromEntries(states),
  };
}

/** Where number `d` of a cell lies among the floats of a stack of layers: four to a layer. */
export function placeOf({ columns, rows }: Grid, cell: number, d: number): number {
  return 4 * ((d >> 2) * columns * rows + cell) + (d & 3);
}
