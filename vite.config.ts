import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { defineConfig } from 'vite';
import manifest from './package.json' with { type: 'json' };
import { leanParser, withoutShaderComments } from './scripts/trim-bundle.js';

/** The parser is bundled, so that a page with no bundler can load the package as it is. */
const external = Object.keys({
  ...manifest.dependencies,
  ...manifest.optionalDependencies,
  ...manifest.peerDependencies,
});

/** The licences of gpu.js and of the packages in its browser bundle, which becomes a lazy chunk of ours. */
function gpuJsLicences(): string {
  const { resolve } = createRequire(createRequire(import.meta.url).resolve('gpu.js'));
  const texts = ['gpu.js', 'gpu-mock.js', 'acorn'].map((name) => {
    const folder = dirname(resolve(`${name}/package.json`));
    return `${name}\n\n${readFileSync(join(folder, 'LICENSE'), 'utf8')}`;
  });
  return `/*! @license\n${texts.join('\n')}*/`;
}

export default defineConfig({
  plugins: [leanParser, withoutShaderComments],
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
      output: {
        chunkFileNames: 'chunks/[name]-[hash].js',
        postBanner: ({ name }) => (name === 'gpu-browser' ? gpuJsLicences() : ''),
      },
    },
  },
});
