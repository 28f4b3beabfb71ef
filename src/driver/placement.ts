/** Decides which back end runs a population, and opens it there. */
import type { Engine, PopulationStage } from '../backends/backend.js';
import { COMPILED_BACKENDS, type CompiledBackendName } from '../backends/index.js';
import { SwarmoptError } from '../errors.js';
import type { BackendName } from '../problem/options.js';
import { type Task, wait } from '../task.js';
import { isRefusal, type Job } from './job.js';

export interface Placement {
  backend: BackendName;
  adapter: string | null;
  engine: Engine;
}

/** Below this many numbers moved or read in a stage, compiling costs more than it saves. */
const LEAST_COMPILED_WORK = 500_000;
/** Below this many members, most of a GPU would idle. */
const LEAST_GPU_MEMBERS = 2048;
/** Where the host learns from every member, a smaller population leaves a kernel too little to save. */
const LEAST_STEERED_POPULATION = 512;
/** A stage often converges long before its horizon. */
const LIKELY_ITERATIONS = 200;

/** Gives nothing where the stage belongs on `cpu`. */
export function* placeCompiled(job: Job, stage: PopulationStage): Task<Placement | undefined> {
  const { backend, device } = job.options;
  if (backend === 'cpu') return undefined;
  if (backend !== 'auto') return yield* wait(open(job, stage, backend));
  if (job.batchObjective || (!device && workOf(job, stage) < LEAST_COMPILED_WORK)) return undefined;
  if (!device && stage.method.hostUpdate && stage.setup.population < LEAST_STEERED_POPULATION)
    return undefined;
  return yield* wait(openFastest(job, stage));
}

async function open(job: Job, stage: PopulationStage, name: CompiledBackendName): Promise<Placement> {
  const { device, threads } = job.options;
  const backend = await COMPILED_BACKENDS[name]();
  if (!backend.methods.includes(stage.method.name)) {
    const message = `The ${name} back end has no ${stage.method.name}; it runs ${backend.methods.join(', ')}. Choose another method or back end.`;
    throw new SwarmoptError('unsupported', message);
  }
  const { scores, imprecision } = await job.compile();
  const adapter = await backend.probe(device);
  const engine = await backend.open({
    ...stage,
    program: scores,
    precision: 'single',
    wgsl: job.problem.wgsl,
    device,
    threads,
  });
  if (imprecision) job.warn(`${imprecision} Or use backend: 'cpu'.`);
  return { backend: name, adapter: adapter.software ? `${adapter.name} (software)` : adapter.name, engine };
}

async function openFastest(job: Job, stage: PopulationStage): Promise<Placement | undefined> {
  let reason: string | undefined;
  for await (const name of candidates(job, stage)) {
    try {
      reason = (await job.compile()).imprecision;
      if (!reason) return await open(job, stage, name);
    } catch (error) {
      if (!isRefusal(error)) throw error;
      reason = error.message;
    }
  }
  if (reason) job.warn(`Running on cpu, which is slower. ${reason}`);
  return undefined;
}

/** The back ends here that could beat `cpu`, fastest first. A GPU imitated in software never does. */
async function* candidates(job: Job, stage: PopulationStage): AsyncGenerator<CompiledBackendName> {
  const { device } = job.options;
  const fillsGpu = stage.searches.length * stage.setup.population >= LEAST_GPU_MEMBERS;
  let order: CompiledBackendName[] = device || fillsGpu ? ['webgpu', 'wasm', 'gpujs'] : ['wasm'];
  if (job.problem.wgsl !== undefined) order = ['webgpu'];
  for (const name of order) {
    const backend = await COMPILED_BACKENDS[name]();
    if (!backend.methods.includes(stage.method.name)) continue;
    const adapter = await backend.probe(device).catch(() => undefined);
    if (adapter && (!adapter.software || (device && name === 'webgpu'))) yield name;
  }
}

/** Judged without a clock, so that a seed always leads to the same back end. */
function workOf({ problem }: Job, { setup, searches }: PopulationStage): number {
  const evaluations = Math.min(
    setup.population * Math.min(setup.horizon + 1, LIKELY_ITERATIONS),
    searches[0].allowance,
  );
  return searches.length * evaluations * (setup.space.dimensions + numbersIn(problem.data[0]));
}

/** A rough count, as a hint of what one evaluation reads. */
export function numbersIn(data: unknown, depth = 3): number {
  if (typeof data !== 'object' || data === null || depth === 0) return 0;
  if (Array.isArray(data) || ArrayBuffer.isView(data)) return (data as unknown[]).length;
  return Object.values(data).reduce((sum: number, part) => sum + numbersIn(part, depth - 1), 0);
}
