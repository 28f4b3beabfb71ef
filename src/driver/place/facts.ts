/** Finds out what `auto` may rely on: what the compiled problem shows, and what this machine offers. */
import { COMPILED_BACKENDS, type CompiledBackendName } from '../../backends/index.js';
import { SwarmoptError } from '../../errors.js';
import { type Task, wait } from '../../task.js';
import type { Facts } from '../plan/auto/facts.js';
import { warnOfCpu } from './placement.js';
import type { StageContext } from './stage.js';

export function* gatherFacts(context: StageContext): Task<Facts> {
  const { options, problem, compilation } = context;
  const { named, isAny } = context.backends;
  const offered = named && (yield* wait(COMPILED_BACKENDS[named].load())).methods;
  const isOnGpu = named !== undefined && COMPILED_BACKENDS[named].isGpu;
  const compiled = problem.wgsl === undefined ? yield* compilation.checked() : undefined;
  if (compiled instanceof SwarmoptError && isAny) warnOfCpu(context, compiled, false);
  if (!compiled || compiled instanceof SwarmoptError) return { offered, isOnGpu };
  context.reliesOnCompiledCode = true;
  const { structureOf } = yield* wait(import('../../compiler/structure.js'));
  const [objective, ...constraints] = structureOf(compiled.ofGenes);
  return {
    offered,
    isOnGpu,
    compiled: { cost: compiled.cost, objective, constraints },
    hasGpu: async () => isAny && hasHardwareGpu(options.device),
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
