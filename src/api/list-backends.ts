import { COMPILED_BACKENDS } from '../backends/index.js';
import { messageOf } from '../errors.js';
import type { BackendName } from '../problem/options.js';

export interface BackendInfo {
  name: BackendName;
  available: boolean;
  /** What it runs on, if available. */
  adapter: string | null;
  /** Whether that is a GPU imitated on the CPU. */
  software: boolean;
  /** Why it is not available. */
  reason?: string;
  methods: string[];
}

/** What this machine offers. */
export async function listBackends(): Promise<BackendInfo[]> {
  const { METHODS } = await import('../methods/index.js');
  const infos: BackendInfo[] = [];
  for (const [name, { load }] of Object.entries(COMPILED_BACKENDS)) {
    const backend = await load();
    const state = await backend.probe().then(
      ({ name: adapter, software }) => ({ available: true, adapter, software }),
      (error: unknown) => ({ available: false, adapter: null, software: false, reason: messageOf(error) }),
    );
    infos.push({ name: name as BackendName, ...state, methods: [...backend.methods] });
  }
  return [
    ...infos,
    {
      name: 'cpu',
      available: true,
      adapter: null,
      software: false,
      methods: METHODS.map(({ name }) => name),
    },
  ];
}
