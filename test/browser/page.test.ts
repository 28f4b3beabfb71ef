import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test } from 'vitest';
import { buildPage, openBrowser, openPage, serve } from '../support/browser.js';

let folder;
let browser;
beforeAll(async () => {
  [folder, browser] = await Promise.all([
    buildPage('test/fixtures/readme-page', { packaged: true }),
    openBrowser(),
  ]);
});

test('a minified page runs its objective on WebGPU, and loads at most 165 kB', async () => {
  const { page, complaints, requests } = await openPage(browser, await serve(folder));
  const result = await page.evaluate(() => window.solve({ backend: 'webgpu' }));
  expect(result).toMatchObject({ backend: 'webgpu', warnings: [] });
  expect(result.value).toBeLessThan(1e-9);
  expect(complaints).toEqual([]);

  const scripts = requests
    .filter((url) => url.endsWith('.js'))
    .map((url) => readFileSync(join(folder, new URL(url).pathname)));
  expect(scripts.reduce((sum, script) => sum + gzipSync(script).length, 0)).toBeLessThanOrEqual(165_000);
  expect(scripts.some((script) => script.includes('createKernelMap'))).toBe(false);
});

test('a page whose policy forbids eval runs functions and formulas', async () => {
  const { page } = await openPage(
    browser,
    await serve(folder, { 'Content-Security-Policy': "script-src 'self'" }),
  );
  for (const backend of ['webgpu', 'cpu', 'auto']) {
    for (const formula of [undefined, 'x1^2 + x2^2 + x3^2 + x4^2']) {
      const { value } = await page.evaluate(
        ([name, text]) => window.solve({ backend: name }, text),
        [backend, formula],
      );
      expect(value).toBeLessThan(1e-9);
    }
  }
});
