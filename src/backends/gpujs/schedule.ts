/** The draws of an iteration, and the uniforms that they read. */
import conclude from '../../../shaders/gpujs/conclude.glsl?raw';
import keep from '../../../shaders/gpujs/keep.glsl?raw';
import learn from '../../../shaders/gpujs/learn.glsl?raw';
import { estimateCost } from '../../compiler/cost.js';
import { clamp, WIDEST } from '../../problem/space.js';
import type { CompiledStage } from '../backend.js';
import { slackAt } from '../search.js';
import { type SingleSpace, SPACE_ROWS } from '../single-space.js';
import type { Context } from './context.js';
import type { KernelPlan, KernelDraw, Uniforms } from './kernel.js';
import { gridUniforms, type Layout, rowsOf } from './layout.js';
import { evaluation } from './objective.js';
import { type Draw, Passes } from './passes.js';
import type { Sheets } from './sheets.js';
import { BASICS } from './sources.js';

/** Operations between flushes that leave even a modest GPU far short of a 2 s watchdog. */
const SAFE_OPERATIONS = 5e9;
/** A rough count of the operations that moving one gene takes. */
const GENE_COST = 40;
/** Beyond every value that ranks. */
const LARGEST = 3.4e38;

export class Schedule {
  /** The most iterations to draw between readbacks. */
  readonly longestBatch: number;
  private readonly memberCost: number;
  private readonly uniforms: Uniforms;
  private readonly passes: Passes;
  private readonly draws: Record<'starting' | 'iterating', Draw[]> = { starting: [], iterating: [] };
  private record: Draw | undefined;

  constructor(
    private readonly gl: Context,
    sheets: Sheets,
    private readonly stage: CompiledStage,
    private readonly kernel: KernelPlan,
    private readonly layout: Layout,
    space: SingleSpace,
  ) {
    const { runs, population, dimensions, longestBatch } = layout;
    this.memberCost = estimateCost(stage.program) + GENE_COST * dimensions;
    this.longestBatch = Math.min(
      longestBatch,
      Math.ceil(SAFE_OPERATIONS / (runs * population * this.memberCost)),
    );
    this.uniforms = uniformsOf(stage, kernel, layout, space);
    this.passes = new Passes(gl, sheets, this.uniforms, {
      ...kernel.constants,
      MANY_RUNS: runs > 1,
      RESTORES: kernel.restores ?? false,
      PERMUTATION: stage.setup.space.kinds[0] === 'permutation',
      ALIKE: SPACE_ROWS.every((name) => space[name].every((value) => value === space[name][0])),
      SPACE_COLUMNS: SPACE_ROWS.length,
    });
  }

  async prepare(): Promise<void> {
    const { kernel, passes } = this;
    const prepareAll = async (list: readonly KernelDraw[]): Promise<Draw[]> => {
      const draws = [];
      for (const pass of list) draws.push(await passes.prepare(pass));
      return draws;
    };
    const closing = [
      this.inBands(await passes.prepare(evaluation(this.stage.program))),
      ...(await prepareAll([...learning(kernel), ...concluding(this.layout)])),
    ];
    this.draws.starting = [...(await prepareAll(kernel.starting)), ...closing];
    this.draws.iterating = [...(await prepareAll(kernel.moving)), ...closing];
    this.record = await passes.prepare({ ...concludingPass('record', 'reports', 0), writes: ['trace'] });
  }

  /** Draws `iterations` iterations from `first`, each of which leaves a layer of the trace. */
  draw(first: number, iterations: number): void {
    const { rules, setup } = this.stage;
    const { floats, wholes } = this.uniforms;
    const { rows } = this.layout.runGrid;
    for (let i = 0, iteration = first; i < iterations; i++, iteration++) {
      wholes.ITERATION = iteration;
      wholes.TIGHTENING = Number(iteration < rules.slackIterations);
      floats.SLACK = Math.min(slackAt(rules, iteration), WIDEST);
      floats.PROGRESS = Math.min(iteration / setup.horizon, 1);
      for (const draw of this.draws[iteration === 0 ? 'starting' : 'iterating']) draw();
      this.record!(i * rows, rows);
    }
  }

  dispose(): void {
    this.passes.dispose();
  }

  /** Splits a costly evaluation, so that no one submission holds the device for long. */
  private inBands(draw: Draw): Draw {
    const { columns, rows } = this.layout.memberGrid;
    const band = Math.max(1, Math.floor(SAFE_OPERATIONS / (this.memberCost * columns)));
    if (band >= rows) return draw;
    return () => {
      for (let row = 0; row < rows; row += band) {
        draw(row, Math.min(band, rows - row));
        this.gl.flush();
      }
    };
  }
}

function uniformsOf(
  { rules }: CompiledStage,
  kernel: KernelPlan,
  layout: Layout,
  space: SingleSpace,
): Uniforms {
  const held = (values: Record<string, number>, least: number, most: number): Record<string, number> =>
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, clamp(value, least, most)]));
  return {
    floats: {
      ...Object.fromEntries(SPACE_ROWS.map((name) => [name.toUpperCase(), space[name][0]])),
      ...held({ TOLERANCE: rules.tolerance, ...kernel.floats }, -WIDEST, WIDEST),
      TARGET: clamp(rules.target, -LARGEST, LARGEST),
      INFINITE: Infinity,
      SLACK: 0,
      PROGRESS: 0,
    },
    wholes: {
      ...gridUniforms(layout),
      ...held({ STALL_ITERATIONS: rules.stallIterations, ...kernel.wholes }, 0, 0xffffffff),
      WINDOW: kernel.window ?? 0,
      ITERATION: 0,
      TIGHTENING: 0,
    },
  };
}

function learning({ sources, sheets }: KernelPlan): KernelDraw[] {
  const writes = ['reports', 'memories', ...(sheets.notes ? ['notes'] : [])];
  const keeping = Object.entries(sheets).flatMap(([name, { keeps }]): KernelDraw[] =>
    keeps ? [{ entry: 'keep', sources: [...BASICS, keep], writes: [name], wholes: { KEPT: keeps } }] : [],
  );
  return [{ entry: 'learn', sources: [...sources, learn], writes }, ...keeping];
}

/** A pass of conclude.glsl that merges `entries` reports for each run, from `sheet`, into `partials`. */
function concludingPass(
  entry: string,
  sheet: string,
  entries: number,
  partials = 1,
): Omit<KernelDraw, 'writes'> {
  const wholes = { ENTRIES: entries, PARTIALS: partials };
  return { entry, sources: [...BASICS, conclude], reads: { entries: sheet }, wholes };
}

function concluding(layout: Layout): KernelDraw[] {
  const counts = [layout.population, ...layout.partials];
  const levels = counts.map((entries, level): KernelDraw => {
    const [sheet, partials] = [level === 0 ? 'reports' : 'partials', counts.at(level + 1)];
    if (!partials)
      return { ...concludingPass('conclude', sheet, entries), writes: ['standings', 'rounds', 'tallies'] };
    const rows = rowsOf(layout, partials);
    return { ...concludingPass('gather', sheet, entries, partials), writes: ['partials'], rows };
  });
  return [...levels, { ...concludingPass('crown', 'reports', 0), writes: ['leaders'] }];
}
