/** WebGPU in Node, through the optional `webgpu` package (Dawn). */
import { existsSync } from 'node:fs';
import { messageOf } from '../errors.js';

/** Chromium and Chrome ship SwiftShader, a software Vulkan driver that Dawn accepts. */
const SWIFTSHADER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
  '/snap/chromium/current/usr/lib/chromium-browser',
];

/** Dawn's instance must outlive its devices, and Node can't exit while anything refers to it. */
const instances = new Set<GPU>();

export async function findAdapter(): Promise<{ adapter: GPUAdapter; release(): void }> {
  const { create, globals } = await import('webgpu').catch((error: unknown) => {
    throw new Error(`the optional package "webgpu" did not load (${messageOf(error)})`);
  });
  Object.assign(globalThis, globals);
  process.env.VK_ICD_FILENAMES ??= SWIFTSHADER_FOLDERS.map(
    (folder) => `${folder}/vk_swiftshader_icd.json`,
  ).find(existsSync);
  const gpu = create([]);
  const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
  if (!adapter) throw new Error('Dawn found no GPU');
  instances.add(gpu);
  return { adapter, release: () => instances.delete(gpu) };
}
