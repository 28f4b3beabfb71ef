import { defineConfig } from 'vite';
import manifest from './package.json' with { type: 'json' };

/** The parser is bundled, so that a page with no bundler can load the package as it is. */
const external = Object.keys({
  ...manifest.dependencies,
  ...manifest.optionalDependencies,
  ...manifest.peerDependencies,
});

export default defineConfig({
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      formats: ['es'],
      entry: {
        index: 'src/index.ts',
        'functions/index': 'src/functions/index.ts',
        'node/index': 'src/node/index.ts',
        'node/bullmq/index': 'src/node/bullmq/index.ts',
        'node/costly/worker': 'src/node/costly/worker.ts',
        'node/cli/main': 'src/node/cli/main.ts',
      },
    },
    rolldownOptions: {
      external: [/^node:/, ...external],
      output: { chunkFileNames: 'chunks/[name]-[hash].js' },
    },
  },
});
