import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { beforeAll, expect, test } from 'vitest';
import pages from '../../pages.config.js';
import { buildPage, ISOLATED, openBrowser, openPage, serve } from '../support/browser.js';
import { scratch } from '../support/cli.js';

const fixture = readFileSync('test/fixtures/bench-1.json', 'utf8');

let browser;
let address;
beforeAll(async () => {
  const outDir = join(scratch, 'pages');
  const rolldownOptions = { input: 'bench/index.html' };
  const config = {
    ...pages,
    configFile: false,
    logLevel: 'error',
    build: { ...pages.build, outDir, rolldownOptions },
  };
  [browser] = await Promise.all([openBrowser(), build(config)]);
  address = `${await serve(outDir, ISOLATED)}bench/`;
});

/** Opens both forms, and types `values` into the fields of those names. */
async function open(values = {}) {
  const { page, complaints } = await openPage(browser, address);
  page.setDefaultTimeout(100_000);
  await page.waitForSelector('#offer dt');
  await page
    .locator('#setup details')
    .evaluateAll((panels) => panels.forEach((panel) => (panel.open = true)));
  for (const [name, value] of Object.entries(values)) await page.fill(`[name="${name}"]`, String(value));
  return { page, complaints };
}

function tick(page, name, values) {
  return page
    .locator(`[name="${name}"]`)
    .evaluateAll(
      (boxes, wanted) => boxes.forEach((box) => (box.checked = wanted.includes(box.value))),
      values,
    );
}

const finished = (page) => page.waitForSelector('#running', { state: 'hidden' });

async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
  return readFileSync(await download.path());
}

function load(page, files) {
  const entries = Object.entries(files);
  return page.setInputFiles(
    '#files',
    entries.map(([name, content]) => ({ name, mimeType: 'application/json', buffer: Buffer.from(content) })),
  );
}

/** For each plot, how many of its pixels have a strong colour, which only its lines do. */
function inkOf(page) {
  return page.locator('figure canvas').evaluateAll((canvases) =>
    canvases.map((canvas) => {
      const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
      let ink = 0;
      for (let i = 0; i < data.length; i += 4)
        ink += data[i + 3] > 200 && Math.abs(data[i] - data[i + 2]) > 80;
      return ink;
    }),
  );
}

test('a short sweep on every back end is plotted, exported and loaded again', async () => {
  const { page, complaints } = await open({
    'speed.populations': '64 256',
    'speed.dimensions': 4,
    'speed.samples': 3,
    'speed.sampleSeconds': 0.002,
    'speed.caseSeconds': 100,
    'speed.totalSeconds': 1000,
    'quality.populations': '16 64',
    'quality.dimensions': 2,
    'quality.seeds': 3,
    'quality.runSeconds': 60,
  });
  await page.click('#run-sweep');
  await finished(page);
  const json = await downloaded(page, '#save-json');
  const report = JSON.parse(json);
  expect(report).toMatchObject({ version: 2, complete: true, skipped: [], copy: { hidden: false } });
  expect(report.machine.runtime).toContain('Chrome');
  expect(report.verification.map(({ backend, passed }) => [backend, passed])).toEqual([
    ['webgpu', true],
    ['wasm', true],
    ['gpujs', true],
  ]);
  expect(report.speed).toHaveLength(8);
  expect(report.speed[0].deviceSeconds).toBeGreaterThan(0);
  expect(report.quality.map(({ runs }) => runs.length)).toEqual([3, 3, 3, 3]);
  expect(await page.textContent('#cautions')).toContain('Software adapter');

  const ink = await inkOf(page);
  expect(ink).toHaveLength(11);
  expect(Math.min(...ink)).toBeGreaterThan(50);
  expect(
    String(await downloaded(page, '#save-csv'))
      .trim()
      .split('\n'),
  ).toHaveLength(1 + 8 + 3 + 4);
  const picture = await downloaded(page, 'figure >> text=PNG');
  expect([picture.toString('latin1', 1, 4), picture.readUInt32BE(16)]).toEqual(['PNG', 1600]);

  const shown = () => page.locator('#results section').allTextContents();
  const before = await shown();
  await page.reload();
  await load(page, { 'mine.json': json });
  await page.waitForSelector('#sweeps >> text=mine.json');
  expect(await shown()).toEqual(before);
  expect(complaints).toEqual([]);
  await page.close();
});

