import { beforeAll, expect, it } from 'vitest';
import { BOWL, eventually, hostDemo, linkTo, Visitor } from '../demo/page.js';
import { openBrowser } from '../support/browser.js';

const MINUTES = 60_000;

let home;
beforeAll(async () => void (home = await hostDemo()));

/** Runs in the page before its own code. It counts what is read back, and what is made and not destroyed. */
function watchGpu() {
  const watch = (globalThis.watch = { reads: [], live: new Map() });
  const after = (owner, name, note) => {
    const original = owner.prototype[name];
    owner.prototype[name] = function (...given) {
      const result = original.apply(this, given);
      note(this, result, given);
      return result;
    };
  };
  after(GPUBuffer, 'mapAsync', (buffer, _, [, offset = 0, size = buffer.size - offset]) =>
    watch.reads.push(size),
  );
  after(GPUDevice, 'createBuffer', (_, buffer) => watch.live.set(buffer, buffer.size));
  after(GPUDevice, 'createTexture', (_, texture) =>
    watch.live.set(texture, texture.width * texture.height * 4),
  );
  for (const owner of [GPUBuffer, GPUTexture]) after(owner, 'destroy', (made) => watch.live.delete(made));
  for (const kind of ['Texture', 'Program', 'Buffer']) {
    after(WebGL2RenderingContext, `create${kind}`, (_, made) => watch.live.set(made, 1));
    after(WebGL2RenderingContext, `delete${kind}`, (_, __, [made]) => watch.live.delete(made));
  }
}

async function visit(backend: string, changes) {
  const browser = await openBrowser({ webgpu: backend === 'webgpu' });
  const page = await browser.newPage({ viewport: { width: 360, height: 640 }, reducedMotion: 'reduce' });
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.setDefaultTimeout(5 * MINUTES);
  await page.addInitScript(watchGpu);
  await page.goto(
    home + linkTo({ ...BOWL, entrants: [{ method: 'pso', backend, settings: {} }], ...changes }),
  );
  const visitor = new Visitor(page);
  await visitor.settle();
  return { page, visitor, errors };
}

it(
  'steps and draws 1,048,576 particles, and reads back only statistics',
  { timeout: 10 * MINUTES },
  async () => {
    const { page, visitor, errors } = await visit('webgpu', { population: 2 ** 20 });
    const gold = async () => (await visitor.colours()).gold;
    const first = await visitor.value();
    await visitor.seek(6);
    await eventually(gold).toBeGreaterThan(1000);
    const spread = await gold();
    await visitor.seek(30);
    await eventually(gold).toBeLessThan(spread / 2);
    expect(await visitor.value()).toBeLessThan(first);
    expect(await visitor.text('dd.population')).toBe('1,048,576');
    expect(await visitor.text('.engine')).toMatch(/^pso on webgpu/);

    const reads = await page.evaluate(() => watch.reads);
    expect(reads.length).toBeGreaterThan(0);
    // The positions alone are 8 MiB.
    expect(Math.max(...reads)).toBeLessThan(64 * 1024);
    expect(errors).toEqual([]);
    await page.close();
  },
);

it.each(['webgpu', 'wasm'])(
  'holds no more memory after 100 changes on %s',
  { timeout: 10 * MINUTES },
  async (backend) => {
    const { page, visitor, errors } = await visit(backend, { population: 4096 });
    const session = await page.context().newCDPSession(page);
    const choose = (label: string, option: string) => () =>
      page.getByLabel(label, { exact: true }).selectOption({ label: option });
    // Not typed, since the browser's own undo history keeps the nodes that its last 1,000 edits removed.
    const paste = (text: string) => async () => {
      const editor = page.locator('[data-field=objective] .cm-content');
      await editor.press('ControlOrMeta+a');
      await editor.evaluate((element, pasted) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData('text/plain', pasted);
        element.dispatchEvent(new ClipboardEvent('paste', { clipboardData }));
      }, text);
    };
    // Ten changes that end where they began, but for values that never recur.
    const round = (k: number) => [
      () => page.getByLabel('inertia').fill(String(0.3 + k / 50)),
      choose('population', '32,768'),
      choose('topology', 'ring'),
      paste(`(x - 1)^2 + sin(${k + 2}*y)`),
      choose('view', 'surface'),
      choose('method', 'de'),
      () => page.getByLabel('seed').fill(String(100 + k)),
      choose('view', 'map'),
      choose('population', '4,096'),
      choose('method', 'pso'),
    ];
    async function heldAfter(from: number, to: number) {
      for (let k = from; k < to; k++) for (const change of round(k)) await visitor.restart(change);
      await session.send('HeapProfiler.collectGarbage');
      const { usedSize, backingStorageSize } = await session.send('Runtime.getHeapUsage');
      const { nodes, jsEventListeners } = await session.send('Memory.getDOMCounters');
      const gpu = await page.evaluate(() => [
        watch.live.size,
        [...watch.live.values()].reduce((a, b) => a + b),
      ]);
      return {
        gpu,
        workers: page.workers().length,
        heap: usedSize + backingStorageSize,
        nodes,
        jsEventListeners,
      };
    }
    const before = await heldAfter(0, 3);
    const after = await heldAfter(3, 13);
    expect([after.gpu, after.workers]).toEqual([before.gpu, before.workers]);
    expect(after.nodes).toBeLessThan(before.nodes + 50);
    expect(after.jsEventListeners).toBeLessThan(before.jsEventListeners + 20);
    // The engine's compiled code still grows a little; one kept population for each change would be 6 MB.
    expect(after.heap - before.heap).toBeLessThan(1.5e6);
    expect(errors).toEqual([]);
    await page.close();
  },
);

it.each(['webgpu', 'wasm'])(
  'runs every example, and every method of each scene, on %s',
  { timeout: 10 * MINUTES },
  async (backend) => {
    const { page, visitor, errors } = await visit(backend, {});
    async function check(name: string): Promise<void> {
      await visitor.seek(2);
      expect(await visitor.text('#message'), name).toBe('');
      if (/^(Annealing|sa)$/.test(name)) expect(await visitor.text('dd.temperature')).toMatch(/^\d/);
    }
    for (const scene of ['Swarm', 'Atoms', 'Front', 'Methods', 'Race', 'Tour', 'Fit']) {
      await visitor.press('#scenes', scene);
      for (const example of await page.locator('#examples button').allTextContents()) {
        await visitor.press('#examples', example);
        if (scene === 'Fit') expect(Number(await visitor.text('dd.r2')), example).toBeGreaterThan(0.98);
        await check(example);
      }
    }
    const menu = page.getByLabel('method', { exact: true });
    for (const scene of ['Swarm', 'Tour', 'Atoms', 'Front']) {
      await visitor.press('#scenes', scene);
      // A start point, or another city.
      if (scene === 'Swarm' || scene === 'Tour')
        await visitor.restart(() => page.locator('.picture').click());
      for (const method of (await menu.locator('option').allTextContents()).toReversed()) {
        // It takes one variable, and has an example of its own.
        if (method === 'shubert') continue;
        await visitor.restart(() => menu.selectOption(method));
        await check(method);
      }
    }
    expect(errors).toEqual([]);
    await page.close();
  },
);
