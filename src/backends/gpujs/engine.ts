/** Loads one stage in WebGL2. Only each submission's trace and the leaders come back. */
import type { CompiledStage, Engine } from '../backend.js';
import { deviceEngine, type Submission } from '../device/engine.js';
import type { Trace } from '../device/replay.js';
import { firstSize } from '../device/tuner.js';
import { singleSpace } from '../single-space.js';
import { checkAlive, type Context, finished } from './context.js';
import { type Kernel, unsupported } from './kernel.js';
import { KERNELS } from './kernels/index.js';
import { layOut, longestSide, placeOf, planSheets } from './layout.js';
import { Schedule } from './schedule.js';
import { Sheets } from './sheets.js';
import { readStates, writeStage } from './state.js';

export async function openEngine(gl: Context, stage: CompiledStage): Promise<Engine> {
  const { setup, searches, program } = stage;
  if (stage.wgsl !== undefined) throw unsupported('a hand-written wgsl objective', "'webgpu' or 'cpu'");
  const kernel = (KERNELS[stage.method.name] as Kernel<unknown>)(setup);
  const side = longestSide(gl);
  checkAlive(gl);
  const sizes = { runs: searches.length, population: setup.population, dimensions: setup.space.dimensions };
  const layout = layOut(sizes, program, side);
  const { memberGrid, runGrid } = layout;
  const space = singleSpace(setup.space);
  const sheets = new Sheets(gl, planSheets(layout, kernel));
  const schedule = new Schedule(gl, sheets, stage, kernel, layout, space);
  const dispose = (): void => (sheets.dispose(), schedule.dispose());

  async function submit(submission: Submission): Promise<Trace | undefined> {
    schedule.draw(submission);
    if (submission.to < memberGrid.rows) return void (await finished(gl));
    const [entries, leaders] = await sheets.read([
      ['trace', submission.iterations * runGrid.rows],
      ['leaders'],
    ]);
    return {
      entries,
      placeOf: (index, step) => placeOf(runGrid, index, 4 * step),
      gene: (index, d) => leaders[placeOf(runGrid, index, d)],
    };
  }

  try {
    sheets.allocate();
    writeStage(sheets, layout, stage, kernel, space);
    await schedule.prepare();
    return deviceEngine(stage, {
      parts: memberGrid.rows,
      longestTrace: layout.longestTrace,
      firstSize: firstSize(program, memberGrid.columns),
      // A fence is polled, and is seen within a few milliseconds.
      readbackMs: 0,
      submit,
      readStates: () => readStates(sheets, layout, kernel),
      dispose,
    });
  } catch (error) {
    dispose();
    throw error;
  }
}
