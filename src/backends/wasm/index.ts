import { constants, ModuleWriter, setLocal } from '../../compiler/wasm/binary.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import type { Backend } from '../backend.js';
import { openEngine } from './engine.js';
import type { Kernel } from './kernel.js';
import { KERNELS } from './kernels/index.js';

let trial: Promise<unknown> | undefined;

/** Only compiling shows whether the engine has SIMD and the page's policy allows WebAssembly. */
async function compileTrial(): Promise<unknown> {
  const writer = new ModuleWriter([], []);
  return WebAssembly.compile(writer.encode(setLocal(writer.local('v128'), constants.v128([0, 0, 0, 0]))));
}

export const wasm: Backend = {
  methods: Object.keys(KERNELS),
  precisions: ['single'],
  async probe() {
    try {
      await (trial ??= compileTrial());
    } catch (cause) {
      const message = `The wasm back end needs WebAssembly with SIMD, and in a page a policy that allows 'wasm-unsafe-eval': ${messageOf(cause)}`;
      throw new SwarmoptError('backend-unavailable', message, { cause });
    }
    return { name: 'WebAssembly SIMD', software: false };
  },
  async open(stage) {
    if (stage.wgsl !== undefined)
      throw new SwarmoptError(
        'unsupported',
        'A wgsl objective runs on the webgpu and cpu back ends, not on wasm.',
      );
    return openEngine(stage, KERNELS[stage.method.name] as Kernel<unknown>);
  },
};
