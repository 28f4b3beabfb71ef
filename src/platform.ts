/** What differs between a browser and Node. Node's entry point replaces these browser defaults. */
export interface Platform {
  /** Finds a WebGPU adapter, or throws saying why there is none. */
  findAdapter(): Promise<GPUAdapter>;
}

export const platform: Platform = {
  async findAdapter() {
    if (typeof navigator === 'undefined' || !navigator.gpu) {
      throw new Error(
        globalThis.isSecureContext ? 'this browser has no WebGPU' : 'it needs https or localhost',
      );
    }
    const adapter = await navigator.gpu.requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) throw new Error('this browser offers no WebGPU adapter');
    return adapter;
  },
};
