/** What this browser can run on and draw with. */
import { type BackendInfo, listBackends } from 'swarmopt';
import { traitsOf } from '../setup/methods.js';
import type { Entrant } from '../setup/setup.js';

export interface Machine {
  /** Shared by the search and the drawing. Without it the page draws with WebGL2. */
  device: GPUDevice | undefined;
  /** Those that are available, fastest first. */
  backends: BackendInfo[];
  /** Whether a CPU imitates the GPU. */
  software: boolean;
}

const FASTEST_FIRST = ['webgpu', 'wasm', 'gpujs', 'cpu'];

export async function surveyMachine(): Promise<Machine> {
  const [device, listed] = await Promise.all([openDevice().catch(() => undefined), listBackends()]);
  const backends = listed
    .filter(({ name, available }) => available && (name !== 'webgpu' || device))
    .sort((a, b) => FASTEST_FIRST.indexOf(a.name) - FASTEST_FIRST.indexOf(b.name));
  return { device, backends, software: backends.some(({ software }) => software) };
}

async function openDevice(): Promise<GPUDevice | undefined> {
  const adapter = await navigator.gpu?.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) return undefined;
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({ requiredLimits: { maxBufferSize, maxStorageBufferBindingSize } });
}

export function backendsFor({ backends }: Machine, method: string): string[] {
  const isAble = ({ name, methods }: BackendInfo): boolean =>
    traitsOf(method).backends?.includes(name) ?? methods.includes(method);
  return backends.filter(isAble).map(({ name }) => name);
}

/** Keeps the entrant's back end if it can run the method here, and otherwise takes the fastest that can. */
export function placed(machine: Machine, entrant: Entrant): Entrant {
  const able = backendsFor(machine, entrant.method);
  return able.includes(entrant.backend) ? entrant : { ...entrant, backend: able[0] ?? 'cpu' };
}
