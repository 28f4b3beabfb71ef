/** Reaching Redis, or saying quickly that it can't be reached. */
import { messageOf, SwarmoptError } from '../../errors.js';
import { satisfying, withDefault } from '../../problem/checks.js';

const CONNECT_MS = 4000;

export const CONNECTION_CHECKS = {
  redis: satisfying<string>(
    'a redis:// or rediss:// address',
    (value) => typeof value === 'string' && /^rediss?:/.test(value) && URL.canParse(value),
  ),
  queue: withDefault(
    'swarmopt',
    satisfying<string>(
      'a name of letters, digits, "-" and "_"',
      (value) => typeof value === 'string' && /^[\w-]+$/.test(value),
    ),
  ),
};

/** The address without its password. */
export function hostOf(redis: string): string {
  return new URL(redis).host;
}

export interface Connection {
  bullmq: typeof import('bullmq');
  /** For each of BullMQ's classes. */
  options: { connection: { url: string; enableReadyCheck: boolean }; skipVersionCheck: boolean };
}

/** Loads BullMQ, once Redis has answered. Left to itself it would retry in silence for ever. */
export async function reach(redis: string): Promise<Connection> {
  const [bullmq, { Redis }] = await Promise.all([import('bullmq'), import('ioredis')]).catch(
    (cause: unknown) => {
      throw new SwarmoptError('queue', 'Queues need two more packages: npm install bullmq ioredis', {
        cause,
      });
    },
  );
  const client = new Redis(redis, {
    lazyConnect: true,
    enableReadyCheck: false,
    connectTimeout: CONNECT_MS,
    commandTimeout: CONNECT_MS,
    retryStrategy: () => null,
  });
  let reason: unknown;
  client.on('error', (error) => (reason ??= error));
  try {
    await client.connect();
    await client.ping();
    // A hosted Redis may deny INFO, which ioredis and BullMQ each call as they connect.
    const hasInfo = await client.info('server').then(Boolean, () => false);
    return {
      bullmq,
      options: { connection: { url: redis, enableReadyCheck: hasInfo }, skipVersionCheck: !hasInfo },
    };
  } catch (cause) {
    const why = messageOf(reason ?? cause) || 'connection refused';
    throw new SwarmoptError('queue', `Redis at ${hostOf(redis)} can't be reached: ${why}.`, { cause });
  } finally {
    client.disconnect();
  }
}
