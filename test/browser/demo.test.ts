import { readFileSync } from 'node:fs';
import { fit, minimize, pareto } from 'swarmopt';
import { afterEach, beforeAll, describe, expect, it } from 'vitest';
import { BOWL, eventually, hostDemo, linkTo, setupIn, Visitor } from '../demo/page.js';
import { isNews, openBrowser, openPage } from '../support/browser.js';

/** With reduced motion the page waits to be played, which spares the software adapter. */
const PAUSED = { viewport: { width: 360, height: 640 }, reducedMotion: 'reduce' };

/** Runs in a page or a worker, and lists from then on each call that compiles a shader or a Wasm module. */
function countCompiling() {
  const isCounting = 'compiled' in globalThis;
  globalThis.compiled = [];
  if (isCounting) return;
  const owners = [WebAssembly, globalThis.GPUDevice?.prototype ?? {}, WebGL2RenderingContext.prototype];
  const compiles = /^(create(ShaderModule|\w+Pipeline(Async)?)|linkProgram|compile|Module|instantiate)$/;
  for (const owner of owners)
    for (const name of Object.getOwnPropertyNames(owner).filter((key) => compiles.test(key))) {
      const noting =
        (call) =>
        (original, ...rest) => {
          // Instantiating a module that is compiled already compiles nothing.
          if (!(name === 'instantiate' && rest[1][0] instanceof WebAssembly.Module)) compiled.push(name);
          return call(original, ...rest);
        };
      owner[name] = new Proxy(owner[name], {
        apply: noting(Reflect.apply),
        construct: noting(Reflect.construct),
      });
    }
}

let home;
beforeAll(async () => void (home = await hostDemo()));

