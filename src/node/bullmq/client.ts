/** Sends jobs and hears their answers, and never waits in silence for workers that are not there. */
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SwarmoptError } from '../../errors.js';
import { quote } from '../../wording.js';
import { hostOf, reach } from './connection.js';
import { isServed } from './presence.js';
import { decode, encode } from './wire.js';

const POLL_MS = 500;
/** Finished jobs stay this long, in case their event was missed. */
const KEPT = { age: 600 };

export interface Client {
  /** Rejects with a plain Error if the job failed, and with a SwarmoptError if the queue did. */
  send<Answer>(kind: 'evaluate' | 'run', content: unknown): Promise<Answer>;
  close(): Promise<void>;
}

export async function openClient(redis: string, name: string, patienceSeconds: number): Promise<Client> {
  const { bullmq, options } = await reach(redis);
  const queue = new bullmq.Queue<string, string>(name, options);
  // Reading from the start can't miss an answer that comes before the first read; ids are unique.
  const events = new bullmq.QueueEvents(name, { ...options, lastEventId: '0-0', autorun: false });
  // BullMQ would name its connection first, and hear nothing where CLIENT SETNAME is denied. Nothing reads that name.
  events.getBackend().setName = async () => {};
  events.run().catch(() => {});
  for (const emitter of [queue, events] as NodeJS.EventEmitter[]) emitter.on('error', () => {});
  const pending = new Map<string, { resolve(text: string): void; reject(error: Error): void }>();
  let isClosed = false;

  function settle(id: string, outcome: string | Error): void {
    if (typeof outcome === 'string') pending.get(id)?.resolve(outcome);
    else pending.get(id)?.reject(outcome);
    pending.delete(id);
  }
  events.on('completed', ({ jobId, returnvalue }) => settle(jobId, String(returnvalue)));
  events.on('failed', ({ jobId, failedReason }) => settle(jobId, new Error(failedReason)));

  /** Commands wait while Redis is away, so each is given only so long. */
  const promptly = <T>(command: Promise<T>): Promise<T | undefined> =>
    Promise.race([command.catch(() => undefined), sleep(4 * POLL_MS, undefined, { ref: false })]);

  async function abandon(error: Error): Promise<void> {
    const ids = [...pending.keys()];
    for (const id of ids) settle(id, error);
    await promptly(Promise.all(ids.map((id) => queue.remove(id))));
  }

  async function poll(): Promise<void> {
    for (let servedAt = Date.now(); !isClosed; await sleep(POLL_MS, undefined, { ref: false })) {
      const hasWorker = pending.size === 0 || (await promptly(isServed(queue)));
      if (hasWorker) servedAt = Date.now();
      else if (Date.now() - servedAt >= 1000 * patienceSeconds) {
        const why =
          hasWorker === false
            ? `No worker serves the queue ${quote(name)}. Start one: swarmopt worker <module> --redis <address>`
            : `Redis at ${hostOf(redis)} stopped answering.`;
        await abandon(new SwarmoptError('queue', why));
      }
      const [oldest] = pending.keys();
      const job = hasWorker && oldest ? await promptly(queue.getJob(oldest)) : undefined;
      if (job?.finishedOn) settle(oldest, job.returnvalue ?? new Error(job.failedReason));
    }
  }
  void poll();

  return {
    async send<Answer>(kind: string, content: unknown) {
      if (isClosed) throw new SwarmoptError('disposed', 'This queue has been closed.');
      const [jobId, text] = [randomUUID(), encode(content)];
      const answer = new Promise<string>((resolve, reject) => pending.set(jobId, { resolve, reject }));
      queue.add(kind, text, { jobId, removeOnComplete: KEPT, removeOnFail: KEPT }).catch((cause: Error) => {
        settle(
          jobId,
          new SwarmoptError('queue', `Redis at ${hostOf(redis)} did not take a job: ${cause.message}`, {
            cause,
          }),
        );
      });
      return decode<Answer>(await answer);
    },
    async close() {
      isClosed = true;
      await abandon(new SwarmoptError('disposed', 'This queue has been closed.'));
      for (const end of [events, queue])
        if (!(await promptly(end.close().then(() => true)))) void end.disconnect().catch(() => {});
    },
  };
}
