/** Whether any worker serves a queue. A hosted Redis denies CLIENT LIST, so workers also keep a key alive. */
import type { Queue, Worker } from 'bullmq';

const KEY = 'swarmopt-worker';
const RENEWAL_MS = 1000;
const LIFETIME_MS = 4000;

/** Resolves to the function that ends the renewals. */
export async function announce(worker: Worker<string, string>): Promise<() => void> {
  const redis = await worker.getBackend().client;
  // One that fails is made up for by the next.
  const renew = (): Promise<unknown> =>
    redis.set(worker.toKey(KEY), '1', { PX: LIFETIME_MS }).catch(() => {});
  await renew();
  const timer = setInterval(renew, RENEWAL_MS).unref();
  return () => clearInterval(timer);
}

export async function isServed(queue: Queue<string, string>): Promise<boolean> {
  const redis = await queue.getBackend().client;
  if (await redis.get(queue.toKey(KEY))) return true;
  // An older worker keeps no key. Where Redis lacks the command, BullMQ lists a stand-in with no address.
  const workers = await queue.getWorkers().catch(() => []);
  return workers.some(({ addr }) => addr !== undefined);
}
