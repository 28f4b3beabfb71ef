/** Serves a queue with the objective in a module. */
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Job } from 'bullmq';
import Tinypool from 'tinypool';
import { optional, positive, record, wholeNumber, withDefault } from '../../problem/checks.js';
import { loadObjectiveModule } from '../costly/objective-module.js';
import { poolRemote, workerFile } from '../costly/pool.js';
import { CONNECTION_CHECKS, reach } from './connection.js';
import { announce } from './presence.js';
import { decode, encode } from './wire.js';

export interface WorkerOptions {
  redis: string;
  queue?: string;
  /** Jobs under way at once. Default 1. */
  concurrency?: number;
  /** Seconds after which an evaluation counts as failed. */
  timeout?: number;
}

export interface QueueWorker {
  /** Waits for the jobs under way; or with `handBack`, ends them and puts them back in the queue. */
  close(options?: { handBack?: boolean }): Promise<void>;
}

/** Ctrl-C reaches a job's process too, and may end it just before this one hears. A failure waits this long to see. */
const SIGNAL_LAG_MS = 100;
/** A dead worker's jobs go to another within about `lockDuration` + 2 · `stalledInterval`. */
const RECOVERY = { lockDuration: 6000, stalledInterval: 2000, maxStalledCount: 10 };

const checkOptions = record({
  ...CONNECTION_CHECKS,
  concurrency: withDefault(1, wholeNumber(1, 1024)),
  timeout: optional(positive),
});

/** The work is done off this thread, which must stay free to tell Redis that it is alive. */
export async function startWorker(modulePath: string, options: WorkerOptions): Promise<QueueWorker> {
  const { redis, queue, concurrency, timeout } = checkOptions(options, '');
  await loadObjectiveModule(modulePath);
  const { bullmq, options: connection } = await reach(redis);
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
  // A process that dies has rejected its own task.
  processes.on('error', () => {});

  async function answer({ name, data: text }: Job<string, string>): Promise<string> {
    if (name === 'run')
      return encode(await processes.run({ path: resolve(modulePath), options: decode(text) }, { name }));
    const { x, data } = decode<{ x: unknown; data: unknown }>(text);
    return encode(await threads.evaluate(x, data));
  }

  let isClosing = false;
  /** For each job under way, the function that gives it up. */
  const underWay = new Set<() => void>();

  async function serve(job: Job<string, string>, token?: string): Promise<string> {
    let giveUp!: () => void;
    try {
      return await new Promise<string>((resolve, reject) => {
        underWay.add((giveUp = reject));
        if (isClosing) giveUp();
        else answer(job).then(resolve, reject);
      });
    } catch (error) {
      if (!isClosing) await sleep(SIGNAL_LAG_MS);
      if (!isClosing) throw error;
      // If Redis is away, the job's lock runs out instead.
      await job.moveToWait(token).catch(() => {});
      throw new bullmq.WaitingError();
    } finally {
      underWay.delete(giveUp);
    }
  }

  const worker = new bullmq.Worker<string, string>(queue, serve, { ...connection, concurrency, ...RECOVERY });
  // It reconnects by itself.
  worker.on('error', () => {});
  await worker.waitUntilReady();
  const stopAnnouncing = await announce(worker);
  return {
    async close({ handBack = false } = {}) {
      isClosing = true;
      const closed = worker.close();
      if (handBack) underWay.forEach((giveUp) => giveUp());
      else await closed;
      stopAnnouncing();
      await Promise.all([closed, threads.close(), processes.destroy()]);
    },
  };
}