test('a damaged file gets a message and costs nothing, machines are compared, and text stays text', async () => {
  const { page, complaints } = await open();
  await page.setViewportSize({ width: 360, height: 740 });
  const marked = fixture.replace('SwiftShader driver 5.0.0', '<img src=x>');
  await load(page, { 'a.json': fixture, 'cut.json': fixture.slice(0, 700), 'b.json': marked });
  expect(await page.textContent('#error:visible')).toMatch(/^"cut\.json" is damaged or cut short/);
  expect(await page.locator('#sweeps b').allTextContents()).toEqual([
    '#1 SwiftShader driver 5.0.0 (software)',
    '#2 <img src=x> (software)',
  ]);
  expect(await page.locator('#comparison tbody tr').count()).toBe(6);
  expect(await page.locator('img').count()).toBe(0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.click('[aria-label="Remove sweep 2"]');
  expect(await page.isVisible('#comparison')).toBe(false);
  expect(complaints).toEqual([]);
  await page.close();
});

test('a typed problem is answered, after its mistakes are named', async () => {
  const { page } = await open({
    'typed.text': 'x1 +',
    'typed.min': 'low',
    'quality.seeds': 2,
    'quality.populations': '32 64',
  });
  const complaint = async () => {
    await page.click('#run-typed');
    await finished(page);
    return page.textContent('#error');
  };
  expect(await complaint()).toBe('Your problem: “Lower bound” must be a finite number, not "low".');
  await page.fill('[name="typed.min"]', '-5');
  expect(await complaint()).toContain('x1 +');
  await page.fill('[name="typed.text"]', 'x1^2 + x2^2 - 7');
  expect(await complaint()).toBe('');
  expect(await page.textContent('#quality .findings')).toContain(
    'Does a bigger population help pso on typed, 2-D?',
  );
  expect(await page.textContent('#quality > .note')).toContain('of -7, the best value that any run found');
  await page.close();
});

test('every real problem compiles in a minified page', async () => {
  const { page } = await openPage(browser, await serve(await buildPage('test/fixtures/real-problems-page')));
  expect(await page.evaluate(() => outcomes())).toEqual(Array(14).fill('wasm'));
  await page.close();
});

test('the page runs every real problem', async () => {
  const { page, complaints } = await open({ 'answer.seeds': 1, 'answer.runSeconds': 0.2 });
  await tick(page, 'parts', ['answer']);
  await tick(page, 'answer.backends', ['wasm']);
  await page.click('#run-sweep');
  await finished(page);
  const { answer, skipped } = JSON.parse(await downloaded(page, '#save-json'));
  expect([answer.length, skipped, complaints]).toEqual([14, [], []]);
  await page.close();
});

test('times a real problem and a typed one to the answer, and never evaluates what is typed', async () => {
  const { page, complaints } = await open({
    'answer.seeds': 1,
    'answer.runSeconds': 60,
    'typed.text': '(x) => { globalThis.touched = 1; return x[0]; }',
    'typed.optimum': -7,
  });
  await page.click('#time-typed');
  await finished(page);
  expect(await page.textContent('#error')).toContain('globalThis');
  expect(await page.evaluate(() => globalThis.touched)).toBeUndefined();

  await page.fill('[name="typed.text"]', '(x1 - 3)^2 + x2^2 - 7');
  await tick(page, 'parts', ['answer']);
  await tick(page, 'answer.problems', ['generators', 'typed']);
  await tick(page, 'answer.backends', ['auto', 'webgpu', 'wasm', 'cpu']);
  await page.click('#run-sweep');
  await finished(page);
  const { answer } = JSON.parse(await downloaded(page, '#save-json'));
  expect(answer.map(({ calls }) => Math.round(calls[0].value))).toEqual([
    2900, 2900, 2900, 2900, -7, -7, -7, -7,
  ]);
  expect(await page.locator('#answer strong').allTextContents()).toEqual(Array(4).fill('2 of 2'));
  expect(await page.textContent('#answer thead')).toContain('webgpu (software)');
  expect((await inkOf(page))[0]).toBeGreaterThan(50);
  expect(complaints).toEqual([]);
  await page.close();
});

test('a hidden tab voids its timing, and a cancelled sweep keeps what it finished', async () => {
  const { page } = await open({
    'speed.populations': '64 128 256 512',
    'speed.samples': 3,
    'speed.sampleSeconds': 0.1,
    'speed.caseSeconds': 100,
  });
  await tick(page, 'parts', ['speed', 'quality']);
  await tick(page, 'speed.backends', ['cpu']);
  // Headless Chromium never hides a page, so its signs are imitated: during the first case, until the second.
  await page.evaluate(() => {
    const doing = document.querySelector('#doing');
    Object.defineProperty(document, 'hidden', { get: () => doing.textContent.startsWith('1 of') });
    const cancel = () =>
      doing.textContent.startsWith('3 of') &&
      setTimeout(() => document.querySelector('#cancel').click(), 100);
    new MutationObserver(cancel).observe(doing, { childList: true });
  });
  await page.click('#run-sweep');
  await finished(page);
  const { complete, speed, quality } = JSON.parse(await downloaded(page, '#save-json'));
  expect([complete, speed.map(({ hidden }) => hidden), quality]).toEqual([false, [true, false], []]);
  expect(await page.textContent('#cautions')).toMatch(/hidden during 1 of the timings.*was cancelled/);
  expect(await page.textContent('#speed tbody tr')).toContain('void: tab hidden');
  await page.close();
});
