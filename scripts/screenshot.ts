/** Writes the README's picture: the opening scene with 1,048,576 particles, stepped so that they leave trails. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { LOOPBACK, servePages } from '../src/node/serve.js';
import { launchChromium } from './chromium.js';

const PICTURE = 'docs/demo.jpg';
const MOST_BYTES = 300_000;
const POPULATION = 2 ** 20;
const [TRAIL_BEGINS, TRAIL_ENDS] = [20, 26];

const outDir = mkdtempSync(join(tmpdir(), 'swarmopt-pages-'));
await build({ configFile: 'pages.config.ts', logLevel: 'warn', build: { outDir } });
const server = await servePages(outDir, '/demo/', 0);
const browser = await launchChromium();
try {
  // With reduced motion the page opens paused.
  const page = await browser.newPage({ viewport: { width: 1440, height: 860 }, reducedMotion: 'reduce' });
  page.setDefaultTimeout(300_000);
  await page.goto(`http://${LOOPBACK}:${(server.address() as AddressInfo).port}/demo/`);
  const shown = (figure: string, value: number): Promise<void> =>
    page.locator(`.lane[aria-busy=false] dd.${figure}:text-is("${value.toLocaleString('en-US')}")`).waitFor();

  await shown('iteration', 0);
  await page.getByLabel('population').selectOption({ label: POPULATION.toLocaleString('en-US') });
  await shown('population', POPULATION);
  await page.locator('#scrubber').fill(String(TRAIL_BEGINS));
  await shown('iteration', TRAIL_BEGINS);
  for (let iteration = TRAIL_BEGINS + 1; iteration <= TRAIL_ENDS; iteration++) {
    await page.locator('#forward').dispatchEvent('click');
    await shown('iteration', iteration);
  }
  await page.locator('#scrubber').blur();
  await page.waitForTimeout(3000);

  const picture = await page.screenshot({ type: 'jpeg', quality: 88 });
  if (picture.length > MOST_BYTES)
    throw new Error(`The picture has ${picture.length} bytes, over ${MOST_BYTES}.`);
  writeFileSync(PICTURE, picture);
  console.log(`Wrote ${PICTURE}, ${Math.round(picture.length / 1000)} kB.`);
} finally {
  await browser.close();
  server.close();
  rmSync(outDir, { recursive: true });
}
