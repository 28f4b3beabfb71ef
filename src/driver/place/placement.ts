/**
 * Decides where a stage runs, from the operations that it will take and from what the back ends declare.
 * No clock has a say, so a seed always leads to the same back end.
 */
import type { Backend, Engine, PopulationStage, Precision } from '../../backends/backend.js';
import { COMPILED_BACKENDS, type CompiledBackendName, SCALAR_CODE } from '../../backends/index.js';
import { isRefusal, SwarmoptError } from '../../errors.js';
import type { PopulationMethod } from '../../methods/method.js';
import type { Problem } from '../../problem/problem.js';
import { type Task, wait } from '../../task.js';
import type { CompiledProblem } from '../evaluate/compiled.js';
import type { Gradients } from '../evaluate/gradients.js';
import type { Placement, StageContext } from './stage.js';

/** About the operations that moving one gene takes. */
const GENE_COST = 40;
/** Below this many operations in a stage, making its kernels costs more than they save. */
const LEAST_KERNEL_WORK = 2e7;
/** Below this many evaluations, not even a costly objective is worth compiling to find its cost. */
const LEAST_EVALUATIONS = 200;
/** Below this many members, most of a GPU would idle, unless each has this many operations to share out. */
const FILLS_GPU = { members: 2048, cost: 1e6 };
/** Where the host learns from every member, a kernel saves little unless they are many, or costly. */
const WORTH_SAMPLING = { population: 512, cost: 5000 };
/** How many times the work an iteration is where it also takes a gradient and descends along it. */
const WITH_GRADIENT = 4;
const LIKELY_ITERATIONS = 200;

/** After a device is lost, this many others are tried. */
export const MOST_NEW_DEVICES = 1;

export interface KernelRequest {
  stage: PopulationStage;
  gradients: Gradients | undefined;
  /** Whether the user named the method. */
  isUsersMethod: boolean;
}

export interface PlacedEngine {
  placement: Placement;
  engine: Engine;
}

/** Opens a population on a back end's kernels. Gives nothing where the reference should run it. */
export function* openKernels(context: StageContext, request: KernelRequest): Task<PlacedEngine | undefined> {
  const { named: backend, isAny } = context.backends;
  if (!backend) return isAny ? yield* openFastest(context, request) : undefined;
  const named = yield* wait(COMPILED_BACKENDS[backend].load());
  const { method } = request.stage;
  const offered = methodsOf(named, method);
  if (!offered.includes(method.name)) {
    const others = offered.length > 0 ? `; it runs ${offered.join(', ')}` : '';
    const message = `The ${backend} back end has no ${method.name}${others}. Choose another method or back end.`;
    throw new SwarmoptError('unsupported', message);
  }
  const compiled = yield* context.compilation.checked();
  if (compiled instanceof SwarmoptError) throw compiled;
  const precision = precisionOn(named, context, compiled, request.isUsersMethod);
  const kernels = yield* wait(open(context, request, compiled, backend, precision));
  if (precision === 'single' && compiled.single.imprecision)
    context.warn(`${compiled.single.imprecision} Or use backend: 'wasm' with precision: 'double'.`);
  return kernels;
}

function* openFastest(context: StageContext, request: KernelRequest): Task<PlacedEngine | undefined> {
  const { options, compilation, problem } = context;
  const { method, setup, searches } = request.stage;
  // `auto` sizes a search to what it will need; one that the user names often converges long before its horizon.
  const iterations =
    request.isUsersMethod || method.hostUpdate
      ? Math.min(setup.horizon + 1, LIKELY_ITERATIONS)
      : setup.horizon + 1;
  const evaluations =
    searches.length * Math.min(setup.population * iterations, searches[0].start.maxEvaluations);
  const effort = request.gradients ? WITH_GRADIENT : 1;
  const moves = effort * evaluations * setup.space.dimensions * GENE_COST;
  const isAsked = options.device !== undefined || options.precision === 'single';
  const isLarge = isAsked || moves >= LEAST_KERNEL_WORK;
  if (!isLarge && !context.reliesOnCompiledCode && (evaluations < LEAST_EVALUATIONS || looksAsync(problem)))
    return undefined;

  let compiled = yield* compilation.unchecked();
  if (!(compiled instanceof SwarmoptError)) {
    const { cost } = compiled;
    const isSampled =
      !method.hostUpdate || setup.population >= WORTH_SAMPLING.population || cost >= WORTH_SAMPLING.cost;
    if (!isAsked && (moves + effort * evaluations * cost < LEAST_KERNEL_WORK || !isSampled)) return undefined;
    compiled = yield* compilation.checked();
  }
  if (compiled instanceof SwarmoptError) return warnOfCpu(context, compiled, isLarge);

  const fillsGpu =
    searches.length * setup.population >= FILLS_GPU.members ||
    (request.isUsersMethod && compiled.cost >= FILLS_GPU.cost);
  // A small population that is here for its cost sums many terms, which f32 would blur.
  const favoursSpeed = isAsked || (request.isUsersMethod && isLarge);
  let refusal: SwarmoptError | undefined;
  for (const name of Object.keys(COMPILED_BACKENDS) as CompiledBackendName[]) {
    const { isGpu, isWebGpu, load } = COMPILED_BACKENDS[name];
    const isGiven = isWebGpu && options.device !== undefined;
    if (problem.wgsl !== undefined ? !isWebGpu : isGpu && !fillsGpu && !isGiven) continue;
    if (isGpu && context.lostDevices > MOST_NEW_DEVICES) continue;
    const backend = yield* wait(load());
    if (!methodsOf(backend, method).includes(method.name)) continue;
    const adapter = yield* wait(backend.probe(options.device).catch(() => undefined));
    // A GPU imitated in software never beats the CPU that it runs on.
    if (!adapter || (adapter.software && !isGiven)) continue;
    try {
      const precision = precisionOn(backend, context, compiled, favoursSpeed);
      const imprecision =
        precision === 'single' && options.precision === 'auto' && compiled.single.imprecision;
      if (imprecision) throw new SwarmoptError('unsupported', imprecision);
      return yield* wait(open(context, request, compiled, name, precision));
    } catch (error) {
      if (!isRefusal(error)) throw error;
      refusal = error;
    }
  }
  return refusal && warnOfCpu(context, refusal, true);
}

