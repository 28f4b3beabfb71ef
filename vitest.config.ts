import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { leanParser } from './scripts/trim-bundle.js';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** These need more than `npm test` installs, or more time than it has. Each runs by itself, as a mode. */
const APART = ['queue', 'deno', 'packaging', 'slow'];

export default defineConfig(({ mode }) => ({
  // So that the compiler's tests run the parser that is shipped.
  plugins: [leanParser],
  resolve: {
    alias: [
      { find: /^swarmopt$/, replacement: path('src/node/index.ts') },
      { find: /^swarmopt\/(\w+)$/, replacement: path('src/$1/index.ts') },
    ],
  },
  test: {
    include: [APART.includes(mode) ? `test/${mode}/*.test.ts` : `test/**/*.test.ts`],
    exclude: APART.filter((folder) => folder !== mode).map((folder) => `test/${folder}/**`),
    // Dawn is not safe in worker threads.
    pool: 'forks',
    server: { deps: { inline: ['acorn'] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
