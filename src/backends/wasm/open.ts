/** Finds a stage its code and its memory. */
import { bindKernel, LANES } from '../../compiler/wasm/simd.js';
import { SwarmoptError } from '../../errors.js';
import { count } from '../../wording.js';
import type { CompiledStage, Engine } from '../backend.js';
import { assemblyFor } from './assemblies.js';
import type { KernelBuilder } from './builder.js';
import { WasmEngine } from './engine.js';
import type { Kernel } from './kernel.js';
import { borrowMemory, largestMemory, MOST_BYTES, returnMemory } from './memory.js';
import { objectiveModule } from './modules.js';
import { objectiveScratchBytes, workloadOf } from './objective.js';
import { outlineOf } from './outline.js';
import { wholeLines } from './storage.js';
import { sharingSums } from './sums.js';
import { threadPool } from './threads.js';

export async function openEngine(stage: CompiledStage, method: Kernel<unknown>): Promise<Engine> {
  // All stages share memory if any could, or each module would be needed in two forms.
  const shared = threadPool.size > 1;
  const outline = outlineOf(stage, Math.min(stage.threads ?? Infinity, threadPool.size));
  const { assembly, module } = assemblyFor(outline, method, shared);
  const { builder, schedule } = assembly;
  const room = wholeLines(builder.scratchBytes + objectiveScratchBytes(stage.program, builder.floatType));
  if (builder.bytes + room > MOST_BYTES)
    throw tooLarge(builder, room, MOST_BYTES, "the wasm back end's limit of");
  const threads = Math.min(schedule.threads, Math.floor((MOST_BYTES - builder.bytes) / room));
  const [objective, kernel] = await Promise.all([
    objectiveModule(stage.program, builder.floatType, shared),
    module(),
  ]);
  const bytes = builder.bytes + threads * room;
  const memory = borrowMemory(bytes, shared);
  if (!memory)
    throw tooLarge(builder, threads * room, largestMemory(bytes, shared), 'what WebAssembly can get here,');
  try {
    const evaluate = bindKernel(objective, memory);
    const scratches = Array.from({ length: threads }, (_, thread) => builder.bytes + thread * room);
    const job = { kernel, objective, memory, run: bindKernel(kernel, memory, evaluate), scratches };
    const { sums } = workloadOf(stage.program);
    return new WasmEngine(
      stage,
      assembly,
      schedule.sharesSums ? sharingSums(job, evaluate, sums, assembly.header) : job,
    );
  } catch (error) {
    returnMemory(memory);
    throw error;
  }
}

function tooLarge(builder: KernelBuilder, room: number, mostBytes: number, limit: string): SwarmoptError {
  const { bytes, memberBytes, tiles, dimensions, runs, setup } = builder;
  // The margin covers the rounding of each array's length.
  const share = (0.999 * (mostBytes - (bytes - memberBytes) - room)) / memberBytes;
  const members = Math.floor(share * tiles) * LANES;
  const each = runs > 1 ? ` in each of ${count(runs)} runs` : '';
  const otherwise =
    mostBytes > 0 ? 'use fewer runs or less data' : "dispose of runs that are over, or use backend: 'cpu'";
  return new SwarmoptError(
    'limit-exceeded',
    `A population of ${count(setup.population)}${each} in ${count(dimensions)} dimensions takes ${count(bytes + room)} bytes, ` +
      `past ${limit} ${count(mostBytes)}; ${members > 0 ? `at most ${count(members)} would fit` : otherwise}.`,
  );
}
