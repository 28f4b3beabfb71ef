/** Serves a queue with the objective in a module. */
import { resolve } from 'node:path';
import Tinypool from 'tinypool';
import { optional, positive, record, wholeNumber, withDefault } from '../../problem/checks.js';
import { loadObjectiveModule } from '../costly/objective-module.js';
import { poolRemote, workerFile } from '../costly/pool.js';
import { CONNECTION_CHECKS, reach } from './connection.js';
import { decode, encode } from './wire.js';

export interface WorkerOptions {
  redis: string;
  queue?: string;
  /** Jobs under way at once. Default 1. */
  concurrency?: number;
  /** Seconds after which an evaluation counts as failed. */
  timeout?: number;
}

/** A dead worker's jobs go to another within about `lockDuration` + 2 · `stalledInterval`. */
const RECOVERY = { lockDuration: 6000, stalledInterval: 2000, maxStalledCount: 10 };

const checkOptions = record({
  ...CONNECTION_CHECKS,
  concurrency: withDefault(1, wholeNumber(1, 1024)),
  timeout: optional(positive),
});

/** The work is done off this thread, which must stay free to tell Redis that it is alive. */
export async function startWorker(
  modulePath: string,
  options: WorkerOptions,
): Promise<{ close(): Promise<void> }> {
  const { redis, queue, concurrency, timeout } = checkOptions(options, '');
  await loadObjectiveModule(modulePath);
  const { Worker } = await reach(redis);
  const threads = poolRemote(modulePath, modulePath, concurrency, timeout);
  // Whole runs may use WebGPU, which is safe in a process but not in a thread.
  const processes = new Tinypool({
    filename: workerFile(),
    runtime: 'child_process',
    serialization: 'advanced',
    minThreads: 0,
    maxThreads: concurrency,
    idleTimeout: 10_000,
  });

  async function serve({ name, data: text }: { name: string; data: string }): Promise<string> {
    if (name === 'run')
      return encode(await processes.run({ path: resolve(modulePath), options: decode(text) }, { name }));
    const { x, data } = decode<{ x: unknown; data: unknown }>(text);
    return encode(await threads.evaluate(x, data));
  }
  const worker = new Worker<string, string>(queue, serve, {
    connection: { url: redis },
    concurrency,
    ...RECOVERY,
  });
  // It reconnects by itself.
  worker.on('error', () => {});
  await worker.waitUntilReady();
  return {
    async close() {
      await worker.close();
      await Promise.all([threads.close(), processes.destroy()]);
    },
  };
}
