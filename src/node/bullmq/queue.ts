/** The caller's side of a queue: an objective that workers evaluate, and whole runs that they make. */
import { type ManyResults, readRuns, reliabilityOf } from '../../api/many.js';
import type { Result } from '../../driver/result.js';
import { messageOf, SwarmoptError } from '../../errors.js';
import { positive, record, withDefault } from '../../problem/checks.js';
import { drawSeed, type Options, readOptions } from '../../problem/options.js';
import { outranks, type Score } from '../../problem/score.js';
import { tolerant } from '../costly/remote.js';
import { openClient } from './client.js';
import { CONNECTION_CHECKS } from './connection.js';

export interface QueueOptions {
  redis: string;
  /** The name that its workers were given. Default 'swarmopt'. */
  queue?: string;
  /** How long jobs may wait with no worker, or no Redis, before they fail. Default 10. */
  patienceSeconds?: number;
}

export interface Queue {
  /**
   * For `minimize`, with a `concurrency` of at least the workers' own. Where the workers' module has several
   * objectives it gives an array, and is for `pareto`.
   */
  objective(x: unknown, data: unknown): Promise<number>;
  /** About evaluations that failed. */
  warnings(): string[];
  /** Each run is one job, and minimises the workers' module with these options over its own. */
  minimizeMany<X = number[]>(
    options: Options<never, unknown> & { runs: number | readonly unknown[] },
  ): Promise<ManyResults<X>>;
  close(): Promise<void>;
}

const checkOptions = record({ ...CONNECTION_CHECKS, patienceSeconds: withDefault(10, positive) });

export async function connectQueue(options: QueueOptions): Promise<Queue> {
  const { redis, queue, patienceSeconds } = checkOptions(options, '');
  const { send, close } = await openClient(redis, queue, patienceSeconds);
  return {
    ...(tolerant({
      identity: `queue ${queue}`,
      evaluate: (x, data) => send('evaluate', { x, data }),
      close,
    }) as Pick<Queue, 'objective' | 'warnings'>),
    async minimizeMany<X>(many: unknown) {
      const { runs, data, rest } = readRuns(many);
      const { seed = drawSeed(), target } = readOptions(rest);
      const jobs = Array.from({ length: runs }, (_, i) =>
        send<Result<X>>('run', { ...rest, seed: seed + i, data: data[i] ?? data[0] }),
      );
      const results = await Promise.all(jobs).catch((cause: unknown) => {
        throw cause instanceof SwarmoptError
          ? cause
          : new SwarmoptError('objective-failed', `A run failed on its worker: ${messageOf(cause)}`, {
              cause,
            });
      });
      const scoreOf = ({ value, violation }: Result<X>): Score =>
        Number.isFinite(value) ? { value, violation } : { value: Infinity, violation: Infinity };
      const best = results.reduce((leader, result) =>
        outranks(scoreOf(result), scoreOf(leader)) ? result : leader,
      );
      return { results, best, reliability: reliabilityOf(results, target) };
    },
    close,
  };
}
