import { beforeAll, expect, test } from 'vitest';
import { buildPage, ISOLATED, openBrowser, openPage, serve } from '../support/browser.js';

const LARGE = { backend: 'wasm', population: 65_536, maxIterations: 100, tolerance: 0, polish: false };

let folder;
let browser;
/** The answer on one thread, which any number must give. */
let expected;

beforeAll(async () => {
  [folder, browser] = await Promise.all([
    buildPage('test/fixtures/readme-page'),
    openBrowser({ webgpu: false }),
  ]);
});

async function open(headers) {
  const { page, complaints } = await openPage(browser, await serve(folder, headers));
  // Two cores, whatever this machine has.
  await page.evaluate(() => Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 }));
  const solve = (options) => page.evaluate((more) => window.solve(more), options);
  expected ??= (await solve({ ...LARGE, threads: 1 })).x;
  return { page, complaints, solve };
}

test.each([
  ['without isolation, on one thread', {}, 0],
  ['with isolation, on two', ISOLATED, 1],
])('a minified page runs on wasm %s', async (_, headers, workers) => {
  const { page, complaints, solve } = await open(headers);
  const result = await solve(LARGE);
  expect(result).toMatchObject({ backend: 'wasm', x: expected, warnings: [] });
  expect(result.value).toBeLessThan(1e-4);
  await expect.poll(() => page.workers().length).toBe(workers);
  expect((await solve(LARGE)).x).toEqual(expected);
  expect(complaints).toEqual([]);
  expect(await solve({})).toMatchObject({ backend: 'wasm', value: expect.closeTo(0, 8) });
});

test('a page whose policy forbids workers goes on with one thread', async () => {
  const policy = "script-src 'self' 'wasm-unsafe-eval'; worker-src 'none'";
  const { solve } = await open({ ...ISOLATED, 'Content-Security-Policy': policy });
  expect(await solve(LARGE)).toMatchObject({ backend: 'wasm', x: expected });
});

test('a page whose policy forbids WebAssembly is told so, and auto does without', async () => {
  const { page } = await openPage(
    browser,
    await serve(folder, { 'Content-Security-Policy': "script-src 'self'" }),
  );
  const refusal = await page.evaluate(() =>
    window.solve({ backend: 'wasm' }).catch(({ code, message }) => ({ code, message })),
  );
  expect(refusal).toEqual({
    code: 'backend-unavailable',
    message: expect.stringContaining('wasm-unsafe-eval'),
  });
  expect((await page.evaluate(() => window.solve({}))).backend).not.toBe('wasm');
});
