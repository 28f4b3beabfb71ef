/** Fills a stage's sheets, from its starts or from saved states, and reads its states back. */
import type { PopulationState } from '../../methods/method.js';
import { clamp, WIDEST } from '../../problem/space.js';
import { subkey } from '../../random.js';
import type { CompiledStage } from '../backend.js';
import type { States } from '../device/engine.js';
import { type GeneNarrower, geneNarrower, lastIterationOf, narrow, widen } from '../device/numbers.js';
import type { Search } from '../search.js';
import { type SingleSpace, SPACE_ROWS } from '../single-space.js';
import type { KernelPlan } from './kernel.js';
import { type Grid, type Layout, placeOf, stateSheets } from './layout.js';
import type { Sheets } from './sheets.js';

/** `split` in population.glsl is the twin. */
const split = (bits: number): number[] => [bits >>> 16, bits & 0xffff];

const blank = ({ columns, rows }: Grid, layers = 1): Float32Array =>
  new Float32Array(4 * columns * rows * layers);

export function writeStage(
  sheets: Sheets,
  layout: Layout,
  stage: CompiledStage,
  kernel: KernelPlan,
  space: SingleSpace,
): void {
  const { searches, states } = stage;
  writeNumbers(sheets, layout, stage);
  writeTable(sheets, layout, [...SPACE_ROWS.map((name) => space[name]), ...(kernel.table ?? [])]);
  writeRuns(sheets, layout, searches);
  if (states) {
    const narrowGene = geneNarrower(stage.setup.space, space);
    writeProgress(sheets, layout, stage, narrowGene);
    writeStates(sheets, layout, kernel, states, narrowGene);
  }
  if (searches.some(({ iteration }) => iteration === 0)) writeStarts(sheets, layout, searches, space);
}

export function writeNumbers(
  sheets: Sheets,
  { numberGrid }: Layout,
  { program, searches }: CompiledStage,
): void {
  const numbers = new Float32Array(numberGrid.columns * numberGrid.rows);
  numbers.set(program.sharedData);
  searches.forEach(({ start }, i) => {
    const row = program.runData[start.run] ?? [];
    numbers.set(row, program.sharedData.length + i * row.length);
  });
  sheets.write('numbers', numbers);
}

function writeTable(sheets: Sheets, layout: Layout, columns: readonly ArrayLike<number>[]): void {
  const texels = new Float32Array(4 * columns.length * layout.packs);
  const grid = { columns: columns.length, rows: 1 };
  columns.forEach((column, cell) => {
    for (let d = 0; d < layout.dimensions; d++)
      texels[placeOf(grid, cell, d)] = clamp(column[d], -WIDEST, WIDEST);
  });
  sheets.write('gene_table', texels);
}

/** Each run's plan and next round, as conclude.glsl describes them. */
function writeRuns(sheets: Sheets, { runGrid, population }: Layout, searches: readonly Search[]): void {
  const [rounds, plans] = [blank(runGrid), blank(runGrid, 2)];
  searches.forEach((search, run) => {
    const { start, iteration, stop } = search;
    const last = lastIterationOf(search, population);
    const moving = iteration === last.iteration ? last.moving : population;
    plans.set([...split(start.key), ...split(last.iteration)], placeOf(runGrid, run, 0));
    plans.set([last.moving, start.starts.length], placeOf(runGrid, run, 4));
    rounds.set([...split(subkey(start.key, iteration)), stop ? 0 : moving], placeOf(runGrid, run, 0));
  });
  sheets.write('plans', plans);
  sheets.write('rounds', rounds);
}

/** Each run's leader, and its standing and tally as conclude.glsl describes them. */
function writeProgress(
  sheets: Sheets,
  { runGrid, packs }: Layout,
  { searches, states }: CompiledStage,
  narrowGene: GeneNarrower,
): void {
  const [standings, tallies, leaders] = [blank(runGrid), blank(runGrid), blank(runGrid, packs)];
  searches.forEach(({ leader, stalled }, run) => {
    const windowBest = states![run].windowBest?.[0] ?? Infinity;
    standings.set([narrow(leader.value), narrow(leader.violation)], placeOf(runGrid, run, 0));
    tallies.set([...split(stalled), narrow(windowBest)], placeOf(runGrid, run, 0));
    leader.genes.forEach((gene, d) => (leaders[placeOf(runGrid, run, d)] = narrowGene(gene, d)));
  });
  for (const [name, texels] of Object.entries({ standings, tallies, leaders })) sheets.write(name, texels);
}

function writeStates(
  sheets: Sheets,
  { memberGrid, population, dimensions, packs }: Layout,
  kernel: KernelPlan,
  states: readonly PopulationState[],
  narrowGene: GeneNarrower,
): void {
  for (const [name, { genes, fields, whole, doubled }] of stateSheets(kernel)) {
    if (!genes && !fields && !whole) continue;
    const texels = blank(memberGrid, genes ? packs : 1);
    states.forEach((state, run) => {
      const at = (member: number, d: number): number => placeOf(memberGrid, run * population + member, d);
      fields?.forEach((field, channel) =>
        state[field].forEach((value, member) => (texels[at(member, channel)] = narrow(value))),
      );
      if (whole) state[name].forEach((value, member) => texels.set(split(value), at(member, 0)));
      for (let i = 0; genes && i < population * dimensions; i++)
        texels[at(Math.floor(i / dimensions), i % dimensions)] = narrowGene(state[name][i], i % dimensions);
    });
    sheets.write(name, texels);
    if (!doubled) continue;
    // A run that has stopped is drawn to neither copy, so both must hold its state.
    sheets.swap(name);
    sheets.write(name, texels);
  }
}

function writeStarts(sheets: Sheets, layout: Layout, searches: readonly Search[], space: SingleSpace): void {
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

export async function readStates(sheets: Sheets, layout: Layout, kernel: KernelPlan): Promise<States> {
  const { memberGrid, runGrid, population, dimensions } = layout;
  const shown = stateSheets(kernel).filter(([, { genes, fields, whole }]) => genes || fields || whole);
  const [tallies, ...contents] = await sheets.read([['tallies'], ...shown.map(([name]) => [name] as const)]);
  return (run) => {
    const state: Record<string, Float64Array> = {};
    if (kernel.window) state.windowBest = Float64Array.of(widen(tallies[placeOf(runGrid, run, 2)]));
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
  };
}
