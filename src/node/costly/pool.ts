/** A module's objective on a pool of worker threads. */
import { resolve } from 'node:path';
import Tinypool from 'tinypool';
import type { Remote } from './remote.js';

/** Found from the package's own entry, since a bundler decides where this file's code ends up. */
export function workerFile(): string {
  return new URL('costly/worker.js', import.meta.resolve('swarmopt')).href;
}

export function poolRemote(
  modulePath: string,
  identity: string,
  threads: number,
  timeoutSeconds?: number,
): Remote {
  const path = resolve(modulePath);
  const pool = new Tinypool({ filename: workerFile(), minThreads: threads, maxThreads: threads });
  // A thread that dies has rejected its own task; the pool replaces it.
  pool.on('error', () => {});
  return {
    identity,
    async evaluate(x, data) {
      const signal = timeoutSeconds ? AbortSignal.timeout(Math.ceil(1000 * timeoutSeconds)) : undefined;
      try {
        return await pool.run({ path, x, data }, { name: 'evaluate', signal });
      } catch (error) {
        throw signal?.aborted ? new Error(`it took longer than ${timeoutSeconds} s`) : error;
      }
    },
    close: () => pool.destroy(),
  };
}
