/** gpu.js, loaded when first needed, and the part of it that we use. Its own typings leave that part out. */

export interface GpuKernel {
  readonly program: WebGLProgram;
  readonly fragShader: WebGLShader;
  /** What `run` draws to, and its size. */
  framebuffer: WebGLFramebuffer;
  texSize: readonly number[];
  maxTexSize: readonly number[];
  /** Compiles for arguments of these kinds. */
  build(...args: unknown[]): void;
  run(...args: unknown[]): void;
  destroy(): void;
}

export interface Library {
  /** Used in place of `createKernel`, which opens a second context to try out its features. */
  WebGL2Kernel: new (source: string, settings: object) => GpuKernel;
}

let loading: Promise<Library> | undefined;

export function loadLibrary(): Promise<Library> {
  return (loading ??= load());
}

/** gpu.js takes the global name `GPU`, which is WebGPU's, so that is put back. */
async function load(): Promise<Library> {
  const original = Object.getOwnPropertyDescriptor(globalThis, 'GPU');
  try {
    return ((await import('gpu.js')) as unknown as { default: Library }).default;
  } catch (error) {
    loading = undefined;
    throw error;
  } finally {
    if (original) Object.defineProperty(globalThis, 'GPU', original);
    else Reflect.deleteProperty(globalThis, 'GPU');
  }
}
