/** Finds out what `auto` may rely on: what the compiled problem shows, and what this machine offers. */
import { COMPILED_BACKENDS, type CompiledBackendName } from '../../backends/index.js';
import { SwarmoptError } from '../../errors.js';
import { type Task, wait } from '../../task.js';
import type { Survey } from '../plan/auto/survey.js';
import { warnOfCpu } from './placement.js';
import type { StageContext } from './stage.js';

export function* survey(context: StageContext): Task<Survey> {
  const { options, problem, compilation } = context;
  const { backend } = options;
  const isNamed = backend !== 'auto' && backend !== 'cpu';
  const offered = isNamed ? (yield* wait(COMPILED_BACKENDS[backend].load())).methods : undefined;
  const isOnGpu = isNamed && COMPILED_BACKENDS[backend].isGpu;
  const compiled = problem.wgsl === undefined ? yield* compilation.checked() : undefined;
  if (compiled instanceof SwarmoptError && backend === 'auto') warnOfCpu(context, compiled, false);
  if (!compiled || compiled instanceof SwarmoptError) return { offered, isOnGpu };
  context.isCompiled = true;
  const { structureOf } = yield* wait(import('../../compiler/structure.js'));
  const [objective, ...constraints] = structureOf(compiled.ofGenes);
  return {
    offered,
    isOnGpu,
    compiled: { cost: compiled.cost, objective, constraints },
    hasGpu: async () => backend === 'auto' && hasHardwareGpu(options.device),
  };
}

async function hasHardwareGpu(device: GPUDevice | undefined): Promise<boolean> {
  for (const name of Object.keys(COMPILED_BACKENDS) as CompiledBackendName[]) {
    if (!COMPILED_BACKENDS[name].isWebGpu) continue;
    const adapter = await (await COMPILED_BACKENDS[name].load()).probe(device).catch(() => undefined);
    if (adapter && !adapter.software) return true;
  }
  return false;
}