/** The methods of this one's kind that a back end has kernels for. */
function methodsOf(
  { methods, paretoMethods = [] }: Backend,
  { vector }: PopulationMethod,
): readonly string[] {
  return vector === 'objectives' ? paretoMethods : methods;
}

/** Such an objective won't compile, so a small run need not load the compiler to learn that. */
function looksAsync({ objective }: Problem): boolean {
  return typeof objective === 'function' && /^async\b|\bPromise\b/.test(String(objective));
}

/** A small run loses little on `cpu`, and is told only of what one line would mend. */
export function warnOfCpu(
  { batchObjective, warn }: StageContext,
  { message }: SwarmoptError,
  isLarge: boolean,
): undefined {
  if (!batchObjective && (isLarge || message.includes('scope: () =>')))
    warn(`Running on cpu, which is slower. ${message}`);
  return undefined;
}

function precisionOn(
  { precisions }: Backend,
  { options, problem, backends, warn }: StageContext,
  compiled: CompiledProblem,
  favoursSpeed: boolean,
): Precision {
  if (options.precision !== 'auto') return options.precision;
  if (precisions.length === 1) return precisions[0];
  // Counts and other small whole numbers lose nothing in f32.
  const isDiscrete = !problem.space.kinds.includes('real') && problem.constraints.length === 0;
  if (isDiscrete && compiled.single.isExact) return 'single';
  if (!favoursSpeed && backends.isAny) return 'double';
  const { imprecision } = compiled.single;
  if (imprecision) warn(`Running in double precision. ${imprecision}`);
  return imprecision || !favoursSpeed ? 'double' : 'single';
}

async function open(
  { options, problem }: StageContext,
  { stage, gradients }: KernelRequest,
  compiled: CompiledProblem,
  name: CompiledBackendName,
  precision: Precision,
): Promise<PlacedEngine> {
  const { device, threads } = options;
  const { isGpu, load } = COMPILED_BACKENDS[name];
  const backend = await load();
  checkPrecision(name, backend.precisions, precision);
  const program = gradients ? gradients.program?.(isGpu) : compiled.scores;
  if (!program)
    throw new SwarmoptError('unsupported', `The objective's gradient is too large for the ${name} back end.`);
  const adapter = await backend.probe(device);
  const engine = await backend.open({ ...stage, program, precision, wgsl: problem.wgsl, device, threads });
  const adapterName = adapter.software ? `${adapter.name} (software)` : adapter.name;
  return { placement: { backend: name, adapter: adapterName, isGpu, precision }, engine };
}

export function checkPrecision(
  name: string,
  offered: readonly Precision[],
  wanted: Precision | 'auto',
): void {
  if (wanted === 'auto' || offered.includes(wanted)) return;
  throw new SwarmoptError('unsupported', `The ${name} back end has no ${wanted} precision. wasm has both.`);
}

export const IN_SCALAR_CODE: Placement = { ...SCALAR_CODE, isGpu: false, precision: 'double' };

/**
 * The compiled problem, if a method on the CPU should evaluate through it. One that the user named calls the
 * user's own function; so does any method in a run that has not been compiled for another reason.
 */
export function* scalarCodeFor(
  { backends, compilation, problem, reliesOnCompiledCode }: StageContext,
  { isUsersMethod, needsOriginal }: { isUsersMethod: boolean; needsOriginal?: boolean },
): Task<CompiledProblem | undefined> {
  const isAllowed = backends.isAny || backends.named === SCALAR_CODE.backend;
  if (!isAllowed || isUsersMethod || needsOriginal || problem.wgsl !== undefined || !reliesOnCompiledCode)
    return undefined;
  const backend = yield* wait(COMPILED_BACKENDS[SCALAR_CODE.backend].load());
  const compiled = (yield* wait(backend.probe().catch(() => undefined))) && (yield* compilation.checked());
  return compiled instanceof SwarmoptError ? undefined : compiled;
}
