import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build, preview } from 'vite';
import { afterAll } from 'vitest';
import { launchChromium } from '../../scripts/chromium.js';

const closers = [];
afterAll(async () => {
  for (const close of closers.splice(0).reverse()) await close();
});

export const ISOLATED = {
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Embedder-Policy': 'require-corp',
};

/** A minified production build of the page in `root`, with 'swarmopt' as the source, or the package in dist/. Returns its folder. */
export async function buildPage(root: string, { packaged = false } = {}): Promise<string> {
  const outDir = mkdtempSync(join(tmpdir(), 'swarmopt-page-'));
  closers.push(() => rmSync(outDir, { recursive: true }));
  const alias = [
    { find: /^swarmopt$/, replacement: resolve(packaged ? 'dist/index.js' : 'src/index.ts') },
    { find: /^swarmopt\/(\w+)$/, replacement: resolve('src/$1/index.ts') },
  ];
  await build({
    root,
    configFile: false,
    logLevel: 'error',
    resolve: { alias },
    build: { outDir, emptyOutDir: true },
  });
  return outDir;
}

/** Serves a folder on loopback, and returns its address. */
export async function serve(outDir: string, headers = {}): Promise<string> {
  const server = await preview({
    configFile: false,
    logLevel: 'error',
    build: { outDir },
    preview: { host: '127.0.0.1', port: 0, headers },
  });
  closers.push(() => server.close());
  return server.resolvedUrls.local[0];
}

export async function openBrowser({ webgpu = true } = {}) {
  const browser = await launchChromium({ webgpu });
  closers.push(() => browser.close());
  return browser;
}

/** `complaints` collects the page's errors and console warnings, and `requests` the addresses that it loads. */
export async function openPage(browser, url: string, options = {}) {
  const page = await browser.newPage(options);
  const [complaints, requests] = [[], []];
  page.on('pageerror', (error) => complaints.push(error.message));
  page.on(
    'console',
    (message) => ['error', 'warning'].includes(message.type()) && complaints.push(message.text()),
  );
  page.on('request', (request) => requests.push(request.url()));
  await page.goto(url);
  return { page, complaints, requests };
}

/** What Chromium itself says to any page that asks for an adapter where there is none. It varies by version. */
const NO_ADAPTER = ['Failed to create WebGPU Context Provider', 'No available adapters.'];
export const isNews = (complaint: string): boolean => !NO_ADAPTER.includes(complaint);
