/** The back ends that run compiled code, fastest first. Each loads when first used; `cpu` is always there. */
import type { BackendName } from '../problem/options.js';
import type { Backend } from './backend.js';

export type CompiledBackendName = Exclude<BackendName, 'cpu'>;

/** What placement must know of a back end before loading it. */
export interface BackendEntry {
  /** A GPU pays only for a large population, and can be lost in mid-run. */
  isGpu: boolean;
  /** Whether it takes the user's `device`, and objectives written in WGSL. */
  isWebGpu: boolean;
  load(): Promise<Backend>;
}

export const COMPILED_BACKENDS: Record<CompiledBackendName, BackendEntry> = {
  webgpu: { isGpu: true, isWebGpu: true, load: async () => (await import('./webgpu/index.js')).webgpu },
  wasm: { isGpu: false, isWebGpu: false, load: async () => (await import('./wasm/index.js')).wasm },
  gpujs: { isGpu: true, isWebGpu: false, load: async () => (await import('./gpujs/index.js')).gpujs },
};

/** Where a stage is said to run when its method is on the CPU and its evaluations are compiled. */
export const SCALAR_CODE = { backend: 'wasm', adapter: 'WebAssembly SIMD' } as const;

/** What the `backend` option allows. With neither of these, every stage is on `cpu`. */
export interface AllowedBackends {
  /** The one compiled back end that every population must run on. */
  named: CompiledBackendName | undefined;
  /** Whether each stage may go where it is quickest. */
  isAny: boolean;
}

export function allowedBackends(option: BackendName | 'auto'): AllowedBackends {
  return { named: option === 'auto' || option === 'cpu' ? undefined : option, isAny: option === 'auto' };
}
