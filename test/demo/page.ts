// Builds the demo, and drives it as a visitor would.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, expect } from 'vitest';
import { serve } from '../support/browser.js';

const folders = [];
afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true })));

/** The address of the production build, on a plain static host and under a sub-path. */
export async function hostDemo(): Promise<string> {
  const site = mkdtempSync(join(tmpdir(), 'swarmopt-demo-'));
  folders.push(site);
  await build({
    configFile: 'pages.config.ts',
    logLevel: 'error',
    build: { outDir: join(site, 'some/path'), rolldownOptions: { input: 'demo/index.html' } },
  });
  return `${await serve(site)}some/path/demo/`;
}

export const BOWL = {
  scene: 'swarm',
  texts: { objective: '(x - 1)^2 + (y + 2)^2', bounds: 'x in [-5, 5], y in [-5, 5]', constraints: '' },
  entrants: [{ method: 'pso', backend: 'wasm', settings: {} }],
  population: 64,
  seed: 7,
  iterations: 200,
  pace: 60,
  start: [],
  view: 'map',
};

/** Written from docs/demo.md, and not by the page's own code. */
export const linkTo = (setup): string => `#v1.${Buffer.from(JSON.stringify(setup)).toString('base64url')}`;
export const setupIn = (url: string) => JSON.parse(Buffer.from(url.split('#v1.')[1], 'base64url').toString());

export const eventually = (read) => expect.poll(read, { timeout: 30_000, interval: 30 });

export class Visitor {
  constructor(readonly page) {}

  text(selector: string): Promise<string> {
    return this.page.locator(selector).first().textContent();
  }

  async value(): Promise<number> {
    return Number((await this.page.locator('.lane').first().getAttribute('data-value')) || NaN);
  }

  /** Does what restarts the run, and waits for the new one. */
  async restart(action: () => Promise<unknown>): Promise<void> {
    const runs = () => this.page.locator('.lane').last().getAttribute('data-run');
    const before = await runs();
    await action();
    await eventually(runs).not.toBe(before);
    await this.settle();
  }

  async settle(): Promise<void> {
    await this.page.waitForFunction(() => {
      const message = document.querySelector('#message');
      const lanes = [...document.querySelectorAll('.lane')];
      const hasFailed = !lanes[0]?.dataset.value && lanes[0]?.ariaBusy === 'false' && message.textContent;
      return (
        hasFailed ||
        (lanes.length > 0 && lanes.every((lane) => lane.ariaBusy === 'false' && lane.dataset.value))
      );
    });
  }

  follow(fragment: string): Promise<void> {
    return this.restart(() => this.page.evaluate((hash) => (location.hash = hash), fragment));
  }

  press(selector: string, name: string): Promise<void> {
    const button = this.page.locator(selector).getByText(name, { exact: true });
    return this.restart(() => button.dispatchEvent('click'));
  }

  async seek(iteration: number): Promise<void> {
    await this.page.locator('#scrubber').fill(String(iteration));
    await this.settle();
  }

  type(field: string, text: string): Promise<void> {
    return this.page.locator(`[data-field=${field}] .cm-content`).fill(text);
  }

  /** How many of the pixels on the screen, in one lane's picture, have each kind of colour. */
  async colours(lane = 0): Promise<{ gold: number; blue: number; rose: number }> {
    const picture = this.page.locator('.picture').nth(lane);
    await picture.evaluate((element) => element.scrollIntoView());
    const clip = await picture.boundingBox();
    const style = '.readout, .legend, .parameters, .record, .design, #loading, #message { display: none }';
    const png = await this.page.screenshot({ clip, style });
    return this.page.evaluate(async (base64) => {
      const image = await createImageBitmap(
        new Blob([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))]),
      );
      const context = new OffscreenCanvas(image.width, image.height).getContext('2d');
      context.drawImage(image, 0, 0);
      const { data } = context.getImageData(0, 0, image.width, image.height);
      const counts = { gold: 0, blue: 0, rose: 0 };
      for (let i = 0; i < data.length; i += 4) {
        const [r, g, b] = data.subarray(i, i + 3);
        if (r > 150 && r > b + 40 && g > b) counts.gold++;
        else if (b > 90 && b > r + 50) counts.blue++;
        else if (r > 50 && r > b + 8 && b > g) counts.rose++;
      }
      return counts;
    }, png.toString('base64'));
  }
}
