/** The page's end of a worker. The worker is kept from one session to the next. */
import type { Job } from '../setup/job.js';
import type { Session, Snapshot } from './session.js';
import type { Reply, Request } from './worker.js';

export class Remote {
  private worker: Worker | undefined;
  private waiting: { id: number; resolve(snapshot: Snapshot): void; reject(error: Error): void } | undefined;
  private requests = 0;

  open(job: Job): Session {
    this.send({ open: job });
    return {
      advance: (iterations) =>
        new Promise((resolve, reject) => {
          this.waiting = { id: ++this.requests, resolve, reject };
          this.send({ advance: iterations, id: this.requests });
        }),
      dispose: () => {
        this.settle({ id: this.requests, error: 'The run was closed.' });
        this.worker?.postMessage({ close: true } satisfies Request);
      },
    };
  }

  dispose(): void {
    this.worker?.terminate();
    this.worker = undefined;
  }

  private send(request: Request): void {
    if (!this.worker) {
      this.worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
      this.worker.onmessage = ({ data }: MessageEvent<Reply>) => this.settle(data);
      this.worker.onerror = ({ message }) => {
        this.dispose();
        this.settle({ id: this.requests, error: `The worker failed: ${message ?? 'it did not load'}.` });
      };
    }
    this.worker.postMessage(request);
  }

  private settle(reply: Reply): void {
    if (this.waiting?.id !== reply.id) return;
    if ('error' in reply) this.waiting.reject(new Error(reply.error));
    else this.waiting.resolve(reply.snapshot);
    this.waiting = undefined;
  }
}
