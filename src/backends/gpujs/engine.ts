/** Runs one stage in WebGL2: many iterations between readbacks, and only their trace and the leaders back. */
import { wait } from '../../task.js';
import { type CompiledStage, type Engine, Fault } from '../backend.js';
import { BatchTuner } from '../batch-tuner.js';
import type { Search, Stop } from '../search.js';
import { singleSpace, SPACE_ROWS } from '../single-space.js';
import { checkAlive, type Context } from './context.js';
import { type Kernel, unsupported } from './kernel.js';
import { KERNELS } from './kernels/index.js';
import { layOut, type Layout, longestSide, placeOf, planSheets } from './layout.js';
import { Schedule } from './schedule.js';
import { Sheets } from './sheets.js';
import { readState, widen, writeNumbers, writeRuns, writeStarts, writeTable } from './state.js';

/** By the codes of conclude.glsl. */
const VERDICTS: readonly (Stop | undefined)[] = [undefined, 'target', 'converged', 'stalled'];
const FAULTED = 4;

export async function openEngine(gl: Context, stage: CompiledStage): Promise<Engine> {
  const { setup, searches, program } = stage;
  if (stage.wgsl !== undefined) throw unsupported('a hand-written wgsl objective', "'webgpu' or 'cpu'");
  const kernel = (KERNELS[stage.method.name] as Kernel<unknown>)(setup);
  const side = longestSide(gl);
  checkAlive(gl);
  const { population } = setup;
  const layout = layOut(
    { runs: searches.length, population, dimensions: setup.space.dimensions },
    program,
    side,
  );
  const space = singleSpace(setup.space);
  const sheets = new Sheets(gl, planSheets(layout, kernel));
  const schedule = new Schedule(gl, sheets, stage, kernel, layout, space);
  const dispose = (): void => (sheets.dispose(), schedule.dispose());
  try {
    sheets.allocate();
    writeNumbers(
      sheets,
      layout,
      program,
      searches.map(({ start }) => start.run),
    );
    writeTable(sheets, layout, [...SPACE_ROWS.map((name) => space[name]), ...(kernel.table ?? [])]);
    writeRuns(sheets, layout, searches);
    writeStarts(sheets, layout, searches, space);
    await schedule.prepare();
  } catch (error) {
    dispose();
    throw error;
  }

  const tuner = new BatchTuner(schedule.longestBatch);
  const { rows } = layout.runGrid;
  let iteration = 0;
  return {
    *advance(wanted) {
      const iterations = iteration === 0 ? 1 : Math.min(wanted, tuner.size, mostLeft(searches, population));
      const began = performance.now();
      schedule.draw(iteration, iterations);
      const [trace, leaders] = yield* wait(sheets.read([['trace', iterations * rows], ['leaders']]));
      tuner.record(iterations, performance.now() - began);
      iteration += iterations;
      const faulted = searches.findIndex(
        (_, run) => trace[placeOf(layout.runGrid, run, 4 * iterations - 2)] === FAULTED,
      );
      if (faulted >= 0) {
        const member = trace[placeOf(layout.runGrid, faulted, 4 * iterations - 1)];
        const { positions } = yield* wait(readState(sheets, layout, kernel, faulted));
        const genes = positions.slice(member * layout.dimensions, (member + 1) * layout.dimensions);
        throw new Fault(genes, searches[faulted].start.run);
      }
      return searches.reduce(
        (most, search, run) => Math.max(most, replay(search, run, layout, trace, leaders)),
        0,
      );
    },
    readState: (index) => wait(readState(sheets, layout, kernel, index)),
    dispose,
  };
}

/** The most iterations that any search's budgets still allow. */
function mostLeft(searches: readonly Search[], population: number): number {
  let most = 1;
  for (const { stop, start, iteration, allowance } of searches) {
    if (!stop)
      most = Math.max(most, Math.min(start.maxIterations + 1 - iteration, Math.ceil(allowance / population)));
  }
  return most;
}

/** Takes a search through the iterations that the device traced for it. Returns how many it ran. */
function replay(
  search: Search,
  run: number,
  layout: Layout,
  trace: Float32Array,
  leaders: Float32Array,
): number {
  if (search.stop) return 0;
  const { runGrid, dimensions, population } = layout;
  const { leader } = search;
  for (let d = 0; d < dimensions; d++) leader.genes[d] = leaders[placeOf(runGrid, run, d)];
  for (let done = 0; ; done++) {
    const at = placeOf(runGrid, run, 4 * done);
    if (search.stop || at >= trace.length) return done;
    leader.value = widen(trace[at]);
    leader.violation = widen(trace[at + 1]);
    search.evaluations += Math.min(population, search.allowance);
    search.finishIteration(VERDICTS[trace[at + 2]]);
  }
}
