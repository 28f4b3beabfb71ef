import { SwarmoptError } from './errors.js';

/** Raised whenever a method comes to ask for other points than before, so that old journals can't be replayed. */
export const METHODS_EDITION = 2;

/** A list for several objectives, unless the point failed. */
export type JournalValue = number | number[];

export interface JournalLine {
  run: number;
  x: unknown;
  value: JournalValue;
}

/** A record of finished evaluations. */
export interface Journal {
  /** The seed of the run that began it. */
  seed: number;
  /** The edition of the methods when it was begun. */
  edition: number;
  /** What it held when it was opened. */
  lines(): Iterable<JournalLine>;
  /** Gives each recorded value once. */
  recall(run: number, x: unknown): JournalValue | undefined;
  record(run: number, x: unknown, value: JournalValue): void;
  close(): void;
}

export interface Thread {
  postMessage(message: unknown): void;
  terminate(): void;
}

/** What differs between a browser and Node. Node's entry point replaces these browser defaults. */
export interface Platform {
  /** Finds a WebGPU adapter, or throws saying why there is none. */
  findAdapter(): Promise<GPUAdapter>;
  /** Opens or begins the journal of the problem that `description` spells out. */
  openJournal(path: string, description: string, seed: number, hasLists?: boolean): Journal;
  /** Gives nothing if there is no such file. */
  readCheckpoint(path: string): Uint8Array | undefined;
  /** Leaves either the old file or the new one, whenever the process dies. */
  writeCheckpoint(path: string, state: Uint8Array): void;
  /** How many threads could work on one memory at once. */
  countThreads(): number;
  /** `listener` is the source of a function that takes each message. The thread never keeps a process alive. */
  startThread(listener: string, onError: () => void): Thread;
}

const needsNode = (file: string) => (): never => {
  throw new SwarmoptError('unsupported', `${file} is a file, so it needs Node.`);
};

export const platform: Platform = {
  countThreads: () => (globalThis.crossOriginIsolated && navigator.hardwareConcurrency) || 1,
  startThread(listener, onError) {
    const source = `onmessage = ({ data }) => (${listener})(data);`;
    const url = URL.createObjectURL(new Blob([source], { type: 'text/javascript' }));
    try {
      const worker = new Worker(url);
      worker.onerror = (event) => (event.preventDefault(), onError());
      return worker;
    } finally {
      URL.revokeObjectURL(url);
    }
  },
  openJournal: needsNode('A journal'),
  readCheckpoint: needsNode('A checkpoint'),
  writeCheckpoint: needsNode('A checkpoint'),
  async findAdapter() {
    if (typeof navigator === 'undefined' || !navigator.gpu) {
      throw new Error(
        globalThis.isSecureContext ? 'this browser has no WebGPU' : 'it needs https or localhost',
      );
    }
    // Chromium on Windows ignores the preference, and says so on the console. No other browser has `userAgentData`.
    const isIgnored =
      (navigator as { userAgentData?: { platform: string } }).userAgentData?.platform === 'Windows';
    const adapter = await navigator.gpu.requestAdapter(
      isIgnored ? {} : { powerPreference: 'high-performance' },
    );
    if (!adapter) throw new Error('this browser offers no WebGPU adapter');
    return adapter;
  },
};
