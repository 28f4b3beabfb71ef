import { SwarmoptError } from './errors.js';

/** A record of finished evaluations. */
export interface Journal {
  /** The seed of the run that began it. */
  seed: number;
  /** Gives each recorded value once. */
  recall(run: number, x: unknown): number | undefined;
  record(run: number, x: unknown, value: number): void;
  close(): void;
}

/** What differs between a browser and Node. Node's entry point replaces these browser defaults. */
export interface Platform {
  /** Finds a WebGPU adapter, or throws saying why there is none. */
  findAdapter(): Promise<GPUAdapter>;
  /** Opens or begins the journal of the problem that `description` spells out. */
  openJournal(path: string, description: string, seed: number): Journal;
}

export const platform: Platform = {
  openJournal() {
    throw new SwarmoptError('unsupported', 'A journal is a file, so it needs Node.');
  },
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
