/** The back ends that run compiled code. Each loads when first used; `cpu` is always there. */
import type { BackendName } from '../problem/options.js';
import type { Backend } from './backend.js';

export type CompiledBackendName = Exclude<BackendName, 'cpu'>;

export const COMPILED_BACKENDS: Record<CompiledBackendName, () => Promise<Backend>> = {
  webgpu: async () => (await import('./webgpu/index.js')).webgpu,
  gpujs: async () => (await import('./gpujs/index.js')).gpujs,
  wasm: async () => (await import('./wasm/index.js')).wasm,
};
