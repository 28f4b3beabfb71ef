import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

export default defineConfig(({ mode }) => ({
  resolve: {
    alias: [
      { find: /^swarmopt$/, replacement: path('src/node/index.ts') },
      { find: /^swarmopt\/(\w+)$/, replacement: path('src/$1/index.ts') },
    ],
  },
  test: {
    // Queue tests need redis-server, and run by themselves.
    ...(mode === 'queue'
      ? { include: ['test/queue/*.test.ts'] }
      : { include: ['test/**/*.test.ts'], exclude: ['test/queue/**'] }),
    // Dawn is not safe in worker threads.
    pool: 'forks',
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
