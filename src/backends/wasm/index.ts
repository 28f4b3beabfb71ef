import { constants, ModuleWriter, setLocal } from '../../compiler/wasm/binary.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import type { Backend } from '../backend.js';
import type { Kernel } from './kernel.js';
import { KERNELS } from './kernels/index.js';
import { borrowMemory, returnMemory } from './memory.js';
import { openEngine } from './open.js';
import { threadPool } from './threads.js';

let trial: Promise<unknown> | undefined;
let hasMemory: boolean | undefined;

/** Only compiling shows whether the engine has SIMD and the page's policy allows WebAssembly. */
async function compileTrial(): Promise<unknown> {
  const writer = new ModuleWriter([], []);
  return WebAssembly.compile(writer.encode(setLocal(writer.local('v128'), constants.v128([0, 0, 0, 0]))));
}

/** The first stage finds the memory waiting. */
function tryMemory(): boolean {
  const memory = borrowMemory(1, threadPool.size > 1);
  if (memory) returnMemory(memory);
  return memory !== undefined;
}

export const wasm: Backend = {
  methods: Object.keys(KERNELS),
  paretoMethods: ['nsga2', 'moead'],
  precisions: ['single', 'double'],
  async probe() {
    try {
      await (trial ??= compileTrial());
    } catch (cause) {
      const message = `The wasm back end needs WebAssembly with SIMD, and in a page a policy that allows 'wasm-unsafe-eval': ${messageOf(cause)}`;
      throw new SwarmoptError('backend-unavailable', message, { cause });
    }
    if (!(hasMemory ??= tryMemory())) {
      const message =
        'The wasm back end can get no memory: WebAssembly reserves about 10 GB of address space for each, which a limit such as `ulimit -v` forbids.';
      throw new SwarmoptError('backend-unavailable', message);
    }
    return { name: 'WebAssembly SIMD', software: false };
  },
  async open(stage) {
    if (stage.wgsl !== undefined)
      throw new SwarmoptError(
        'unsupported',
        'A wgsl objective runs on the webgpu and cpu back ends, not on wasm.',
      );
    const kernels =
      stage.method.vector === 'objectives' ? (await import('./kernels/pareto/index.js')).KERNELS : KERNELS;
    return openEngine(stage, kernels[stage.method.name] as Kernel<unknown>);
  },
};
