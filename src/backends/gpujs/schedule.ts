/** The draws of an iteration, and the uniforms that they read. */
import conclude from '../../../shaders/gpujs/conclude.glsl?raw';
import keep from '../../../shaders/gpujs/keep.glsl?raw';
import learn from '../../../shaders/gpujs/learn.glsl?raw';
import { clamp, WIDEST } from '../../problem/space.js';
import type { CompiledStage } from '../backend.js';
import type { Submission } from '../device/engine.js';
import { slackAt } from '../search.js';
import { type SingleSpace, SPACE_ROWS } from '../single-space.js';
import type { Context } from './context.js';
import type { KernelPlan, KernelDraw, Uniforms } from './kernel.js';
import { gridUniforms, type Layout, rowsOf } from './layout.js';
import { evaluation } from './objective.js';
import { type Draw, Draws } from './draws.js';
import type { Sheets } from './sheets.js';
import { BASICS } from './sources.js';

/** Beyond every value that ranks. */
const LARGEST = 3.4e38;

export class Schedule {
  private readonly uniforms: Uniforms;
  private readonly draws: Draws;
  private prepared!: Record<'starting' | 'moving' | 'closing', Draw[]> & Record<'evaluate' | 'record', Draw>;

  constructor(
    gl: Context,
    sheets: Sheets,
    private readonly stage: CompiledStage,
    private readonly kernel: KernelPlan,
    private readonly layout: Layout,
    space: SingleSpace,
  ) {
    this.uniforms = uniformsOf(stage, kernel, layout, space);
    this.draws = new Draws(gl, sheets, this.uniforms, {
      ...kernel.constants,
      MANY_RUNS: layout.runs > 1,
      RESTORES: kernel.restores ?? false,
      PERMUTATION: stage.setup.space.kinds[0] === 'permutation',
      ALIKE: SPACE_ROWS.every((name) => space[name].every((value) => value === space[name][0])),
      SPACE_COLUMNS: SPACE_ROWS.length,
    });
  }

  async prepare(): Promise<void> {
    const { kernel, draws } = this;
    const prepareAll = (plans: readonly KernelDraw[]): Promise<Draw[]> =>
      Promise.all(plans.map((plan) => draws.prepare(plan)));
    const [starting, moving, evaluate, closing, record] = await Promise.all([
      prepareAll(kernel.starting),
      prepareAll(kernel.moving),
      draws.prepare(evaluation(this.stage.program)),
      prepareAll([...learning(kernel), ...concluding(this.layout)]),
      draws.prepare({ ...concludingDraw('record', 'reports', 0), writes: ['trace'] }),
    ]);
    this.prepared = { starting, moving, evaluate, closing, record };
  }

  /** A part is a row of the members' grid. Each iteration leaves a layer of the trace. */
  draw({ first, iterations, from, to }: Submission): void {
    const { rules, setup } = this.stage;
    const { floats, wholes } = this.uniforms;
    const { memberGrid, runGrid } = this.layout;
    const { starting, moving, evaluate, closing, record } = this.prepared;
    for (let i = 0, iteration = first; i < iterations; i++, iteration++) {
      wholes.ITERATION = iteration;
      wholes.TIGHTENING = Number(iteration < rules.slackIterations);
      floats.SLACK = Math.min(slackAt(rules, iteration), WIDEST);
      floats.PROGRESS = Math.min(iteration / setup.horizon, 1);
      if (from === 0) for (const draw of iteration === 0 ? starting : moving) draw();
      evaluate(from, to - from);
      if (to < memberGrid.rows) return;
      for (const draw of closing) draw();
      record(i * runGrid.rows, runGrid.rows);
    }
  }

  dispose(): void {
    this.draws.dispose();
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

/** A draw of conclude.glsl that merges `entries` reports for each run, from `sheet`, into `partials`. */
function concludingDraw(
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
      return { ...concludingDraw('conclude', sheet, entries), writes: ['standings', 'rounds', 'tallies'] };
    const rows = rowsOf(layout, partials);
    return { ...concludingDraw('gather', sheet, entries, partials), writes: ['partials'], rows };
  });
  return [...levels, { ...concludingDraw('crown', 'reports', 0), writes: ['leaders'] }];
}
