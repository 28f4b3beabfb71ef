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

const PAGE_ENTRIES = { index: 'src/index.ts', 'functions/index': 'src/functions/index.ts' };
const NODE_ENTRIES = {
  index: 'src/node/index.ts',
  functions: 'src/functions/index.ts',
  'bullmq/index': 'src/node/bullmq/index.ts',
  'costly/worker': 'src/node/costly/worker.ts',
  'cli/main': 'src/node/cli/main.ts',
};
/** What the default call needs. Node takes longer to find many small files than to read one large one. */
const CORE =
  /node_modules[\\/]acorn[\\/]|src[\\/](compiler|problem|calculus|methods|driver|backends[\\/](cpu|wasm))[\\/]/;

/** Pages get many small chunks, and load only those that they use. `--mode node` builds Node's copy. */
export default defineConfig(({ mode }) => ({
  plugins: [leanParser, withoutShaderComments],
  build: {
    target: 'es2022',
    minify: false,
    outDir: mode === 'node' ? 'dist/node' : 'dist',
    lib: { formats: ['es'], entry: mode === 'node' ? NODE_ENTRIES : PAGE_ENTRIES },
    rolldownOptions: {
      external: [/^node:/, ...external],
      // Ask and tell imports every method, as does Node's core chunk. A page that needs neither still loads them lazily.
      checks: { ineffectiveDynamicImport: false },
      output: {
        chunkFileNames: 'chunks/[name]-[hash].js',
        codeSplitting: mode === 'node' ? { groups: [{ name: 'core', test: CORE }] } : true,
        postBanner: ({ name }) => (name === 'gpu-browser' ? gpuJsLicences() : ''),
      },
    },
  },
}));
