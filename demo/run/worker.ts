/** Holds one session at a time, away from the page's thread. */
import type { Job } from '../setup/job.js';
import { messageOf } from '../setup/setup.js';
import { openSession } from './open.js';
import type { Session, Snapshot } from './session.js';

export type Request = { open: Job } | { advance: number; id: number } | { close: true };
export type Reply = { id: number } & ({ snapshot: Snapshot } | { error: string });

let session: Promise<Session> | undefined;

self.onmessage = async ({ data }: MessageEvent<Request>) => {
  if (!('advance' in data)) {
    session?.then((old) => old.dispose()).catch(() => {});
    session = 'open' in data ? openSession(data.open) : undefined;
    // The first request to advance reports a failure to open.
    session?.catch(() => {});
    return;
  }
  try {
    const snapshot = await (await session!).advance(data.advance);
    const source = snapshot.members?.source as Float32Array | undefined;
    self.postMessage({ id: data.id, snapshot } satisfies Reply, { transfer: source ? [source.buffer] : [] });
  } catch (error) {
    self.postMessage({ id: data.id, error: messageOf(error) } satisfies Reply);
  }
};
