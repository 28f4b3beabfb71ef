/** The package as a stranger gets it: installed outside the checkout, and used from the README alone. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'vite';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { openBrowser, openPage, serve } from '../support/browser.js';
import { scratch } from '../support/cli.js';

vi.setConfig({ testTimeout: 900_000, hookTimeout: 900_000 });

const [, first] = /^```js\n(.*?)^```/ms.exec(readFileSync('README.md', 'utf8'));
const [, scope] = /In a browser, add: (.*)/.exec(first);
/** The README's call as it stands, then with the line for a browser, and then on WebGPU. */
const example = `${first}
  const lent = { bounds: [0, 20], dimensions: 2, ${scope} };
  const results = [result, await minimize(cost, lent), await minimize(cost, { ...lent, method: 'pso', backend: 'webgpu' })];`;
// From Weiszfeld's iteration.
const value = expect.closeTo(1115.76966016, 6);
const RIGHT = [{ value }, { value, backend: 'wasm', warnings: [] }, { value, backend: 'webgpu' }];
// `npm run` passes on its own settings, which would point a child npm at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_(package|config_local|lifecycle)/i.test(name)),
);
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function install(name, ...packages) {
  const folder = join(scratch, name);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module", "private": true }');
  run(folder, 'npm', 'install', ...packages);
  return folder;
}

function expectWorksInNode(folder) {
  writeFileSync(join(folder, 'example.js'), `${example}\nconsole.log(JSON.stringify(results));`);
  const result = JSON.parse(run(folder, process.execPath, 'example.js').trim().split('\n').at(-1));
  expect(result).toMatchObject(RIGHT);
  const flags = ['--bounds=-5:5', '--backend', 'webgpu', '--json'];
  const output = run(folder, 'node_modules/.bin/swarmopt', 'minimize', '(x1 - 1)^2 + x2^2 + 3', ...flags);
  expect(JSON.parse(output)).toMatchObject({ backend: 'webgpu', value: expect.closeTo(3, 9) });
}

test('from a git URL, the first example and the command line run on WebGPU', () => {
  expectWorksInNode(install('from-git', `git+${pathToFileURL('.').href}`));
});

describe('from a tarball', () => {
  let folder;
  let browser;
  const write = (name, text) => writeFileSync(join(folder, name), text);
  const pageOf = (script) => `<!doctype html><link rel="icon" href="data:,">${script}`;
  const inPage = `${example}\nwindow.result = results;`;

  async function expectWorksInPage(served, path = '') {
    const { page, complaints } = await openPage(browser, (await serve(join(folder, served))) + path);
    const result = await (
      await page.waitForFunction(() => window.result, null, { timeout: 60_000 })
    ).jsonValue();
    expect(result).toMatchObject(RIGHT);
    expect(complaints).toEqual([]);
  }

  beforeAll(async () => {
    const tarball = run('.', 'npm', 'pack', '--silent', '--pack-destination', scratch)
      .trim()
      .split('\n')
      .at(-1);
    folder = install('from-tarball', join(scratch, tarball), 'webpack@5', 'webpack-cli@6');
    browser = await openBrowser();
  });

  test('in Node', () => expectWorksInNode(folder));

  test('in a strict TypeScript project', () => {
    write('typed.ts', readFileSync('test/fixtures/typed.ts'));
    const strict = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2022'];
    expect(run(folder, resolve('node_modules/.bin/tsc'), ...strict, 'typed.ts')).toBe('');
  });

  test('in a Vite app', async () => {
    write('main.js', inPage);
    write('index.html', pageOf('<script type="module" src="./main.js"></script>'));
    await build({ root: folder, configFile: false, logLevel: 'error', build: { outDir: 'vite' } });
    await expectWorksInPage('vite');
  });

  test('in a webpack app', async () => {
    write('entry.js', inPage);
    run(
      folder,
      'node_modules/.bin/webpack',
      '--mode',
      'production',
      './entry.js',
      '--output-path',
      'webpack',
    );
    write('webpack/index.html', pageOf('<script src="main.js"></script>'));
    await expectWorksInPage('webpack');
  });

  test('from a plain script tag', async () => {
    const script = inPage.replace("'swarmopt'", "'./node_modules/swarmopt/dist/index.js'");
    write('plain.html', pageOf(`<script type="module">${script}</script>`));
    await expectWorksInPage('.', 'plain.html');
  });

  test('the other commands', async () => {
    const swarmopt = (...args) => run(folder, 'node_modules/.bin/swarmopt', ...args);
    write('line.csv', 't;v\n1;3,5\n2;5,5\n3;7,5\n4;9,5\n');
    expect(JSON.parse(swarmopt('fit', 'line.csv', 'v = a + b*t', '--json')).parameters.b).toBeCloseTo(2, 9);
    expect(JSON.parse(swarmopt('solve', 'x^2 = 2', '--bounds', 'x=0:2', '--json')).x.x).toBeCloseTo(
      Math.SQRT2,
      9,
    );
    write('slow.js', 'export default (x) => (x[0] - 1) ** 2;');
    expect(swarmopt('minimize', 'slow.js', '--bounds=-5:5', '--concurrency', '2', '-m', 'bfgs')).toMatch(
      /converged/,
    );

    const demo = spawn('node_modules/.bin/swarmopt', ['demo', '--port', '0'], { cwd: folder });
    const [address] = /http:\S+/.exec(await once(demo.stdout, 'data'));
    const html = await (await fetch(address)).text().finally(() => demo.kill());
    expect(html).toContain('<title>');
  });
});