describe.each([
  { webgpu: true, backend: 'webgpu' },
  { webgpu: false, backend: 'wasm' },
])('the demo with webgpu: $webgpu', ({ webgpu, backend }) => {
  const bowl = { ...BOWL, entrants: [{ method: 'pso', backend, settings: {} }] };
  let browser, page, complaints, requests, visitor: Visitor;
  let seed = 100;
  const open = (changes = {}) => visitor.follow(linkTo({ ...bowl, seed: seed++, ...changes }));

  beforeAll(async () => {
    browser = await openBrowser({ webgpu });
    ({ page, complaints, requests } = await openPage(browser, home, {
      ...PAUSED,
      permissions: ['clipboard-read', 'clipboard-write'],
    }));
    visitor = new Visitor(page);
    await visitor.settle();
    return () => browser.close();
  });

  afterEach(() => expect(complaints.splice(0).filter(isNews)).toEqual([]));

  async function copied(button: string): Promise<string> {
    await page.locator(button).click();
    await eventually(() => visitor.text(button)).toBe('Copied');
    return page.evaluate(() => navigator.clipboard.readText());
  }

  it('says what it runs on, waits under reduced motion, fits a phone and loads nothing from elsewhere', async () => {
    expect(await visitor.text('.engine')).toMatch(
      webgpu ? /^pso on webgpu · .*\(software\)$/ : /^pso on wasm/,
    );
    expect(await visitor.text('#fallback')).toMatch(webgpu ? /^$/ : /No WebGPU.*wasm.*WebGL2/);
    expect(await page.locator('#play').getAttribute('aria-label')).toBe('Play');
    expect(await visitor.text('dd.iteration')).toBe('0');
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(PAUSED.viewport.width);
    expect(requests.filter((url) => !url.startsWith(new URL('..', home).href))).toEqual([]);
  });

  it.each(['Swarm', 'Atoms', 'Methods', 'Race', 'Tour', 'Fit'])(
    'draws %s, and its best value falls',
    async (scene) => {
      await visitor.press('#scenes', scene);
      if (scene === 'Fit') await visitor.seek(0);
      const first = await visitor.value();
      await visitor.seek({ Fit: 2, Atoms: 1000 }[scene] ?? 12);
      expect(await visitor.value()).toBeLessThan(first);
      await eventually(async () => {
        const { gold, blue } = await visitor.colours(scene === 'Race' ? 1 : 0);
        return Math.min(gold, blue);
      }).toBeGreaterThan(50);
      if (scene === 'Race')
        expect(await visitor.text('#verdict')).toMatch(/^[\d.]+× pso on \w+ is this much faster/);
    },
  );

  it('says what is loading, with no empty label, and draws the landscape before any shader is ready', async () => {
    const fresh = await browser.newPage(PAUSED);
    const other = new Visitor(fresh);
    let release;
    const held = new Promise((resolve) => (release = resolve));
    await fresh.route('**/app-*.js', (route) => held.then(() => route.continue()));
    await fresh.addInitScript(() => {
      const shaders = new Promise((resolve) => (globalThis.releaseShaders = resolve));
      const { createRenderPipelineAsync } = GPUDevice.prototype;
      GPUDevice.prototype.createRenderPipelineAsync = function (descriptor) {
        return shaders.then(() => createRenderPipelineAsync.call(this, descriptor));
      };
      // WebGL compiles at once, so the picture is kept as it was when that began.
      const { compileShader } = WebGL2RenderingContext.prototype;
      WebGL2RenderingContext.prototype.compileShader = function (shader) {
        const sketch = document.querySelector('.sketch');
        globalThis.firstPixel ??= sketch
          ?.getContext('2d')
          .getImageData(sketch.width / 2, sketch.height / 2, 1, 1).data[3];
        compileShader.call(this, shader);
      };
    });
    await fresh.goto(home, { waitUntil: 'commit' });
    const visibleText = () => fresh.evaluate(() => document.body?.innerText.split(/\n+/));
    await eventually(visibleText).toEqual(['swarmopt', 'Benchmark', 'Loading the demo…']);
    release();
    if (webgpu) {
      await eventually(() => other.text('#loading')).toBe('Preparing the picture…');
      await eventually(async () => (await other.colours()).blue).toBeGreaterThan(5000);
      expect((await visibleText()).join()).not.toMatch(/best value|evaluations/i);
      await fresh.evaluate(() => releaseShaders());
    }
    await other.settle();
    if (!webgpu) expect(await fresh.evaluate(() => firstPixel)).toBe(255);
    await eventually(() => other.text('#loading')).toBe('');
    expect((await visibleText()).join()).toMatch(/best value/i);
    await fresh.close();
  });

  it.each(webgpu ? ['webgpu'] : ['wasm', 'gpujs'])(
    'compiles nothing on %s when a slider moves or the seed changes',
    async (name) => {
      await open({ entrants: [{ method: 'pso', backend: name, settings: {} }] });
      await visitor.seek(3);
      const threads = [page, ...page.workers()];
      for (const thread of threads) await thread.evaluate(countCompiling);
      const compiled = async () =>
        (await Promise.all(threads.map((thread) => thread.evaluate(() => compiled)))).flat();
      const changes = { inertia: '0.4', cognitive: '0', social: '2', velocityLimit: '0.1', seed: '5' };
      for (const [label, value] of Object.entries(changes)) {
        await visitor.restart(() => page.getByLabel(label).fill(value));
        await visitor.seek(3);
      }
      expect(await compiled()).toEqual([]);
      await visitor.restart(() => visitor.type('objective', 'x^4 + abs(y)'));
      expect(await compiled()).toContain(webgpu ? 'createComputePipelineAsync' : 'linkProgram');
      if (name === 'wasm') expect((await compiled()).join()).toMatch(/compile|Module|instantiate/);
    },
  );

  it('matches the record for the atoms that are picked, and turns the cluster', async () => {
    const entrants = [{ method: 'basin-hopping', backend, settings: {} }];
    await open({ scene: 'atoms', texts: { atoms: '7' }, entrants, iterations: 300 });
    expect(await visitor.text('.record')).toMatch(/^Record for 7 atoms −16\.505384: .* to go/);
    await visitor.seek(300);
    expect(await visitor.value()).toBeCloseTo(-16.505384, 3);
    // Seven atoms have four minima, of which this is the second.
    expect(await visitor.text('.record')).toMatch(/matched.*ended at: .*−15\.94/);
    expect(await visitor.text('.engine')).toContain(`basin-hopping on ${backend}`);

    const picture = page.locator('.picture');
    const drawn = () => page.locator('.sketch').evaluate((canvas) => canvas.toDataURL());
    await page.waitForTimeout(300);
    const upright = await drawn();
    const drag = () => picture.dragTo(picture, { targetPosition: { x: 40, y: 200 } });
    const swipe = async () => {
      const touch = await page.context().newCDPSession(page);
      for (const [type, ...xs] of [['touchStart', 100], ['touchMove', 160], ['touchMove', 220], ['touchEnd']])
        await touch.send('Input.dispatchTouchEvent', { type, touchPoints: xs.map((x) => ({ x, y: 300 })) });
    };
    for (const turn of [() => picture.press('ArrowUp'), drag, swipe]) {
      await turn();
      await eventually(async () => (await drawn()) === upright).toBe(false);
      await picture.press('0');
      await eventually(async () => (await drawn()) === upright).toBe(true);
    }
    await visitor.restart(() => page.getByLabel('Number of atoms').selectOption('4'));
    expect(await visitor.text('.record')).toMatch(/^Record for 4 atoms −6:/);
    expect(setupIn(await copied('#copy-link')).texts).toEqual({ atoms: '4' });
  });

  it("settles on the front of a visitor's formulas, and shows the design that is clicked", async () => {
    await visitor.press('#scenes', 'Front');
    await visitor.type('constraints', '');
    await visitor.type('bounds', 'x in [-5, 5], y in [-5, 5]');
    await visitor.type('first', 'near: x^2 + y^2');
    await visitor.restart(() => visitor.type('second', 'max far: -(x - 2)^2 - y^2'));
    const first = await visitor.value();
    await visitor.seek(80);
    expect(await visitor.value()).toBeGreaterThan(first);
    await eventually(async () => (await visitor.colours()).gold).toBeGreaterThan(500);
    const design = async () =>
      (await page.locator('.design .figure').allTextContents()).map((text) =>
        Number(text.replaceAll('−', '-')),
      );

    // The front is y = 0 with x from 0 to 2, and runs from the lower left to the upper right.
    const xs = [];
    for (const position of [
      { x: 45, y: 330 },
      { x: 340, y: 110 },
    ]) {
      await page.locator('.sketch').click({ position });
      const [near, far, x, y] = await design();
      expect(Math.abs(y)).toBeLessThan(0.1);
      expect(near).toBeCloseTo(x ** 2 + y ** 2, 2);
      expect(far).toBeCloseTo(-((x - 2) ** 2) - y ** 2, 2);
      xs.push(x);
    }
    expect(xs[0]).toBeLessThan(0.5);
    expect(xs[1]).toBeGreaterThan(1.8);
    const [before] = await design();
    await page.locator('.picture').press('ArrowLeft');
    const [near] = await design();
    expect(near).toBeLessThan(before);

    const code = (await copied('#copy-code'))
      .replace(/^import.*/, '')
      .replace(/console\.log.*/, 'return result');
    const { front } = await new Function('pareto', `return (async () => {${code}})()`)(pareto);
    expect(front.map(({ values }) => Number(values[0].toPrecision(5)))).toContain(near);
  });

  it('follows an edited formula and constraint, and shades what is infeasible', async () => {
    await open();
    await visitor.restart(() => visitor.type('objective', '({ x, y }) => 40 + Math.hypot(x - 3, y)'));
    await visitor.seek(60);
    expect(await visitor.value()).toBeCloseTo(40, 1);
    const before = await visitor.colours();
    await visitor.restart(() => visitor.type('constraints', 'x <= 1'));
    await visitor.seek(60);
    expect(await visitor.value()).toBeCloseTo(42, 1);
    // The valley goes dark, behind a rose fence.
    const after = await visitor.colours();
    expect(after.blue).toBeLessThan(before.blue / 2);
    expect(after.rose).toBeGreaterThan(before.rose + 200);
  });

  it('points at a fault in a field, and keeps the run', async () => {
    await open();
    const before = await visitor.value();
    await visitor.type('objective', 'x^2 + sinn(y)');
    await eventually(() => visitor.text('[data-field=objective] .fault')).toContain('sinn');
    expect(await visitor.text('.cm-lintRange-error')).toContain('sinn');
    expect(await visitor.value()).toBe(before);
    await visitor.type('bounds', 'x in [5, -5]');
    await eventually(() => visitor.text('[data-field=bounds] .fault')).toContain('the smaller first');
  });

  it('opens running, and its link repeats the run', async () => {
    await open();
    await visitor.restart(() => page.getByLabel('inertia').fill('0.4'));
    await visitor.seek(25);
    const [value, link] = [await visitor.value(), await copied('#copy-link')];
    expect(setupIn(link).entrants[0].settings).toEqual({ inertia: 0.4 });

    const second = await openPage(browser, link, { viewport: PAUSED.viewport });
    const other = new Visitor(second.page);
    await eventually(async () => Number(await other.text('dd.iteration'))).toBeGreaterThan(3);
    await other.seek(25);
    expect(await other.value()).toBe(value);
    complaints.push(...second.complaints);
    await second.page.close();
  });

  it('explains a damaged link', async () => {
    await visitor.follow(linkTo(bowl).slice(0, -20));
    expect(await visitor.text('#message')).toMatch(/link is damaged/);
  });

  it('replays the run when the device is lost', async () => {
    await open();
    await visitor.seek(9);
    const value = await visitor.value();
    await visitor.restart(() =>
      page.evaluate(() => {
        const canvas = document.querySelector('.picture canvas');
        canvas.getContext('webgpu')?.getConfiguration().device.destroy();
        canvas.getContext('webgl2')?.getExtension('WEBGL_lose_context').loseContext();
      }),
    );
    expect(await visitor.text('#message')).toMatch(/GPU was lost/);
    expect([await visitor.text('dd.iteration'), await visitor.value()]).toEqual(['9', value]);
    expect((await visitor.colours()).blue).toBeGreaterThan(1000);
  });

  // The rest does not depend on how the page draws.
  if (webgpu) {
    it('shows the shader that runs', async () => {
      await open();
      await page.locator('#show-wgsl').click();
      expect(await visitor.text('#source-text')).toContain('@compute');
      await page.keyboard.press('Escape');
    });
    return;
  }

  it('runs on gpu.js', async () => {
    await open({ entrants: [{ method: 'pso', backend: 'gpujs', settings: {} }] });
    await visitor.seek(30);
    expect(await visitor.text('.engine')).toMatch(/^pso on gpujs/);
    expect(await visitor.value()).toBeLessThan(0.01);
  });

  it('opens a link of format 1, and copies code that makes the same run', async () => {
    await visitor.follow(readFileSync('test/fixtures/demo-link-1.txt', 'utf8').trim());
    await visitor.seek(40);
    const code = (await copied('#copy-code'))
      .replace(/^import.*/, '')
      .replace(/console\.log.*/, 'return result');
    const result = await new Function('minimize', `return (async () => {${code}})()`)(minimize);
    expect(await visitor.value()).toBe(result.value);
    expect(result.value).toBeCloseTo(2, 1);
  });

  it("keeps a link's text as text", async () => {
    const objective = '(p) => { globalThis.touched = "<img src=x>"; return 1; }';
    const entrants = [{ method: '<img src=x>', backend: 'cpu', settings: {} }];
    const visit = (setup) => page.evaluate((hash) => (location.hash = hash), linkTo(setup));
    await visit({ ...BOWL, texts: { ...BOWL.texts, objective } });
    await eventually(() => visitor.text('.fault')).toContain('globalThis');
    await visit({ ...BOWL, entrants });
    await eventually(() => visitor.text('#message')).toContain('<img src=x>');
    expect(await page.evaluate(() => [globalThis.touched, document.querySelector('img[src=x]')])).toEqual([
      undefined,
      null,
    ]);
  });

  it('takes a start point, steps and plays by mouse and keyboard', async () => {
    await open({ entrants: [{ method: 'bfgs', backend: 'cpu', settings: {} }] });
    const picture = page.locator('.picture');
    const start = async () => setupIn(await copied('#copy-link')).start;
    // The middle of the picture is x = 0, and the arrow moves the view to the right of it.
    await picture.press('ArrowRight');
    await visitor.restart(() => picture.click());
    const [x, y] = await start();
    expect(x).toBeGreaterThan(0.5);
    expect(await visitor.value()).toBeCloseTo((x - 1) ** 2 + (y + 2) ** 2, 6);
    for (const [key, iteration] of ['.1', ',0']) {
      await picture.press(key);
      await eventually(() => visitor.text('dd.iteration')).toBe(iteration);
    }
    // Played to its end, it starts afresh with the next seed.
    await visitor.restart(() => picture.press(' '));
    await eventually(() => setupIn(page.url()).seed).toBe(seed);
    await page.locator('#play').click();
  });

  it('fits a dropped table, names a bad cell, and keeps the table when a file is too long', async () => {
    const drop = (bytes: Buffer) =>
      page.evaluate((base64) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([Uint8Array.from(atob(base64), (c) => c.charCodeAt(0))], 'lab.csv'));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
      }, bytes.toString('base64'));
    const rows = [0, 1, 2, 3, 4, 5].map((x) => `${x};${String(8 * 0.5 ** x).replace('.', ',')}`);
    const table = ['Zeit;Menge (µg)', ...rows].join('\r\n');
    await drop(Buffer.from(`\ufeff${table}`, 'utf16le'));
    await eventually(async () => (await page.locator('.fault').allTextContents()).join()).toContain('Zeit');
    await visitor.restart(() => visitor.type('model', 'Menge = a*b^Zeit'));
    expect(await visitor.text('.parameters')).toMatch(/^a 8 ± .*b 0\.5 ± /);

    const code = (await copied('#copy-code'))
      .replace(/^import.*/, '')
      .replace(/console\.log.*/, 'return result');
    const { parameters } = await new Function('fit', `return (async () => {${code}})()`)(fit);
    expect(parameters.b).toBeCloseTo(0.5, 9);

    await drop(Buffer.from('1,2\n'.repeat(60_000)));
    await eventually(() => visitor.text('#message')).toMatch(/lab\.csv is over .* 200,000 characters/);
    expect(await visitor.text('[data-field=table]')).toContain('Menge (µg)');
    await drop(Buffer.from(table.replace('2;2', '2;two'), 'latin1'));
    await eventually(() => visitor.text('[data-field=table] .fault')).toMatch(/line 4/i);
    expect(await visitor.text('.cm-lintRange-error')).toBe('2;two');
  });
});
