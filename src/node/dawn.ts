/** WebGPU in Node: the runtime's own where it has one, else the optional `webgpu` package (Dawn). */
import { existsSync } from 'node:fs';
import { homedir, platform, release } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../errors.js';

const ADAPTER_OPTIONS: GPURequestAdapterOptions = { powerPreference: 'high-performance' };
const DRIVER_MANIFEST = 'vk_swiftshader_icd.json';

/** Chromium ships SwiftShader, a software Vulkan driver that Dawn accepts. The last is what `npm start` unpacks. */
const SWIFTSHADER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
  join(homedir(), '.cache', 'swarmopt', 'chromium'),
];

/** Dawn's instance must outlive every device made from it. */
let instance: Promise<GPU> | undefined;

export async function findAdapter(options = ADAPTER_OPTIONS): Promise<GPUAdapter> {
  const gpu = globalThis.navigator?.gpu ?? (await (instance ??= createInstance()));
  const adapter = await gpu.requestAdapter(options);
  if (adapter) return adapter;
  throw new Error(
    'there is no GPU, and no Chromium to lend its software adapter; install one, or set VK_ICD_FILENAMES',
  );
}

async function createInstance(): Promise<GPU> {
  const { create, globals } = await import('webgpu').catch((error: unknown) => {
    // Its binary links to parts of Metal that came with macOS 15, which is Darwin 24.
    const need = platform() === 'darwin' && parseInt(release()) < 24 ? ', and needs macOS 15 or later' : '';
    throw new Error(`the optional package "webgpu" did not load${need} (${messageOf(error)})`);
  });
  Object.assign(globalThis, globals);
  const folder = SWIFTSHADER_FOLDERS.find((candidate) => existsSync(join(candidate, DRIVER_MANIFEST)));
  if (!folder) return create([]);
  // With no GPU device at all, asking the system's drivers would only print their complaints.
  if (['/dev/dri', '/dev/nvidia0', '/dev/dxg'].some((device) => existsSync(device))) {
    const gpu = create([]);
    if (await gpu.requestAdapter(ADAPTER_OPTIONS)) return gpu;
  }
  preload(join(folder, 'libvulkan.so.1'));
  process.env.VK_ICD_FILENAMES ??= join(folder, DRIVER_MANIFEST);
  process.env.VK_LOADER_LAYERS_DISABLE ??= '~implicit~';
  return create([]);
}

/** Dawn asks for the Vulkan loader by name, which finds one that is already loaded if the system has none. */
function preload(library: string): void {
  const [RTLD_NOW, RTLD_NODELETE] = [0x2, 0x1000];
  try {
    process.dlopen({ exports: {} }, library, RTLD_NOW | RTLD_NODELETE);
  } catch {
    // Node always objects that it is no add-on, but RTLD_NODELETE keeps it loaded.
  }
}
