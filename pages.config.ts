/** The demo and the benchmark page: one build, into dist/pages, that works under any path of a static host. */
import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vite';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const pages = ['demo/index.html', 'bench/index.html'].map(path);

/** Wasm threads need these. */
const headers = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

/** uPlot throws as it loads where the browser's language is no valid tag, as "en-US@posix" on Linux. */
const chartsInEnglish: Plugin = {
  name: 'charts-in-english',
  transform: {
    filter: { id: /uPlot\.esm\.js/ },
    handler: (code) => code.replace('nav.language', "'en-US'"),
  },
};

const checks = { bundlerTimings: false, ineffectiveDynamicImport: false };

export default defineConfig({
  plugins: [chartsInEnglish],
  root: path('.'),
  base: './',
  appType: 'mpa',
  publicDir: false,
  resolve: {
    alias: [
      { find: /^swarmopt$/, replacement: path('src/index.ts') },
      { find: /^swarmopt\/(\w+)$/, replacement: path('src/$1/index.ts') },
    ],
  },
  optimizeDeps: { entries: pages },
  server: { host: '127.0.0.1', headers },
  preview: { host: '127.0.0.1', headers },
  worker: { format: 'es', rolldownOptions: { checks } },
  build: {
    target: 'es2022',
    outDir: 'dist/pages',
    emptyOutDir: true,
    chunkSizeWarningLimit: 1000,
    rolldownOptions: { input: pages, checks },
  },
});
