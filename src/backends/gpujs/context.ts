/** The one WebGL2 context that runs share, since a page is allowed only a few. */
import { SwarmoptError } from '../../errors.js';
import { nextTurn } from '../../task.js';
import type { Adapter } from '../backend.js';

export type Context = WebGL2RenderingContext;

const ATTRIBUTES: WebGLContextAttributes = {
  alpha: false,
  depth: false,
  antialias: false,
  powerPreference: 'high-performance',
};
/** Work that is done within this long is not made to wait for a timer. */
const EAGER_MS = 2;

let shared: Context | undefined;

/** After a loss the next call makes a new one. */
export function sharedContext(): Context {
  if (!shared || shared.isContextLost()) shared = createContext();
  return shared;
}

function createContext(): Context {
  const [hasOffscreen, hasDocument] = [
    typeof OffscreenCanvas !== 'undefined',
    typeof document !== 'undefined',
  ];
  const gl =
    (hasOffscreen && new OffscreenCanvas(1, 1).getContext('webgl2', ATTRIBUTES)) ||
    (hasDocument && document.createElement('canvas').getContext('webgl2', ATTRIBUTES));
  if (gl && gl.getExtension('EXT_color_buffer_float')) return gl;
  let reason = 'it needs a browser';
  if (gl) reason = "this browser's WebGL2 can't draw to float textures";
  else if (hasOffscreen || hasDocument) reason = 'this browser offers no WebGL2 context';
  throw new SwarmoptError('backend-unavailable', `The gpujs back end is not available: ${reason}.`);
}

export function describeContext(gl: Context): Adapter {
  let name = String(gl.getParameter(gl.RENDERER));
  // Firefox gives the true name at once, and complains when asked for the extension.
  const unmasking = name === 'WebKit WebGL' && gl.getExtension('WEBGL_debug_renderer_info');
  if (unmasking) name = String(gl.getParameter(unmasking.UNMASKED_RENDERER_WEBGL));
  return { name, software: /swiftshader|llvmpipe|softpipe|lavapipe|basic render|software/i.test(name) };
}

/** On a lost context every call does nothing, in silence. */
export function checkAlive(gl: Context): void {
  if (!gl.isContextLost()) return;
  throw new SwarmoptError('device-lost', 'The WebGL context was lost.');
}

/** Resolves once the device has done all that it was given, without ever holding the thread. */
export async function finished(gl: Context): Promise<void> {
  const fence = gl.fenceSync(gl.SYNC_GPU_COMMANDS_COMPLETE, 0);
  gl.flush();
  await until(() => !fence || gl.clientWaitSync(fence, 0, 0) !== gl.TIMEOUT_EXPIRED);
  gl.deleteSync(fence);
  checkAlive(gl);
}

/** Resolves once asking about a program will not hold the thread, as far as the browser can tell. */
export async function linked(gl: Context, program: WebGLProgram): Promise<void> {
  const extension = gl.getExtension('KHR_parallel_shader_compile');
  if (!extension) return finished(gl);
  gl.flush();
  await until(() => gl.isContextLost() || gl.getProgramParameter(program, extension.COMPLETION_STATUS_KHR));
}

async function until(isDone: () => boolean): Promise<void> {
  const began = performance.now();
  while (!isDone()) {
    // A timer spares the processor, but a hidden tab would slow it to once a second.
    const isEager = performance.now() - began < EAGER_MS || globalThis.document?.hidden;
    await (isEager ? nextTurn() : new Promise((resolve) => setTimeout(resolve)));
  }
}
