import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import { leanParser } from './scripts/trim-bundle.js';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** These need more than `npm test` installs, or more time than it has. Each runs by itself, as a mode. */
const APART: Record<string, string[]> = {
  queue: ['test/queue/*.test.ts'],
  deno: ['test/deno/*.test.ts'],
  packaging: ['test/packaging/*.test.ts'],
  slow: [
    'test/slow/*.test.ts',
    'test/browser/*.test.ts',
    // A software adapter takes a second or more to compile each of their shaders.
    'test/{contract,kernels,driver}/webgpu.test.ts',
    'test/kernels/{sort,other-backends}.test.ts',
    'test/compiler/{wgsl-programs,sums}.test.ts',
    'test/driver/recovery.test.ts',
    'test/pareto/kernels.test.ts',
    // These try many generated programs, points or seeds.
    'test/compiler/{front-programs,front-wide,single}.test.ts',
    'test/calculus/exact.test.ts',
    'test/methods/cmaes.test.ts',
  ],
};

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
    include: APART[mode] ?? ['test/**/*.test.ts'],
    exclude: mode in APART ? [] : Object.values(APART).flat(),
    maxWorkers: availableParallelism(),
    // Dawn is not safe in worker threads.
    pool: 'forks',
    server: { deps: { inline: ['acorn'] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
