import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { deserialize } from 'node:v8';
import { expect, test } from 'vitest';
import { METHODS } from '../src/methods/index.js';
import { brokenPromises, readExample } from './support/promises.js';

const pages = [
  'README.md',
  ...readdirSync('docs', { recursive: true }).map((file) => join('docs', file)),
].filter((file) => file.endsWith('.md'));
const read = (page) => readFileSync(page, 'utf8');

/**
 * Runs examples against the built package, and gives the promises that they break. One process runs them all:
 * starting Node and a device for each would take minutes.
 */
async function runExamples(name, examples) {
  // Inside the package, so that 'swarmopt' resolves to it.
  const folder = join('.cache/examples', name);
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const runs = examples.map(({ page, source }, i) => {
    const file = `${i}-${page.replaceAll(/\W/g, '-')}.mjs`;
    const { code, promises } = readExample(source);
    writeFileSync(join(folder, file), code);
    return { page, file, promises };
  });
  const runner = `
    import { writeFileSync } from 'node:fs';
    import { serialize } from 'node:v8';
    const records = [];
    globalThis.record = (...values) => records.at(-1).push(structuredClone(values));
    for (const file of ${JSON.stringify(runs.map(({ file }) => file))}) {
      records.push([]);
      await import('./' + file);
    }
    writeFileSync('records', serialize(records));`;
  writeFileSync(join(folder, 'all.mjs'), runner);
  await promisify(execFile)(process.execPath, ['all.mjs'], { cwd: folder });
  const records = deserialize(readFileSync(join(folder, 'records')));
  return runs.flatMap(({ page, promises }, i) =>
    brokenPromises(promises, records[i]).map((fault) => `${page}: ${fault}`),
  );
}

test('every JavaScript example runs, and logs what its comments promise', async () => {
  const examples = pages.flatMap((page) =>
    [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map(([, source]) => ({ page, source })),
  );
  expect(examples.flatMap(({ source }) => readExample(source).promises).length).toBeGreaterThan(30);
  expect(await runExamples('manual', examples)).toEqual([]);
});

test('a wrong promise is caught, and a right one is not', async () => {
  const right = [
    'console.log(Math.PI, -1.804e-5); // => 3.142, -1.80e-5',
    "console.log({ x: [1, 'a'], y: null }, true); // => { y: null, x: [1, 'a'] }, true",
    'console.log(\n  1,\n); // => 1',
  ];
  const wrong = [
    'console.log(Math.PI); // => 3.141',
    'console.log(1.81e-5); // => 1.80e-5',
    'console.log(1); // => -1',
    'console.log(NaN); // => 0',
    "console.log('1'); // => 1",
    'console.log(1, 2); // => 1',
    'console.log({ x: 1, y: 2 }); // => { x: 1 }',
    'console.log({}); // => []',
    'for (const k of [1, 2]) console.log(k); // => 1',
    'if (false) console.log(1); // => 1',
  ];
  const examples = [...right, ...wrong].map((source, i) => ({ page: String(i), source }));
  const faults = await runExamples('promises', examples);
  expect(faults.map((fault) => examples[parseInt(fault)].source)).toEqual(wrong);
});

test.each(['0.25', '=> about 0.25', '=> 1/3', '=> x', '=> 1] + [2', '=>'])(
  '"// %s" is refused as a promise',
  (text) => {
    expect(() => readExample(`console.log(x); // ${text}`)).toThrow('is no promise');
  },
);

test.each(METHODS)(
  '$name has a page in the usual order, which names all its settings',
  ({ name, settings }) => {
    const text = pages
      .filter((page) => dirname(page) === join('docs', 'methods'))
      .map(read)
      .find((page) => page.split('\n')[0].includes(`\`${name}\``));
    expect(text.match(/(?<=^## ).*/gm)).toEqual([
      'Settings',
      'When it stops',
      'What `inspect()` shows',
      'Limits',
    ]);
    expect(Object.keys(settings).filter((setting) => !text.includes(`\`${setting}\``))).toEqual([]);
  },
);

test.each(pages)('the links in %s lead somewhere', (page) => {
  const prose = read(page).replaceAll(/```.*?```|`[^`\n]*`/gs, '');
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replaceAll(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});
