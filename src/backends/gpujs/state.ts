/** Fills a stage's sheets at the start, and reads its population back. */
import type { Program } from '../../compiler/ir.js';
import type { PopulationState } from '../../methods/method.js';
import { clamp, WIDEST } from '../../problem/space.js';
import { subkey } from '../../random.js';
import type { Search } from '../search.js';
import type { SingleSpace } from '../single-space.js';
import type { KernelPlan } from './kernel.js';
import { type Layout, placeOf, stateSheets } from './layout.js';
import type { Sheets } from './sheets.js';

/** What the kernels write for +Infinity. */
const WORST = Math.fround(3e38);

export const widen = (value: number): number => (value >= WORST ? Infinity : value);

/** `split` in population.glsl is the twin. */
const split = (bits: number): number[] => [bits >>> 16, bits & 0xffff];

/** `runs` are the rows of the program's `runData`, in the order of the searches. */
export function writeNumbers(sheets: Sheets, { numberGrid }: Layout, program: Program, runs: number[]): void {
  const numbers = new Float32Array(numberGrid.columns * numberGrid.rows);
  numbers.set(program.sharedData);
  runs.forEach((run, i) => {
    const row = program.runData[run] ?? [];
    numbers.set(row, program.sharedData.length + i * row.length);
  });
  sheets.write('numbers', numbers);
}

export function writeTable(sheets: Sheets, layout: Layout, columns: readonly ArrayLike<number>[]): void {
  const texels = new Float32Array(4 * columns.length * layout.packs);
  const grid = { columns: columns.length, rows: 1 };
  columns.forEach((column, cell) => {
    for (let d = 0; d < layout.dimensions; d++)
      texels[placeOf(grid, cell, d)] = clamp(column[d], -WIDEST, WIDEST);
  });
  sheets.write('gene_table', texels);
}

/** Each run's plan and first round, as conclude.glsl describes them. */
export function writeRuns(
  sheets: Sheets,
  { runGrid, population }: Layout,
  searches: readonly Search[],
): void {
  const rounds = new Float32Array(4 * runGrid.columns * runGrid.rows);
  const plans = new Float32Array(2 * rounds.length);
  searches.forEach(({ start, allowance }, run) => {
    const last = Math.min(start.maxIterations, Math.ceil(allowance / population) - 1, 0xffffffff);
    const movingAt = (iteration: number): number => Math.min(population, allowance - iteration * population);
    plans.set([...split(start.key), ...split(last)], placeOf(runGrid, run, 0));
    plans.set([movingAt(last), start.starts.length], placeOf(runGrid, run, 4));
    rounds.set([...split(subkey(start.key, 0)), movingAt(0)], placeOf(runGrid, run, 0));
  });
  sheets.write('plans', plans);
  sheets.write('rounds', rounds);
}

export function writeStarts(
  sheets: Sheets,
  layout: Layout,
  searches: readonly Search[],
  space: SingleSpace,
): void {
  const { memberGrid, population, dimensions, packs } = layout;
  const last = searches.findLastIndex(({ start }) => start.starts.length > 0);
  if (last < 0) return;
  const { columns } = memberGrid;
  const filled = {
    columns,
    rows: Math.ceil((last * population + searches[last].start.starts.length) / columns),
  };
  const layer = 4 * columns * filled.rows;
  const texels = new Float32Array(packs * layer);
  searches.forEach(({ start }, run) =>
    start.starts.forEach((genes, member) => {
      for (let d = 0; d < dimensions; d++)
        texels[placeOf(filled, run * population + member, d)] = clamp(
          genes[d],
          space.lower[d],
          space.upper[d],
        );
    }),
  );
  for (let pack = 0; pack < packs; pack++)
    sheets.write('positions', texels.subarray(pack * layer, (pack + 1) * layer), pack * memberGrid.rows);
}

export async function readState(
  sheets: Sheets,
  { memberGrid, population, dimensions }: Layout,
  kernel: KernelPlan,
  run: number,
): Promise<PopulationState> {
  const state: Record<string, Float64Array> = {};
  const shown = stateSheets(kernel).filter(([, { genes, fields, whole }]) => genes || fields || whole);
  const contents = await sheets.read(shown.map(([name]) => [name]));
  shown.forEach(([name, { genes, fields, whole }], k) => {
    const at = (member: number, d: number): number =>
      contents[k][placeOf(memberGrid, run * population + member, d)];
    const column = (read: (member: number) => number): Float64Array =>
      new Float64Array(population).map((_, member) => read(member));
    fields?.forEach((field, channel) => (state[field] = column((member) => widen(at(member, channel)))));
    if (whole) state[name] = column((member) => at(member, 0) * 2 ** 16 + at(member, 1));
    if (!genes) return;
    const points = (state[name] = new Float64Array(population * dimensions));
    for (let member = 0, i = 0; member < population; member++)
      for (let d = 0; d < dimensions; d++) points[i++] = at(member, d);
  });
  return state as PopulationState;
}
